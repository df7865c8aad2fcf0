: square ( n -- n )  dup * ;
3 square .
: cube ( n -- n )  dup sqare * ;
