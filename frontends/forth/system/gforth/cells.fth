\ Gforth's words for stacks, arithmetic and memory.

\G == Gforth's words for stacks, arithmetic and memory

\ Gives a program one of the system's own words.
internal
: public ( "name" -- )  next-word dup name>string same-as ;

external
\G Does nothing.
: noop ( -- ) ;
\G Removes the top of the return stack.
: rdrop ( R: x -- )  r> drop ; inline compile-only
\G Removes the top two cells of the return stack.
: 2rdrop ( R: x x -- )  unloop ; inline compile-only
\G Gives the index of the third counted loop, from the innermost out.
: k ( -- n )  [ op-rpick c, 4 c, ] ; inline compile-only
\G Gives the limit of the innermost counted loop.
: i' ( -- n )  [ op-rpick c, 1 c, ] ; inline compile-only
\G r'@ ( -- x ) Copies the second cell of the return stack.
synonym r'@ i'
\G Copies the cell of the return stack that lies under u others.
: rpick ( u -- x )
   1+ dup begin dup while r> -rot 1- repeat drop
   r@ swap begin dup while rot >r 1- repeat drop ; compile-only
\G Copies the third cell to the top.
: third ( a b c -- a b c a )  2 pick ; inline
\G Copies the fourth cell to the top.
: fourth ( a b c d -- a b c d a )  3 pick ; inline
\G Removes the second pair of cells.
: 2nip ( a b c d -- c d )  2swap 2drop ; inline
\G Puts a copy of the top pair of cells under the second.
: 2tuck ( a b c d -- c d a b c d )  2swap 2over ; inline
\G Empties the stack.
: clearstack ( ... -- )  0 depth! ;
\G Empties the stack and the float stack.
: clearstacks ( ... -- ) ( F: ... -- )  0 depth!  0 fdepth! ;

\ The stacks are outside memory. A pointer to the return or the float stack is good only for going
\ back to its depth. SP@ points at a copy of the data stack, in the middle of the lines.
internal
: stack-copy ( -- addr )  lines-end @ lines + 2/ -8 and ;
variable 'sp0
variable 'rp0
variable 'fp0

external
\G Holds what `sp@` gives for an empty stack.
: sp0 ( -- addr )  stack-copy 'sp0 !  'sp0 ;
\G Gives the address of a copy of the stack, with the top cell first.
: sp@ ( -- addr )
   stack-copy depth 1- cells -  dup line-top @ < if exit then
   depth 1- 0 ?do i 1+ pick over i cells + ! loop ;
\G Goes back to the depth at which `sp@` gave this address.
: sp! ( addr -- ... )  stack-copy swap - 3 arshift depth! ;
\G Holds what `rp@` gives for an empty return stack.
: rp0 ( -- addr )  'rp0 ;
\G Gives a mark of the return stack's depth. It is no address.
: rp@ ( -- x )  rdepth -8 * ; inline compile-only
\G Goes back to the depth at which `rp@` gave this mark.
: rp! ( x -- )  -8 / rdepth! ; inline compile-only
\G Holds what `fp@` gives for an empty float stack.
: fp0 ( -- addr )  'fp0 ;
\G Gives a mark of the float stack's depth. It is no address.
: fp@ ( -- x )  fdepth -8 * ;
\G Goes back to the depth at which `fp@` gave this mark.
: fp! ( x -- )  -8 / fdepth! ;

\ The locals stack, for a word that has no locals while it uses these.
\G Moves a cell to the locals stack.
: >l ( x -- )  [ op->local c, ] ; inline
\G Copies the top cell of the locals stack.
: @local0 ( -- x )  [ op-local@ c, 0 c, ] ; inline
\G Copies the second cell of the locals stack.
: @local1 ( -- x )  [ op-local@ c, 1 c, ] ; inline
\G Moves a float to the locals stack.
: f>l ( F: r -- )  f>bits >l ; inline
\G Copies the top of the locals stack as a float.
: f@local0 ( F: -- r )  @local0 bits>f ; inline
\G Copies the second cell of the locals stack as a float.
: f@local1 ( F: -- r )  @local1 bits>f ; inline
\G Removes the top cell of the locals stack.
: lp+ ( -- )  [ op--locals c, 1 c, ] ; inline
\G Removes the top two cells of the locals stack.
: lp+2 ( -- )  lp+ lp+ ; inline
\G Gives a mark of the locals stack's depth. It is no address.
: lp@ ( -- x )  ldepth -8 * ;
\G Goes back to the depth at which `lp@` gave this mark.
: lp! ( x -- )  -8 / ldepth! ;

