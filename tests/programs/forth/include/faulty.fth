: ratio ( n n -- n )  / ;
1 0 ratio
