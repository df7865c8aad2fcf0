\ The Double-Number word set and its extensions.

\G == Doubles

\G Compiles a pair of cells that is on the stack now.
: 2literal ( x x -- )  swap literal, literal, ; immediate compile-only
\G Defines a word that pushes a pair of cells.
: 2constant ( x x "name" -- )
   new-name header code-field swap literal, literal, op-exit c, inline reveal ;
\G Defines a word that pushes the address of two cells.
: 2variable ( "name" -- )  create 0 , 0 , ;
\G Defines a word that pushes a pair of cells, until `to` changes them.
: 2value ( x x "name" -- )  create , , 2value-kind flag! does> 2@ ;
\G Brings the third pair of cells to the top.
: 2rot ( a b c d e f -- c d e f a b )  5 roll 5 roll ; inline

\G Converts a double to a number, keeping its low cell.
: d>s ( d -- n )  drop ; inline
\G Adds two doubles.
: d+ ( d d -- d )  rot + >r  over + dup rot u<  r> swap - ;
\G Subtracts the top double from the one under it.
: d- ( d d -- d )  dnegate d+ ;
\G Adds a number to a double.
: m+ ( d n -- d )  s>d d+ ;
\G Doubles a double.
: d2* ( d -- d )  2* over 63 rshift or  swap 2* swap ;
\G Halves a double, rounding down.
: d2/ ( d -- d )  swap 1 rshift over 63 lshift or  swap 2/ ;

\G Tests a double for zero.
: d0= ( d -- flag )  or 0= ; inline
\G Tests for a negative double.
: d0< ( d -- flag )  nip 0< ; inline
\G Tests whether two doubles are equal.
: d= ( d d -- flag )  rot = -rot = and ; inline
\G Tests whether the first double is less than the second.
: d< ( d d -- flag )  rot 2dup = if 2drop u< else > nip nip then ;
\G Tests whether the first unsigned double is less than the second.
: du< ( ud ud -- flag )  rot 2dup = if 2drop u< else u> nip nip then ;
\G Keeps the larger of two doubles.
: dmax ( d d -- d )  2over 2over d< if 2swap then 2drop ;
\G Keeps the smaller of two doubles.
: dmin ( d d -- d )  2over 2over d< 0= if 2swap then 2drop ;

internal
: ut* ( ud u -- low middle high )  tuck um* 2>r  um* 0  2r> d+ ;
: ut/ ( low middle high u -- ud )  dup >r um/mod -rot r> um/mod nip swap ;

external
\G m*/ ( d a b -- d ) Divides d times a by b. The product cannot overflow.
: m*/ ( d n n -- d )
   2dup xor 3 pick xor >r  abs >r abs >r dabs r> ut* r> ut/  r> 0< if dnegate then ;

\G Prints a double and a space.
: d. ( d -- )  d>text type space ;
\G Prints a double at the right of a field.
: d.r ( d width -- )  >r d>text r> type-right ;