\ Comparisons

\G Tests for a number that is at most zero.
: 0<= ( n -- flag )  0 <= ; inline
\G Tests for a number that is at least zero.
: 0>= ( n -- flag )  0 >= ; inline
\G u<= ( a b -- flag ) Tests whether a is at most b, as unsigned numbers.
: u<= ( u u -- flag )  u> 0= ; inline
\G u>= ( a b -- flag ) Tests whether a is at least b, as unsigned numbers.
: u>= ( u u -- flag )  u< 0= ; inline
synonym u= =  synonym u<> <>
\G Tests whether two doubles differ.
: d<> ( d d -- flag )  d= 0= ;
synonym du= d=  synonym du<> d<>
\G Tests whether the first double is greater than the second.
: d> ( d d -- flag )  2swap d< ;
\G Tests whether the first double is at most the second.
: d<= ( d d -- flag )  d> 0= ;
\G Tests whether the first double is at least the second.
: d>= ( d d -- flag )  d< 0= ;
\G Tests a double for anything but zero.
: d0<> ( d -- flag )  d0= 0= ;
\G Tests for a double above zero.
: d0> ( d -- flag )  0. d> ;
\G Tests for a double that is at most zero.
: d0<= ( d -- flag )  d0> 0= ;
\G Tests for a double that is at least zero.
: d0>= ( d -- flag )  d0< 0= ;
\G Tests whether the first unsigned double is greater than the second.
: du> ( ud ud -- flag )  2swap du< ;
\G Tests whether the first unsigned double is at most the second.
: du<= ( ud ud -- flag )  du> 0= ;
\G Tests whether the first unsigned double is at least the second.
: du>= ( ud ud -- flag )  du< 0= ;

\ Arithmetic

\G Adds the top cell to the third.
: under+ ( n x n -- n x )  rot + swap ; inline
\G mux ( a b mask -- x ) Takes each bit from a where the mask has a one, and from b elsewhere.
: mux ( x x mask -- x )  >r tuck xor r> and xor ; inline
\G select ( a b flag -- x ) Keeps a if the flag is not zero, and otherwise b.
: select ( x x flag -- x )  0<> mux ; inline
\G Keeps the smaller of two unsigned numbers.
: umin ( u u -- u )  2dup u< mux ; inline
\G Keeps the larger of two unsigned numbers.
: umax ( u u -- u )  2dup u> mux ; inline
\G Gives the sign of a number.
: sgn ( n -- -1 | 0 | 1 )  dup 0< swap 0> - ; inline
\G Changes the sign of a double if the flag is not zero.
: ?dnegate ( d flag -- d )  if dnegate then ;

\ Division whose name ends in `f` floors, and in `s` rounds toward zero, in either dialect.
\G Divides, rounding down, and gives the remainder too.
: /modf ( n n -- rem quot )
   dup >r /mod  over r@ xor 0< 2 pick 0<> and  tuck + -rot r> and + swap ; inline
\G Divides, rounding down.
: /f ( n n -- quot )  tuck /mod -rot tuck xor 0< swap 0<> and + ; inline
\G Gives the remainder of `/f`, which has the sign of the divisor.
: modf ( n n -- rem )  tuck mod  2dup xor 0< over 0<> and rot and + ; inline
\G */modf ( a b c -- rem quot ) Divides a times b by c, rounding down, with the remainder.
: */modf ( n n n -- rem quot )  >r m* r> fm/mod ;
\G */f ( a b c -- quot ) Divides a times b by c, rounding down.
: */f ( n n n -- quot )  */modf nip ;
\G /s ( n n -- quot ) Divides, rounding toward zero in either dialect.
\G mods ( n n -- rem ) Gives the remainder of `/s`, which has the sign of the dividend.
\G /mods ( n n -- rem quot ) Does `mods` and `/s` at once.
\G */s ( a b c -- quot ) Divides a times b by c, rounding toward zero in either dialect.
\G */mods ( a b c -- rem quot ) Does `*/s`, and gives the remainder too.
synonym /s /  synonym mods mod  synonym /mods /mod  synonym */s */  synonym */mods */mod
\G Divides unsigned numbers, and gives the remainder too.
: u/mod ( u u -- rem quot )  0 swap um/mod ; inline
\G Divides unsigned numbers.
: u/ ( u u -- quot )  u/mod nip ; inline
\G Gives the remainder of `u/`.
: umod ( u u -- rem )  u/mod drop ; inline
\G u*/mod ( a b c -- rem quot ) Divides a times b by c, all unsigned, with the remainder.
: u*/mod ( u u u -- rem quot )  >r um* r> um/mod ;
\G u*/ ( a b c -- quot ) Divides a times b by c, all unsigned.
: u*/ ( u u u -- quot )  u*/mod nip ;
\G Divides an unsigned double by an unsigned number, with a double for the quotient.
: ud/mod ( ud u -- rem ud )  >r 0 r@ um/mod r> swap >r um/mod r> ;

