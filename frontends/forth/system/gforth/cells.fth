\ Gforth's words for stacks, arithmetic and memory.

\ Gives a program one of the system's own words.
internal
: public ( "name" -- )  next-word dup name>string same-as ;

external
: noop ( -- ) ;
: rdrop ( R: x -- )  r> drop ; inline compile-only
: 2rdrop ( R: x x -- )  unloop ; inline compile-only
: k ( -- n )  [ op-rpick c, 4 c, ] ; inline compile-only
: i' ( -- n )  [ op-rpick c, 1 c, ] ; inline compile-only
synonym r'@ i'
: rpick ( u -- x )
   1+ dup begin dup while r> -rot 1- repeat drop
   r@ swap begin dup while rot >r 1- repeat drop ; compile-only
: third ( a b c -- a b c a )  2 pick ; inline
: fourth ( a b c d -- a b c d a )  3 pick ; inline
: 2nip ( a b c d -- c d )  2swap 2drop ; inline
: 2tuck ( a b c d -- c d a b c d )  2swap 2over ; inline
: clearstack ( ... -- )  0 depth! ;
: clearstacks ( ... -- ) ( F: ... -- )  0 depth!  0 fdepth! ;

\ The stacks are outside memory. A pointer to the return or the float stack is good only for going
\ back to its depth. SP@ points at a copy of the data stack, in the middle of the lines.
internal
: stack-copy ( -- addr )  lines-end @ lines + 2/ -8 and ;
variable 'sp0
variable 'rp0
variable 'fp0

external
: sp0 ( -- addr )  stack-copy 'sp0 !  'sp0 ;
: sp@ ( -- addr )
   stack-copy depth 1- cells -  dup line-top @ < if exit then
   depth 1- 0 ?do i 1+ pick over i cells + ! loop ;
: sp! ( addr -- ... )  stack-copy swap - 3 arshift depth! ;
: rp0 ( -- addr )  'rp0 ;
: rp@ ( -- x )  rdepth -8 * ; inline compile-only
: rp! ( x -- )  -8 / rdepth! ; inline compile-only
: fp0 ( -- addr )  'fp0 ;
: fp@ ( -- x )  fdepth -8 * ;
: fp! ( x -- )  -8 / fdepth! ;

\ The locals stack, for a word that has no locals while it uses these.
: >l ( x -- )  [ op->local c, ] ; inline
: @local0 ( -- x )  [ op-local@ c, 0 c, ] ; inline
: @local1 ( -- x )  [ op-local@ c, 1 c, ] ; inline
: f>l ( F: r -- )  f>bits >l ; inline
: f@local0 ( F: -- r )  @local0 bits>f ; inline
: f@local1 ( F: -- r )  @local1 bits>f ; inline
: lp+ ( -- )  [ op--locals c, 1 c, ] ; inline
: lp+2 ( -- )  lp+ lp+ ; inline
: lp@ ( -- x )  ldepth -8 * ;
: lp! ( x -- )  -8 / ldepth! ;

\ Comparisons

: 0<= ( n -- flag )  0 <= ; inline
: 0>= ( n -- flag )  0 >= ; inline
: u<= ( u u -- flag )  u> 0= ; inline
: u>= ( u u -- flag )  u< 0= ; inline
synonym u= =  synonym u<> <>
: d<> ( d d -- flag )  d= 0= ;
synonym du= d=  synonym du<> d<>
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

\ Arithmetic

: under+ ( n x n -- n x )  rot + swap ; inline
: mux ( x x mask -- x )  >r tuck xor r> and xor ; inline
: select ( x x flag -- x )  0<> mux ; inline
: umin ( u u -- u )  2dup u< mux ; inline
: umax ( u u -- u )  2dup u> mux ; inline
: sgn ( n -- -1 | 0 | 1 )  dup 0< swap 0> - ; inline
: ?dnegate ( d flag -- d )  if dnegate then ;

\ Division whose name ends in `f` floors, and in `s` rounds toward zero, in either dialect.
: /modf ( n n -- rem quot )
   dup >r /mod  over r@ xor 0< 2 pick 0<> and  tuck + -rot r> and + swap ; inline
