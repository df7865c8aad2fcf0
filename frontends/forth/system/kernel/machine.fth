\ The machine's instructions as words, and the division of memory.
\
\ The files of this folder are read by the cross-compiler, which knows only the few directives
\ listed in machine/src/cross.rs. They hold just enough for the system to compile the rest.
\
\ A word that starts with `fast-NAME if exit then` offers its work to the machine, which may do
\ just what the rest of the word would. machine/src/shortcut has the hosted machine's versions.

\G == Stacks, arithmetic and memory

external
\G 1+ ( n -- n ) Adds one.
\G 1- ( n -- n ) Subtracts one.
\G negate ( n -- n ) Changes the sign.
\G abs ( n -- u ) Drops the sign.
\G + ( n n -- n ) Adds two numbers.
\G - ( a b -- n ) Subtracts b from a.
\G * ( n n -- n ) Multiplies two numbers.
\G / ( a b -- quot ) Divides a by b, rounding toward zero, or down in Gforth's dialect.
\G mod ( a b -- rem ) Gives the remainder that `/` leaves.
\G /mod ( a b -- rem quot ) Does `mod` and `/` at once.
\G um* ( u u -- ud ) Multiplies two unsigned numbers into a double.
\G um/mod ( ud u -- rem quot ) Divides an unsigned double by an unsigned number.
\G min ( n n -- n ) Keeps the smaller of two signed numbers.
\G max ( n n -- n ) Keeps the larger of two signed numbers.
primitives 1+ 1- negate abs + - * / mod /mod um* um/mod min max
\G dup ( x -- x x ) Copies the top cell.
\G drop ( x -- ) Removes the top cell.
\G swap ( a b -- b a ) Exchanges the top two cells.
\G rot ( a b c -- b c a ) Brings the third cell to the top.
\G -rot ( a b c -- c a b ) Puts the top cell under the next two.
\G over ( a b -- a b a ) Copies the second cell to the top.
\G nip ( a b -- b ) Removes the second cell.
\G pick ( x ... u -- x ... x ) Copies the cell that lies under u others. `0 pick` is `dup`.
\G depth ( -- u ) Counts the cells on the stack.
primitives dup drop swap rot -rot over nip pick depth
\G @ ( addr -- x ) Reads the cell at an address.
\G ! ( x addr -- ) Stores a cell at an address.
\G +! ( n addr -- ) Adds n to the cell at an address.
\G c@ ( addr -- char ) Reads a byte.
\G c! ( char addr -- ) Stores a byte.
\G sc@ ( addr -- n ) Reads a byte as a signed number.
\G sw@ ( addr -- n ) Reads 16 bits as a signed number.
\G w! ( x addr -- ) Stores the low 16 bits of x.
\G sl@ ( addr -- n ) Reads 32 bits as a signed number.
\G l! ( x addr -- ) Stores the low 32 bits of x.
\G move ( from to u -- ) Copies u bytes. The two ranges may overlap.
\G fill ( addr u char -- ) Sets u bytes to char.
primitives @ ! +! c@ c! sc@ sw@ w! sl@ l! move fill
\G 0= ( x -- flag ) Tests for zero, and so inverts a flag.
\G 0< ( n -- flag ) Tests for a negative number.
\G 0> ( n -- flag ) Tests for a number above zero.
\G = ( x x -- flag ) Tests whether two cells are equal.
\G <> ( x x -- flag ) Tests whether two cells differ.
\G < ( a b -- flag ) Tests whether a is less than b, as signed numbers.
\G > ( a b -- flag ) Tests whether a is greater than b, as signed numbers.
\G <= ( a b -- flag ) Tests whether a is at most b, as signed numbers.
\G >= ( a b -- flag ) Tests whether a is at least b, as signed numbers.
\G u< ( a b -- flag ) Tests whether a is less than b, as unsigned numbers.
primitives 0= 0< 0> = <> < > <= >= u<
\G and ( x x -- x ) Keeps the bits that are set in both cells.
\G or ( x x -- x ) Keeps the bits that are set in either cell.
\G xor ( x x -- x ) Keeps the bits that are set in just one of the cells.
\G invert ( x -- x ) Flips every bit.
\G lshift ( x u -- x ) Shifts left by u bits.
\G rshift ( x u -- x ) Shifts right by u bits, filling with zeros.
\G arshift ( n u -- n ) Shifts right by u bits, keeping the sign.
primitives and or xor invert lshift rshift arshift
\G execute ( ... xt -- ... ) Runs the word that an execution token stands for.
primitives execute
\G fdup ( F: r -- r r ) Copies the top float.
\G fdrop ( F: r -- ) Removes the top float.
\G fswap ( F: a b -- b a ) Exchanges the top two floats.
\G fover ( F: a b -- a b a ) Copies the second float to the top.
\G frot ( F: a b c -- b c a ) Brings the third float to the top.
\G fpick ( u -- ) ( F: r ... -- r ... r ) Copies the float that lies under u others.
\G fdepth ( -- u ) Counts the floats on their stack.
\G s>f ( n -- ) ( F: -- r ) Converts a number to a float.
\G f>s ( -- n ) ( F: r -- ) Converts a float to a number, dropping its fraction.
primitives fdup fdrop fswap fover frot fpick fdepth s>f f>s
\G f+ ( F: r r -- r ) Adds two floats.
\G f- ( F: a b -- r ) Subtracts b from a.
\G f* ( F: r r -- r ) Multiplies two floats.
\G f/ ( F: a b -- r ) Divides a by b.
\G f= ( -- flag ) ( F: r r -- ) Tests whether two floats are equal. A NaN equals nothing.
\G f< ( -- flag ) ( F: a b -- ) Tests whether a is less than b.
\G f<= ( -- flag ) ( F: a b -- ) Tests whether a is at most b.
\G fnegate ( F: r -- r ) Changes the sign of a float.
\G fabs ( F: r -- r ) Drops the sign of a float.
\G fsqrt ( F: r -- r ) Gives the square root.
\G floor ( F: r -- r ) Rounds down to a whole number.
\G ftrunc ( F: r -- r ) Rounds toward zero to a whole number.
\G fround ( F: r -- r ) Rounds to the nearest whole number. A tie goes to the even one.
\G fmod ( F: a b -- r ) Gives the remainder of a divided by b, with the sign of a.
\G f** ( F: a b -- r ) Raises a to the power b.
\G fatan2 ( F: y x -- r ) Gives the angle of the point x, y in radians, from -pi to pi.
primitives f+ f- f* f/ f= f< f<= fnegate fabs fsqrt floor ftrunc fround fmod f** fatan2
\G fexp ( F: r -- r ) Raises e to the power r.
\G fexpm1 ( F: r -- r ) Raises e to the power r and subtracts 1, accurately for a small r.
\G fln ( F: r -- r ) Gives the natural logarithm.
\G flnp1 ( F: r -- r ) Gives the natural logarithm of r plus 1, accurately for a small r.
\G flog ( F: r -- r ) Gives the logarithm to base ten.
\G fsin ( F: r -- r ) Gives the sine of an angle in radians.
\G fcos ( F: r -- r ) Gives the cosine of an angle in radians.
\G ftan ( F: r -- r ) Gives the tangent of an angle in radians.
\G fasin ( F: r -- r ) Gives the angle whose sine is r.
\G facos ( F: r -- r ) Gives the angle whose cosine is r.
\G fatan ( F: r -- r ) Gives the angle whose tangent is r.
primitives fexp fexpm1 fln flnp1 flog fsin fcos ftan fasin facos fatan
\G fsinh ( F: r -- r ) Gives the hyperbolic sine.
\G fcosh ( F: r -- r ) Gives the hyperbolic cosine.
\G ftanh ( F: r -- r ) Gives the hyperbolic tangent.
\G fasinh ( F: r -- r ) Gives the inverse of `fsinh`.
\G facosh ( F: r -- r ) Gives the inverse of `fcosh`.
\G fatanh ( F: r -- r ) Gives the inverse of `ftanh`.
primitives fsinh fcosh ftanh fasinh facosh fatanh
\G >r ( x -- ) ( R: -- x ) Moves a cell to the return stack. Take it back before the word ends.
primitives >r compile-only
\G r> ( -- x ) ( R: x -- ) Takes a cell back from the return stack.
primitives r> compile-only
\G r@ ( -- x ) ( R: x -- x ) Copies the top of the return stack.
primitives r@ compile-only
\G unloop ( R: limit index -- ) Drops the cells of a counted loop, as `exit` inside one needs.
primitives unloop compile-only
internal
primitives roll depth! rdepth rdepth! ldepth ldepth! halt
primitives bits>f f>bits single>f f>single fdepth!

