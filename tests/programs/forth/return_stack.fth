\ Return addresses are real, and loops run long enough to be compiled.

: skip-caller ( flag -- )  if r> drop then ;
: evens ( n n -- n )  dup 1 and if drop true else false then skip-caller + ;
: sum-evens ( -- n )  0 20000 0 do i evens loop ;
sum-evens . cr

\ Reads the cell that follows its call, and steps over it.
: inline-cell ( -- x )  r> dup cell+ >r @ ;
: seven ( -- n )  inline-cell [ 7 , ] ;
: sevens ( -- n )  0 20000 0 do seven + loop ;
sevens . cr

\ Runs the rest of its caller twice.
: twice ( -- )  r@ >r ;
variable hits
: hit ( -- )  twice 1 hits +! ;
: hammer ( -- )  20000 0 do hit loop ;
hammer hits ? cr

\ Two words that take turns.
: yield ( -- )  2r> >r >r ;
: producer ( -- )  1 yield 2 yield 3 ;
: consumer ( n -- n )  producer + yield + yield + ;
: pump ( -- n )  0 20000 0 do consumer loop ;
pump . cr

\ Changes the index of the loop that called it.
: hop ( -- )  r> r> 9 + >r >r ;
: hops ( -- n )  0 200000 0 do 1+ hop loop ;
hops . cr