: /f ( n n -- quot )  tuck /mod -rot tuck xor 0< swap 0<> and + ; inline
: modf ( n n -- rem )  tuck mod  2dup xor 0< over 0<> and rot and + ; inline
: */modf ( n n n -- rem quot )  >r m* r> fm/mod ;
: */f ( n n n -- quot )  */modf nip ;
synonym /s /  synonym mods mod  synonym /mods /mod  synonym */s */  synonym */mods */mod
: u/mod ( u u -- rem quot )  0 swap um/mod ; inline
: u/ ( u u -- quot )  u/mod nip ; inline
: umod ( u u -- rem )  u/mod drop ; inline
: u*/mod ( u u u -- rem quot )  >r um* r> um/mod ;
: u*/ ( u u u -- quot )  u*/mod nip ;
: ud/mod ( ud u -- rem ud )  >r 0 r@ um/mod r> swap >r um/mod r> ;

: dlshift ( d u -- d )
   dup 63 > if 64 - nip lshift 0 swap exit then
   >r r@ lshift over 64 r@ - rshift or  swap r> lshift swap ;
: drshift ( ud u -- ud )
   dup 63 > if 64 - rshift nip 0 exit then
   >r swap r@ rshift over 64 r@ - lshift or  swap r> rshift ;
: darshift ( d u -- d )
   dup 63 > if 64 - arshift nip s>d exit then
   >r swap r@ rshift over 64 r@ - lshift or  swap r> arshift ;
: rol ( x u -- x )  63 and 2dup lshift -rot 64 swap - rshift or ; inline
: ror ( x u -- x )  negate rol ; inline
: drol ( d u -- d )  127 and >r 2dup r@ dlshift 2swap 128 r> - drshift  rot or -rot or swap ;
: dror ( d u -- d )  negate drol ;
: lrol ( x u -- x )  31 and swap $FFFFFFFF and $100000001 * swap lshift 32 rshift ; inline
: lror ( x u -- x )  negate lrol ; inline
: wrol ( x u -- x )  15 and swap $FFFF and $10001 * swap lshift 16 rshift $FFFF and ; inline
: wror ( x u -- x )  negate wrol ; inline
: log2 ( u -- n )  -1 swap begin dup while 1 rshift swap 1+ swap repeat drop ;
: pow2? ( u -- flag )  dup dup 1- and 0= swap 0<> and ;
: >pow2 ( u -- u )  dup if 1- log2 1+ 1 swap lshift then ;
: ctz ( x -- u )  dup 1- swap invert and log2 1+ ;

\ The generator is SplitMix64. Its sequence is not Gforth's.
internal
variable random-state

external
: seed! ( x -- )  random-state ! ;
: rnd ( -- x )
   random-state @ $9E3779B97F4A7C15 + dup random-state !
   dup 30 rshift xor $BF58476D1CE4E5B9 *  dup 27 rshift xor $94D049BB133111EB *  dup 31 rshift xor ;
: random ( u -- u )  rnd um* nip ;

\ Memory

