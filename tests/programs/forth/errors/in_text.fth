: half ( n -- n )  2 / ;
