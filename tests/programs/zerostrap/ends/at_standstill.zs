# A jump to itself that changes nothing ends the program.
#yes 1;
65 . 10 .
#7
7 yes ?
66 .
