\ Words outside the standard that existing programs often expect.

8 constant cell
: noop ( -- ) ;
: on ( addr -- )  true swap ! ; inline
: off ( addr -- )  false swap ! ; inline
: 0<= ( n -- flag )  0 <= ; inline
: 0>= ( n -- flag )  0 >= ; inline
: u<= ( u u -- flag )  u> 0= ; inline
: u>= ( u u -- flag )  u< 0= ; inline
: d<> ( d d -- flag )  d= 0= ;
: d> ( d d -- flag )  2swap d< ;
: d<= ( d d -- flag )  d> 0= ;
: d>= ( d d -- flag )  d< 0= ;
: d0<> ( d -- flag )  d0= 0= ;
: d0> ( d -- flag )  0. d> ;
: d0<= ( d -- flag )  d0> 0= ;
: d0>= ( d -- flag )  d0< 0= ;
: du> ( ud ud -- flag )  2swap du< ;
: du<= ( ud ud -- flag )  du> 0= ;
: du>= ( ud ud -- flag )  du< 0= ;
: str= ( addr u addr u -- flag )  compare 0= ;
: rdrop ( R: x -- )  r> drop ; inline compile-only
: 2nip ( a b c d -- c d )  2swap 2drop ; inline
: uw@ ( addr -- u )  sw@ $FFFF and ; inline
: ul@ ( addr -- u )  sl@ $FFFFFFFF and ; inline
: k ( -- n )  [ op-rpick c, 4 c, ] ; inline compile-only
: place ( addr u to -- )  2dup 2>r 1+ swap move 2r> c! ;
: ud. ( ud -- )  <# #s #> type space ;
: utime ( -- ud )  microseconds 0 ;
synonym endif then
: { ( "names" -- )  s" }" declare-locals ; immediate compile-only
: vocabulary ( "name" -- )  create wordlist , does> @ first-list ! ;
: >order ( wid -- )  >r get-order r> swap 1+ set-order ;
3 constant environment-wordlist
: latestxt ( -- xt )  latest @ name>xt ;
: alias ( xt "name" -- )  next-name header latest @ 12 + l! reveal ;
: under+ ( n x n -- n x )  rot + swap ; inline

1 constant stdin
2 constant stdout
3 constant stderr

\ Argument 0 is the program's name.
variable argc
internal
variable args-taken
external
: arg ( n -- addr u )
   dup argc @ u< 0= if drop 0 0 exit then  dup if args-taken @ + then
   dup 0 0 0 host-argument drop  swap 1 0 0 host-argument drop ;
: next-arg ( -- addr u )  1 arg  argc @ 1 > if -1 argc +!  1 args-taken +! then ;
