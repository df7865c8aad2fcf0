\ The Floating-Point word set and its extensions. float-text.fth has their input and output.

\G == Floats

\G Compiles a float that is on its stack now.
: fliteral ( F: r -- )  f>bits literal, postpone bits>f ; immediate compile-only
\G Defines a word that pushes a float.
: fconstant ( "name" -- ) ( F: r -- )
   new-name header code-field postpone fliteral op-exit c, inline reveal ;
\G Appends a float to the dictionary.
: f, ( F: r -- )  f>bits , ;
\G Defines a word that pushes the address of a float.
: fvariable ( "name" -- )  variable ;
\G Defines a word that pushes a float, until `to` changes it.
: fvalue ( "name" -- ) ( F: r -- )  create f, ['] f@ extend fvalue-kind flag! ;

\ Memory

\G float ( -- 8 ) Gives the size of a float in bytes.
8 constant float
\G floats dfloats ( n -- n ) Gives the size of n floats in bytes, which is 8 times n.
synonym floats cells      synonym dfloats cells
\G float+ dfloat+ ( addr -- addr ) Moves an address on by one float.
synonym float+ cell+      synonym dfloat+ cell+
synonym faligned aligned  synonym dfaligned aligned
synonym falign align      synonym dfalign align
\G ffield: dffield: ( offset "name" -- offset ) Defines a field of one aligned float.
synonym ffield: field:    synonym dffield: field:
synonym df@ f@            synonym df! f!
\G Gives the size of n floats of 32 bits in bytes.
: sfloats ( n -- n )  2 lshift ; inline
\G Moves an address on by a float of 32 bits.
: sfloat+ ( addr -- addr )  4 + ; inline
\G Rounds an address up to a multiple of 4.
: sfaligned ( addr -- addr )  3 + -4 and ; inline
\G Moves `here` up to a multiple of 4.
: sfalign ( -- )  here sfaligned here - allot ;
\G Defines a field of one aligned float of 32 bits.
: sffield: ( offset "name" -- offset )  sfaligned 4 +field ;
\G Reads a float of 32 bits.
: sf@ ( addr -- ) ( F: -- r )  sl@ single>f ; inline
\G Stores a float in 32 bits.
: sf! ( addr -- ) ( F: r -- )  f>single swap l! ; inline

\ The stack

\G Removes the second float.
: fnip ( F: a b -- b )  fswap fdrop ; inline
\G Puts a copy of the top float under the second.
: ftuck ( F: a b -- b a b )  fswap fover ; inline
\G Puts the top float under the next two.
: f-rot ( F: a b c -- c a b )  frot frot ; inline
\G Copies the third float to the top.
: fthird ( F: a b c -- a b c a )  2 fpick ; inline
\G Copies the fourth float to the top.
: ffourth ( F: a b c d -- a b c d a )  3 fpick ; inline
\G Moves a float to the return stack.
: f>r ( F: r -- ) ( R: -- x )  f>bits >r ; inline compile-only
\G Takes a float back from the return stack.
: fr> ( F: -- r ) ( R: x -- )  r> bits>f ; inline compile-only
\G Copies a float from the top of the return stack.
: fr@ ( F: -- r ) ( R: x -- x )  r@ bits>f ; inline compile-only
\G Empties the float stack.
: fclearstack ( F: ... -- )  0 fdepth! ;

\ Comparisons

internal
: zero ( F: -- r )  0 bits>f ; inline
1 63 lshift constant sign-bit
$7FF 52 lshift constant infinite-bits

external
\G Tests whether a is greater than b.
: f> ( -- flag ) ( F: a b -- )  fswap f< ; inline
\G Tests whether a is at least b.
: f>= ( -- flag ) ( F: a b -- )  fswap f<= ; inline
\G Tests whether two floats differ.
: f<> ( -- flag ) ( F: a b -- )  f= 0= ; inline
\G Tests a float for zero.
: f0= ( -- flag ) ( F: r -- )  zero f= ; inline
\G Tests a float for anything but zero.
: f0<> ( -- flag ) ( F: r -- )  zero f<> ; inline
\G Tests for a float below zero.
: f0< ( -- flag ) ( F: r -- )  zero f< ; inline
\G Tests for a float above zero.
: f0> ( -- flag ) ( F: r -- )  zero f> ; inline
\G Tests for a float that is at most zero.
: f0<= ( -- flag ) ( F: r -- )  zero f<= ; inline
\G Tests for a float that is at least zero.
: f0>= ( -- flag ) ( F: r -- )  zero f>= ; inline
\G Keeps the larger of two floats.
: fmax ( F: a b -- r )  fover fover f< if fswap then fdrop ; inline
\G Keeps the smaller of two floats.
: fmin ( F: a b -- r )  fover fover f< 0= if fswap then fdrop ; inline
\G Tests whether a and b differ by less than the limit.
: f~abs ( -- flag ) ( F: a b limit -- )  f-rot f- fabs f> ;
\G Tests whether a and b differ by less than the ratio times the sum of their sizes.
: f~rel ( -- flag ) ( F: a b ratio -- )  fthird fabs fthird fabs f+ f* f~abs ;
\G Does `f~abs` if r is positive, `f~rel` with -r if it is negative, or else compares the bits.
: f~ ( -- flag ) ( F: a b r -- )
   fdup f0= if fdrop f>bits f>bits = exit then  fdup f0< if fnegate f~rel else f~abs then ;

\ Arithmetic

\G pi ( F: -- r ) Gives the ratio of a circle's circumference to its diameter.
$400921FB54442D18 bits>f fconstant pi
\G infinity ( F: -- r ) Gives the float that is greater than all others.
infinite-bits bits>f fconstant infinity
\G -infinity ( F: -- r ) Gives the float that is less than all others.
infinity fnegate fconstant -infinity
synonym inf infinity  synonym -inf -infinity
\G nan ( F: -- r ) Gives a float that is not a number.
$FFF 51 lshift bits>f fconstant nan

\G Doubles a float.
: f2* ( F: r -- r )  fdup f+ ; inline
\G Halves a float.
: f2/ ( F: r -- r )  [ $3FE 52 lshift ] literal bits>f f* ; inline
\G Gives the reciprocal.
: 1/f ( F: r -- r )  1 s>f fswap f/ ; inline
\G Gives the square.
: f**2 ( F: r -- r )  fdup f* ; inline
\G Multiplies a float by a number.
: fm* ( n -- ) ( F: r -- r )  s>f f* ; inline
\G Divides a float by a number.
: fm/ ( n -- ) ( F: r -- r )  s>f f/ ; inline
\G fm*/ ( a b -- ) ( F: r -- r ) Multiplies a float by a and divides it by b.
: fm*/ ( n n -- ) ( F: r -- r )  swap fm* fm/ ;
\G Raises ten to the power r.
: falog ( F: r -- r )  10 s>f fswap f** ;
\G Gives the sine and the cosine of an angle in radians.
: fsincos ( F: r -- sin cos )  fdup fsin fswap fcos ; inline
\G Gives the first float with the sign of the second.
: fcopysign ( F: r sign -- r )  f>bits sign-bit and  fabs f>bits or bits>f ;
\G Gives the dot product of two vectors of u floats, whose strides are in bytes.
: v* ( addr stride addr stride u -- ) ( F: -- r )
   zero 0 ?do  3 pick f@ over f@ f* f+  tuck + swap  2swap tuck + swap 2swap  loop 2drop 2drop ;
\G Adds a times the vector x to the vector y. Each has u floats, and a stride in bytes.
: faxpy ( x stride y stride u -- ) ( F: a -- )
   0 ?do  fdup 3 pick f@ f* over f@ f+ over f!  tuck + swap  2swap tuck + swap 2swap  loop
   2drop 2drop fdrop ;

\ Bits that are shifted out stay as the lowest one, so that there is only one rounding.
\G Converts a double to a float.
: d>f ( d -- ) ( F: -- r )
   over 0< over = if drop s>f exit then
   dup >r dabs  1023 >r
   begin over 0< over or while
      over 1 and >r  d2/ sign-bit invert and  swap r> or swap  r> 1+ >r
   repeat drop
   s>f r> 52 lshift bits>f f*  r> 0< if fnegate then ;

\ A result that is too large keeps its low 128 bits.
\G Converts a float to a double, dropping its fraction.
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