\G Shifts a double left by u bits.
: dlshift ( d u -- d )
   dup 63 > if 64 - nip lshift 0 swap exit then
   >r r@ lshift over 64 r@ - rshift or  swap r> lshift swap ;
\G Shifts a double right by u bits, filling with zeros.
: drshift ( ud u -- ud )
   dup 63 > if 64 - rshift nip 0 exit then
   >r swap r@ rshift over 64 r@ - lshift or  swap r> rshift ;
\G Shifts a double right by u bits, keeping the sign.
: darshift ( d u -- d )
   dup 63 > if 64 - arshift nip s>d exit then
   >r swap r@ rshift over 64 r@ - lshift or  swap r> arshift ;
\G Rotates a cell left by u bits.
: rol ( x u -- x )  63 and 2dup lshift -rot 64 swap - rshift or ; inline
\G Rotates a cell right by u bits.
: ror ( x u -- x )  negate rol ; inline
\G Rotates a double left by u bits.
: drol ( d u -- d )  127 and >r 2dup r@ dlshift 2swap 128 r> - drshift  rot or -rot or swap ;
\G Rotates a double right by u bits.
: dror ( d u -- d )  negate drol ;
\G Rotates the low 32 bits left by u bits.
: lrol ( x u -- x )  31 and swap $FFFFFFFF and $100000001 * swap lshift 32 rshift ; inline
\G Rotates the low 32 bits right by u bits.
: lror ( x u -- x )  negate lrol ; inline
\G Rotates the low 16 bits left by u bits.
: wrol ( x u -- x )  15 and swap $FFFF and $10001 * swap lshift 16 rshift $FFFF and ; inline
\G Rotates the low 16 bits right by u bits.
: wror ( x u -- x )  negate wrol ; inline
\G Gives the number of the highest bit that is set, or -1 for zero.
: log2 ( u -- n )  -1 swap begin dup while 1 rshift swap 1+ swap repeat drop ;
\G Tests for a power of two.
: pow2? ( u -- flag )  dup dup 1- and 0= swap 0<> and ;
\G Rounds up to a power of two. Zero stays zero.
: >pow2 ( u -- u )  dup if 1- log2 1+ 1 swap lshift then ;
\G Counts the zeros below the lowest bit that is set.
: ctz ( x -- u )  dup 1- swap invert and log2 1+ ;

\ The generator is SplitMix64. Its sequence is not Gforth's.
internal
variable random-state

external
\G Starts the sequence of `rnd` and `random` from a seed.
: seed! ( x -- )  random-state ! ;
\G Gives a pseudo-random cell.
: rnd ( -- x )
   random-state @ $9E3779B97F4A7C15 + dup random-state !
   dup 30 rshift xor $BF58476D1CE4E5B9 *  dup 27 rshift xor $94D049BB133111EB *  dup 31 rshift xor ;
\G Gives a pseudo-random number from 0 to u-1.
: random ( u -- u )  rnd um* nip ;

\ Memory

