\ The Floating-Point word set and its extensions. float-text.fth has their input and output.

: fliteral ( F: r -- )  f>bits literal, postpone bits>f ; immediate compile-only
: fconstant ( "name" -- ) ( F: r -- )
   new-name header code-field postpone fliteral op-exit c, inline reveal ;
: f, ( F: r -- )  f>bits , ;
: fvariable ( "name" -- )  variable ;
: fvalue ( "name" -- ) ( F: r -- )  create f, ['] f@ extend fvalue-kind flag! ;

\ Memory

8 constant float
synonym floats cells      synonym dfloats cells
synonym float+ cell+      synonym dfloat+ cell+
synonym faligned aligned  synonym dfaligned aligned
synonym falign align      synonym dfalign align
synonym ffield: field:    synonym dffield: field:
synonym df@ f@            synonym df! f!
: sfloats ( n -- n )  2 lshift ; inline
: sfloat+ ( addr -- addr )  4 + ; inline
: sfaligned ( addr -- addr )  3 + -4 and ; inline
: sfalign ( -- )  here sfaligned here - allot ;
: sffield: ( offset "name" -- offset )  sfaligned 4 +field ;
: sf@ ( addr -- ) ( F: -- r )  sl@ single>f ; inline
: sf! ( addr -- ) ( F: r -- )  f>single swap l! ; inline

\ The stack

: fnip ( F: a b -- b )  fswap fdrop ; inline
: ftuck ( F: a b -- b a b )  fswap fover ; inline
: f-rot ( F: a b c -- c a b )  frot frot ; inline
: fthird ( F: a b c -- a b c a )  2 fpick ; inline
: ffourth ( F: a b c d -- a b c d a )  3 fpick ; inline
: f>r ( F: r -- ) ( R: -- x )  f>bits >r ; inline compile-only
: fr> ( F: -- r ) ( R: x -- )  r> bits>f ; inline compile-only
: fr@ ( F: -- r ) ( R: x -- x )  r@ bits>f ; inline compile-only
: fclearstack ( F: ... -- )  0 fdepth! ;

\ Comparisons

internal
: zero ( F: -- r )  0 bits>f ; inline
1 63 lshift constant sign-bit
$7FF 52 lshift constant infinite-bits

external
: f> ( -- flag ) ( F: a b -- )  fswap f< ; inline
: f>= ( -- flag ) ( F: a b -- )  fswap f<= ; inline
: f<> ( -- flag ) ( F: a b -- )  f= 0= ; inline
: f0= ( -- flag ) ( F: r -- )  zero f= ; inline
: f0<> ( -- flag ) ( F: r -- )  zero f<> ; inline
: f0< ( -- flag ) ( F: r -- )  zero f< ; inline
: f0> ( -- flag ) ( F: r -- )  zero f> ; inline
: f0<= ( -- flag ) ( F: r -- )  zero f<= ; inline
: f0>= ( -- flag ) ( F: r -- )  zero f>= ; inline
: fmax ( F: a b -- r )  fover fover f< if fswap then fdrop ; inline
: fmin ( F: a b -- r )  fover fover f< 0= if fswap then fdrop ; inline
: f~abs ( -- flag ) ( F: a b limit -- )  f-rot f- fabs f> ;
: f~rel ( -- flag ) ( F: a b ratio -- )  fthird fabs fthird fabs f+ f* f~abs ;
: f~ ( -- flag ) ( F: a b r -- )
   fdup f0= if fdrop f>bits f>bits = exit then  fdup f0< if fnegate f~rel else f~abs then ;

\ Arithmetic

$400921FB54442D18 bits>f fconstant pi
infinite-bits bits>f fconstant infinity
infinity fnegate fconstant -infinity
synonym inf infinity  synonym -inf -infinity
$FFF 51 lshift bits>f fconstant nan

: f2* ( F: r -- r )  fdup f+ ; inline
: f2/ ( F: r -- r )  [ $3FE 52 lshift ] literal bits>f f* ; inline
: 1/f ( F: r -- r )  1 s>f fswap f/ ; inline
: f**2 ( F: r -- r )  fdup f* ; inline
: fm* ( n -- ) ( F: r -- r )  s>f f* ; inline
: fm/ ( n -- ) ( F: r -- r )  s>f f/ ; inline
: fm*/ ( n n -- ) ( F: r -- r )  swap fm* fm/ ;
: falog ( F: r -- r )  10 s>f fswap f** ;
: fsincos ( F: r -- sin cos )  fdup fsin fswap fcos ; inline
: fcopysign ( F: r sign -- r )  f>bits sign-bit and  fabs f>bits or bits>f ;
: v* ( addr stride addr stride u -- ) ( F: -- r )
   zero 0 ?do  3 pick f@ over f@ f* f+  tuck + swap  2swap tuck + swap 2swap  loop 2drop 2drop ;
: faxpy ( x stride y stride u -- ) ( F: a -- )
   0 ?do  fdup 3 pick f@ f* over f@ f+ over f!  tuck + swap  2swap tuck + swap 2swap  loop
   2drop 2drop fdrop ;

\ Bits that are shifted out stay as the lowest one, so that there is only one rounding.
: d>f ( d -- ) ( F: -- r )
   over 0< over = if drop s>f exit then
   dup >r dabs  1023 >r
   begin over 0< over or while
      over 1 and >r  d2/ sign-bit invert and  swap r> or swap  r> 1+ >r
   repeat drop
   s>f r> 52 lshift bits>f f*  r> 0< if fnegate then ;

\ A result that is too large keeps its low 128 bits.
: f>d ( -- d ) ( F: r -- )
   fdup f>bits  dup 52 rshift $7FF and 1075 -  dup 11 < if 2drop f>s s>d exit then  fdrop
   over 12 lshift 12 rshift 1 52 lshift or  swap
   2dup lshift -rot  dup 64 < if 64 swap - rshift else 64 - lshift then
   rot 0< if dnegate then ;

3 current !
-1 constant floating
-1 constant floating-ext
: floating-stack  2 0 0 0 host-memory if drop 1024 then ;
infinite-bits 1- bits>f fconstant max-float
external
