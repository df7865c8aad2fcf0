: sum ( n n -- n )  + ;
: total ( -- n )  1 sum ;
total .
