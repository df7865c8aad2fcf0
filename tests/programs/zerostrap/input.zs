# A byte comes with 256 added, so that a NUL differs from the end.
#+ 0 1@-@*@-;
#next , 9000@w 9000@r 256@/ 48+ . 9000@r . ;
next next next next