\G cell ( -- 8 ) Gives the size of a cell in bytes.
8 constant cell
\G /w ( -- 2 ) Gives the size of 16 bits in bytes.
2 constant /w
\G /l ( -- 4 ) Gives the size of 32 bits in bytes.
4 constant /l
\G /x ( -- 8 ) Gives the size of 64 bits in bytes.
8 constant /x
\G nil ( -- 0 ) Gives the address that points at nothing.
0 constant nil
\G Moves an address back by one cell.
: cell- ( addr -- addr )  8 - ; inline
\G Gives the number of whole cells in n bytes.
: cell/ ( n -- n )  3 arshift ; inline
\G Moves an address back by one byte.
: char- ( addr -- addr )  1- ; inline
\G char/ ( n -- n ) Gives the number of characters in n bytes, which is n.
synonym char/ chars
\G Gives the address of cell u of an array.
: th ( addr u -- addr )  cells + ; inline
\G Reads cell u of an array.
: th@ ( addr u -- x )  th @ ; inline
\G Stores x in cell u of an array.
: th! ( x addr u -- )  th ! ; inline
\G float/ dfloat/ ( n -- n ) Gives the number of whole floats in n bytes.
synonym float/ cell/  synonym dfloat/ cell/
\G Gives the number of whole floats of 32 bits in n bytes.
: sfloat/ ( n -- n )  2 arshift ; inline
\G Stores true at an address.
: on ( addr -- )  true swap ! ; inline
\G Stores false at an address.
: off ( addr -- )  false swap ! ; inline
\G Stores a cell, and gives the one that it has replaced.
: !@ ( x addr -- x )  dup @ -rot ! ; inline
\G Adds n to the cell at an address, and gives what that was before.
: +!@ ( n addr -- x )  dup @ -rot +! ; inline
\G Adds n to the byte at an address.
: c+! ( n addr -- )  tuck c@ + swap c! ; inline
\G Adds n to the 16 bits at an address.
: w+! ( n addr -- )  tuck sw@ + swap w! ; inline
\G Adds n to the 32 bits at an address.
: l+! ( n addr -- )  tuck sl@ + swap l! ; inline
\G Clears the bits of the cell at an address that are clear in x.
: and! ( x addr -- )  tuck @ and swap ! ; inline
\G Sets the bits of the cell at an address that are set in x.
: or! ( x addr -- )  tuck @ or swap ! ; inline
\G Reads a byte, and moves the address past it.
: c@+ ( addr -- addr char )  count ; inline
\G Sets the bits of a mask in the byte at an address.
: cset ( mask addr -- )  tuck c@ or swap c! ;
\G Clears the bits of a mask in the byte at an address.
: creset ( mask addr -- )  tuck c@ swap invert and swap c! ;
\G Flips the bits of a mask in the byte at an address.
: ctoggle ( mask addr -- )  tuck c@ xor swap c! ;
\G Reads 16 bits as an unsigned number.
: uw@ ( addr -- u )  sw@ $FFFF and ; inline
\G Reads 32 bits as an unsigned number.
: ul@ ( addr -- u )  sl@ $FFFFFFFF and ; inline
synonym w@ uw@  synonym l@ ul@  synonym x@ @  synonym x! !  synonym x, ,
\G Takes the low byte as a signed number.
: c>s ( x -- n )  56 lshift 56 arshift ; inline
\G Takes the low 16 bits as a signed number.
: w>s ( x -- n )  48 lshift 48 arshift ; inline
\G Takes the low 32 bits as a signed number.
: l>s ( x -- n )  32 lshift 32 arshift ; inline
\G Reverses the order of the low two bytes, to or from big-endian.
: wbe ( x -- x )  8 wrol ; inline
\G Reverses the order of the low four bytes, to or from big-endian.
: lbe ( x -- x )  dup wbe 16 lshift swap 16 rshift wbe or ;
\G Reverses the order of all eight bytes, to or from big-endian.
: xbe ( x -- x )  dup lbe 32 lshift swap 32 rshift lbe or ;
\G Keeps the low two bytes, which are already little-endian.
: wle ( x -- x )  $FFFF and ; inline
\G Keeps the low four bytes, which are already little-endian.
: lle ( x -- x )  $FFFFFFFF and ; inline
\G xle ( x -- x ) Keeps all eight bytes, which are already little-endian.
\G x>s ( x -- n ) Takes 64 bits as a signed number, which changes nothing.
synonym xle noop  synonym x>s noop  synonym w>< wbe  synonym l>< lbe  synonym x>< xbe
\G Reads 16 big-endian bits.
: be-uw@ ( addr -- u )  uw@ wbe ;
\G Reads 32 big-endian bits.
: be-ul@ ( addr -- u )  ul@ lbe ;
\G Reads 64 big-endian bits.
: be-ux@ ( addr -- u )  @ xbe ;
\G Stores 16 bits as big-endian.
: be-w! ( x addr -- )  swap wbe swap w! ;
\G Stores 32 bits as big-endian.
: be-l! ( x addr -- )  swap lbe swap l! ;
\G Stores 64 bits as big-endian.
: be-x! ( x addr -- )  swap xbe swap ! ;
synonym le-uw@ uw@  synonym le-ul@ ul@  synonym le-ux@ @
synonym le-w! w!    synonym le-l! l!    synonym le-x! !