external
\G Copies the top pair of cells.
: 2dup ( a b -- a b a b )  over over ; inline
\G Removes the top pair of cells.
: 2drop ( a b -- )  drop drop ; inline
\G Exchanges the top two pairs of cells.
: 2swap ( a b c d -- c d a b )  3 roll 3 roll ; inline
\G Puts a copy of the top cell under the second.
: tuck ( a b -- b a b )  swap over ; inline
\G Copies the top cell unless it is zero.
: ?dup ( x -- 0 | x x )  dup if dup then ; inline
\G u> ( a b -- flag ) Tests whether a is greater than b, as unsigned numbers.
: u> ( u u -- flag )  swap u< ; inline
\G Tests whether x is at least low and less than high.
: within ( x low high -- flag )  over - -rot - u> ; inline
\G Gives the size of n cells in bytes, which is 8 times n.
: cells ( n -- n )  3 lshift ; inline
\G Moves an address on by one cell.
: cell+ ( addr -- addr )  8 + ; inline
\G Turns a range of bytes into the limit and the index for `?do`.
: bounds ( addr u -- end addr )  over + swap ; inline
\G Drops the first n bytes of a string.
: /string ( addr u n -- addr u )  tuck - -rot + swap ; inline
\G Gives the text of a counted string, whose first byte is its length.
: count ( addr -- addr u )  dup 1+ swap c@ ; inline
\G Changes the sign of a double.
: dnegate ( d -- d )  invert swap negate tuck 0= - ;

