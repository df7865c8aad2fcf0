: greet ." old " ;
: Greet GREET ." new" ;
greet cr
: dup 7 ;  1 dup . . cr
bye .( not reached)