\G Rounds an address up to a multiple of n, which is a power of two.
: naligned ( addr n -- addr )  tuck 1- + swap negate and ;
synonym nalign naligned  synonym *aligned naligned
\G Moves `here` up to a multiple of n, which is a power of two.
: *align ( n -- )  here swap naligned here - allot ;
synonym maxalign align  synonym maxaligned aligned  synonym cfalign align
synonym xalign align    synonym xaligned aligned    synonym cfaligned aligned
synonym lalign sfalign  synonym laligned sfaligned
\G Rounds an address up to a multiple of 2.
: waligned ( addr -- addr )  2 naligned ; inline
\G Moves `here` up to a multiple of 2.
: walign ( -- )  2 *align ;
\G Moves `here` to an address.
: ->here ( addr -- )  here - allot ;
\G Appends a pair of cells to the dictionary, as `2@` reads them.
: 2, ( x x -- )  , , ;
\G Appends a node to the dictionary, and puts it at the head of the list in a variable.
: linked ( list -- )  here swap !@ , ;
\G Takes u bytes from the heap, or throws.
: reserve-mem ( u -- addr )  allocate throw ;
\G Appends a copy of some bytes to the dictionary.
: mem, ( addr u -- )  bytes, ;
\G Appends a copy of a string to the dictionary, and gives the copy.
: save-mem-dict ( addr u -- addr u )  here over 2swap bytes, ;
\G Copies a string to the heap, and gives the copy.
: save-mem ( addr u -- addr u )  dup allocate throw swap 2dup 2>r move 2r> ;
\G Makes a string on the heap longer, and gives the new part's address and the whole.
: extend-mem ( addr u more -- end addr u )
   over >r + dup >r resize throw r>  over r> + -rot ;
\G Frees the string whose address and length `2!` has stored, and clears them.
: free-mem-var ( addr -- )  dup 2@ drop free throw  0 0 rot 2! ;
\G Gives the address that the dictionary can grow to.
: usable-dictionary-end ( -- addr )  dp-limit ;
synonym dictionary-end usable-dictionary-end

\ Structures. A type is an alignment and a size.

\G Starts a structure, whose fields `field` defines.
: struct ( -- align size )  1 0 ;
\G Ends a structure, and defines a word that gives its alignment and its size.
: end-struct ( align size "name" -- )  over naligned 2constant ;
\G Defines a field of a type: a word that adds its offset to an address.
: field ( align offset align size "name" -- align offset )
   >r tuck naligned -rot max swap r> +field ;
\G cell% ( -- align size ) Gives the type of a cell.
\G char% ( -- align size ) Gives the type of a byte.
\G double% ( -- align size ) Gives the type of a double.
8 8 2constant cell%     1 1 2constant char%     8 16 2constant double%
\G float% dfloat% ( -- align size ) Gives the type of a float.
\G sfloat% ( -- align size ) Gives the type of a float of 32 bits.
8 8 2constant float%    8 8 2constant dfloat%   4 4 2constant sfloat%
\G Gives the size of a type.
: %size ( align size -- size )  nip ; inline
\G Gives the alignment of a type.
: %alignment ( align size -- align )  drop ; inline
\G Moves `here` up to the alignment of a type.
: %align ( align size -- )  drop *align ;
\G Reserves room for a type in the dictionary.
: %allot ( align size -- addr )  swap *align  here swap allot ;
\G Takes room for a type from the heap.
: %allocate ( align size -- addr ior )  nip allocate ;
\G Takes room for a type from the heap, or throws.
: %alloc ( align size -- addr )  %allocate throw ;
\G Defines a field of two aligned cells.
: 2field: ( offset "name" -- offset )  aligned 16 +field ;
\G Defines a field of 16 aligned bits.
: wfield: ( offset "name" -- offset )  2 naligned 2 +field ;
\G Defines a field of 32 aligned bits.
: lfield: ( offset "name" -- offset )  4 naligned 4 +field ;
synonym xfield: field:
\G Is `begin-structure` for fields that follow those of a structure of some size.
: extend-structure ( size "name" -- addr size )  >r begin-structure drop r> ;

\G list-next ( node -- addr ) Gives the field of a list's node that points at the next.
\G list% ( -- align size ) Gives the type of a list's node.
struct cell% field list-next end-struct list%

\ A buffer that grows is a length, an address and a capacity.
\G buffer% ( -- align size ) Gives the type of a buffer that can grow, which `2@` reads as a string.
8 24 2constant buffer%
\G Makes a `buffer%` empty before its first use.
: init-buffer ( buffer -- )  24 erase ;
\G Sets the length of a `buffer%`, and makes room for that.
: adjust-buffer ( u buffer -- )
   2dup 16 + @ u> if  2dup cell+ @ swap resize throw over cell+ !  2dup 16 + !  then ! ;
