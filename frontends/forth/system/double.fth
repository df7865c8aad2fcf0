\ The Double-Number word set and its extensions.

: 2literal ( x x -- )  swap literal, literal, ; immediate compile-only
: 2constant ( x x "name" -- )
   new-name header code-field swap literal, literal, op-exit c, inline reveal ;
: 2variable ( "name" -- )  create 0 , 0 , ;
: 2value ( x x "name" -- )  create , , 2value-kind flag! does> 2@ ;
: 2rot ( a b c d e f -- c d e f a b )  5 roll 5 roll ; inline

: d>s ( d -- n )  drop ; inline
: d+ ( d d -- d )  rot + >r  over + dup rot u<  r> swap - ;
: d- ( d d -- d )  dnegate d+ ;
: m+ ( d n -- d )  s>d d+ ;
: d2* ( d -- d )  2* over 63 rshift or  swap 2* swap ;
: d2/ ( d -- d )  swap 1 rshift over 63 lshift or  swap 2/ ;

: d0= ( d -- flag )  or 0= ; inline
: d0< ( d -- flag )  nip 0< ; inline
: d= ( d d -- flag )  rot = -rot = and ; inline
: d< ( d d -- flag )  rot 2dup = if 2drop u< else > nip nip then ;
: du< ( ud ud -- flag )  rot 2dup = if 2drop u< else u> nip nip then ;
: dmax ( d d -- d )  2over 2over d< if 2swap then 2drop ;
: dmin ( d d -- d )  2over 2over d< 0= if 2swap then 2drop ;

internal
: ut* ( ud u -- low middle high )  tuck um* 2>r  um* 0  2r> d+ ;
: ut/ ( low middle high u -- ud )  dup >r um/mod -rot r> um/mod nip swap ;

external
: m*/ ( d n n -- d )
   2dup xor 3 pick xor >r  abs >r abs >r dabs r> ut* r> ut/  r> 0< if dnegate then ;

: d. ( d -- )  d>text type space ;
: d.r ( d width -- )  >r d>text r> type-right ;
