\ The machine's instructions as words, and the division of memory.
\
\ The files of this folder are read by the cross-compiler, which knows only the few directives
\ listed in machine/src/cross.rs. They hold just enough for the system to compile the rest.
\
\ A word that starts with `fast-NAME if exit then` offers its work to the machine, which may do
\ just what the rest of the word would. machine/src/shortcut has the hosted machine's versions.

external
primitives 1+ 1- negate abs + - * / mod /mod um* um/mod min max
primitives dup drop swap rot -rot over nip pick depth
primitives @ ! +! c@ c! sc@ sw@ w! sl@ l! move fill
primitives 0= 0< 0> = <> < > <= >= u<
primitives and or xor invert lshift rshift arshift
primitives execute
primitives fdup fdrop fswap fover frot fpick fdepth s>f f>s
primitives f+ f- f* f/ f= f< f<= fnegate fabs fsqrt floor ftrunc fround fmod f** fatan2
primitives fexp fexpm1 fln flnp1 flog fsin fcos ftan fasin facos fatan
primitives fsinh fcosh ftanh fasinh facosh fatanh
primitives >r compile-only
primitives r> compile-only
primitives r@ compile-only
primitives unloop compile-only
internal
primitives roll depth! rdepth rdepth! ldepth ldepth! halt
primitives bits>f f>bits single>f f>single fdepth!

external
: 2dup ( a b -- a b a b )  over over ; inline
: 2drop ( a b -- )  drop drop ; inline
: 2swap ( a b c d -- c d a b )  3 roll 3 roll ; inline
: tuck ( a b -- b a b )  swap over ; inline
: ?dup ( x -- 0 | x x )  dup if dup then ; inline
: u> ( u u -- flag )  swap u< ; inline
: within ( x low high -- flag )  over - -rot - u> ; inline
: cells ( n -- n )  3 lshift ; inline
: cell+ ( addr -- addr )  8 + ; inline
: bounds ( addr u -- end addr )  over + swap ; inline
: /string ( addr u n -- addr u )  tuck - -rot + swap ; inline
: count ( addr -- addr u )  dup 1+ swap c@ ; inline
: dnegate ( d -- d )  invert swap negate tuck 0= - ;

: f@ ( addr -- ) ( F: -- r )  @ bits>f ; inline
: f! ( addr -- ) ( F: r -- )  f>bits swap ! ; inline
: perform ( addr -- )  @ execute ; inline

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