\G Reads the float at an address.
: f@ ( addr -- ) ( F: -- r )  @ bits>f ; inline
\G Stores a float at an address.
: f! ( addr -- ) ( F: r -- )  f>bits swap ! ; inline
\G perform ( ... addr -- ... ) Runs the execution token that is stored at an address.
: perform ( addr -- )  @ execute ; inline

\G Does nothing for 0. Any other code goes to the innermost `catch`, or ends the run.
: throw ( n -- )  dup if 'throw perform exit then drop ;

internal
\ What the last error with the code `subject-code` was about, for its message.
variable subject-code
variable 'subject
variable #subject
256 buffer: subject-copy

\ A short text is copied, because it may lie in a line that is gone when the error is reported.
: throw-about ( addr u n -- )
   dup subject-code !  -rot dup #subject !
   dup 256 u< if subject-copy swap move subject-copy else drop then 'subject !
   throw ;

\ Memory, upward. What lies above the dictionary is not part of an image.
\
\   | dictionary -> ... <- heap | bins | pad | strings | blks | inputs | locals | scratch |
\   | windows | lines |
variable heap-end
variable lines-end
: bins ( -- addr )  heap-end @ ; inline
: 'pad ( -- addr )  bins $1000 + ; inline
: strings ( -- addr )  bins $11000 + ; inline
: inputs ( -- addr )  bins $33800 + ; inline
: local-names ( -- addr )  bins $43800 + ; inline
: windows ( -- addr )  bins $56800 + ; inline
: lines ( -- addr )  bins $58800 + ; inline

\ Small buffers, each of which ends where the next begins.
: scratch ( n -- addr )  bins + $54800 + ; inline
: given-name ( -- addr )  0 scratch ;
: byte-buffer ( -- addr )  $100 scratch ;
: word-buffer ( -- addr )  $108 scratch ;
: figures ( -- addr )  $240 scratch ;
: mantissa ( -- addr )  $800 scratch ;
: source-path ( -- addr )  $1000 scratch ;
: input-loops ( -- addr )  $1800 scratch ;
: parking ( -- addr )  $1C00 scratch ;

: partition ( -- )
   0 0 0 0 host-memory if drop $4000000 then  dup lines-end !
   dup origin - 4 rshift -  $58800 -  -4096 and  dup heap-end !  heap-start !
   inputs 'inputs ! ;