8 constant cell
2 constant /w
4 constant /l
8 constant /x
0 constant nil
: cell- ( addr -- addr )  8 - ; inline
: cell/ ( n -- n )  3 arshift ; inline
: char- ( addr -- addr )  1- ; inline
synonym char/ chars
: th ( addr u -- addr )  cells + ; inline
: th@ ( addr u -- x )  th @ ; inline
: th! ( x addr u -- )  th ! ; inline
synonym float/ cell/  synonym dfloat/ cell/
: sfloat/ ( n -- n )  2 arshift ; inline
: on ( addr -- )  true swap ! ; inline
: off ( addr -- )  false swap ! ; inline
: !@ ( x addr -- x )  dup @ -rot ! ; inline
: +!@ ( n addr -- x )  dup @ -rot +! ; inline
: c+! ( n addr -- )  tuck c@ + swap c! ; inline
: w+! ( n addr -- )  tuck sw@ + swap w! ; inline
: l+! ( n addr -- )  tuck sl@ + swap l! ; inline
: and! ( x addr -- )  tuck @ and swap ! ; inline
: or! ( x addr -- )  tuck @ or swap ! ; inline
: c@+ ( addr -- addr char )  count ; inline
: cset ( mask addr -- )  tuck c@ or swap c! ;
: creset ( mask addr -- )  tuck c@ swap invert and swap c! ;
: ctoggle ( mask addr -- )  tuck c@ xor swap c! ;
: uw@ ( addr -- u )  sw@ $FFFF and ; inline
: ul@ ( addr -- u )  sl@ $FFFFFFFF and ; inline
synonym w@ uw@  synonym l@ ul@  synonym x@ @  synonym x! !  synonym x, ,
: c>s ( x -- n )  56 lshift 56 arshift ; inline
: w>s ( x -- n )  48 lshift 48 arshift ; inline
: l>s ( x -- n )  32 lshift 32 arshift ; inline
: wbe ( x -- x )  8 wrol ; inline
: lbe ( x -- x )  dup wbe 16 lshift swap 16 rshift wbe or ;
: xbe ( x -- x )  dup lbe 32 lshift swap 32 rshift lbe or ;
: wle ( x -- x )  $FFFF and ; inline
: lle ( x -- x )  $FFFFFFFF and ; inline
synonym xle noop  synonym x>s noop  synonym w>< wbe  synonym l>< lbe  synonym x>< xbe
: be-uw@ ( addr -- u )  uw@ wbe ;
: be-ul@ ( addr -- u )  ul@ lbe ;
: be-ux@ ( addr -- u )  @ xbe ;
: be-w! ( x addr -- )  swap wbe swap w! ;
: be-l! ( x addr -- )  swap lbe swap l! ;
: be-x! ( x addr -- )  swap xbe swap ! ;
synonym le-uw@ uw@  synonym le-ul@ ul@  synonym le-ux@ @
synonym le-w! w!    synonym le-l! l!    synonym le-x! !

: naligned ( addr n -- addr )  tuck 1- + swap negate and ;
synonym nalign naligned  synonym *aligned naligned
: *align ( n -- )  here swap naligned here - allot ;
synonym maxalign align  synonym maxaligned aligned  synonym cfalign align
synonym xalign align    synonym xaligned aligned    synonym cfaligned aligned
synonym lalign sfalign  synonym laligned sfaligned
: waligned ( addr -- addr )  2 naligned ; inline
: walign ( -- )  2 *align ;
: ->here ( addr -- )  here - allot ;
: 2, ( x x -- )  , , ;
: linked ( list -- )  here swap !@ , ;
: reserve-mem ( u -- addr )  allocate throw ;
: mem, ( addr u -- )  bytes, ;
: save-mem-dict ( addr u -- addr u )  here over 2swap bytes, ;
: save-mem ( addr u -- addr u )  dup allocate throw swap 2dup 2>r move 2r> ;
: extend-mem ( addr u more -- end addr u )
   over >r + dup >r resize throw r>  over r> + -rot ;
: free-mem-var ( addr -- )  dup 2@ drop free throw  0 0 rot 2! ;
: usable-dictionary-end ( -- addr )  dp-limit ;
synonym dictionary-end usable-dictionary-end

\ Structures. A type is an alignment and a size.

: struct ( -- align size )  1 0 ;
: end-struct ( align size "name" -- )  over naligned 2constant ;
: field ( align offset align size "name" -- align offset )
   >r tuck naligned -rot max swap r> +field ;
8 8 2constant cell%     1 1 2constant char%     8 16 2constant double%
8 8 2constant float%    8 8 2constant dfloat%   4 4 2constant sfloat%
: %size ( align size -- size )  nip ; inline
: %alignment ( align size -- align )  drop ; inline
: %align ( align size -- )  drop *align ;
: %allot ( align size -- addr )  swap *align  here swap allot ;
: %allocate ( align size -- addr ior )  nip allocate ;
: %alloc ( align size -- addr )  %allocate throw ;
: 2field: ( offset "name" -- offset )  aligned 16 +field ;
: wfield: ( offset "name" -- offset )  2 naligned 2 +field ;
: lfield: ( offset "name" -- offset )  4 naligned 4 +field ;
synonym xfield: field:
: extend-structure ( size "name" -- addr size )  >r begin-structure drop r> ;

struct cell% field list-next end-struct list%

\ A buffer that grows is a length, an address and a capacity.
8 24 2constant buffer%
: init-buffer ( buffer -- )  24 erase ;
: adjust-buffer ( u buffer -- )
   2dup 16 + @ u> if  2dup cell+ @ swap resize throw over cell+ !  2dup 16 + !  then ! ;
