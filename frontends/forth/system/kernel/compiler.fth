\ Laying down code.
\
\ The byte before an execution token tells `compile,` what to do: 0 to call it, `does-mark` to
\ push its body and call its DOES> code, or else how many of its bytes to copy in line.

internal
opcodes num0 lit8 lit16 lit32 lit64 call16 call32 label branch16 branch32 qnbranch16 exit
opcodes string rpick do ?do loop +loop unloop >local local@ local! -locals

255 constant does-mark
: code-field ( -- )  0 c,  here latest @ 12 + l! ;
: inline ( -- )  latest @ name>xt  here over - 1-  swap 1- c! ;

: short? ( n -- flag )  $8000 + $10000 u< ; inline
: literal, ( n -- )
   dup 0= if drop op-num0 c, exit then
   dup $80 + $100 u< if op-lit8 c, c, exit then
   dup short? if op-lit16 c, w, exit then
   dup $80000000 + $100000000 u< if op-lit32 c, l, exit then
   op-lit64 c, , ;

: call, ( addr -- )
   here - 3 -  dup short? if op-call16 c, w, exit then  op-call32 c, 2 - l, ;

external
: compile, ( xt -- )
   dup 1- c@  dup 0= if drop call, exit then
   dup does-mark = if drop dup 5 bytes,  6 + dup sl@ + call, exit then
   bytes, ;

internal
\ How many locals the code at `here` has on the locals stack.
variable #locals
: -locals, ( n -- )  dup 0> if op--locals c, c, exit then drop ;
: keep-locals ( n -- )  #locals @ over - -locals,  #locals ! ;
: exit, ( -- )  #locals @ -locals,  op-exit c, ;

\ An entry of the control-flow stack is an address under a tag: its kind plus `#locals`.
$5C0100 constant colon-kind
$5C0200 constant orig-kind
$5C0300 constant dest-kind
$5C0400 constant do-kind
$5C0500 constant case-kind
: tag ( kind -- tag )  #locals @ + ;
: ?tag ( tag kind -- #locals )  - dup 255 u> if -22 throw then ;

: label, ( -- addr )  here op-label c, ;
: jump, ( opcode -- operand )  c, here 0 w, ;
: aim ( target operand -- )  tuck -  dup short? 0= if -256 throw then  swap w! ;
: land ( operand -- )  label, swap aim ;

: forward, ( opcode -- orig )  jump, orig-kind tag ;

\ Where two paths meet, each drops the locals that the other lacks.
: resolve ( orig -- )
   orig-kind ?tag  dup #locals @ > if
      op-branch16 jump, >r  swap land  #locals @ - -locals,  r> land exit
   then keep-locals land ;

: back, ( addr tag kind opcode -- )
   >r ?tag  dup #locals @ > if -22 throw then  keep-locals  r> jump, aim ;

\ The `#locals` of the innermost open DO, or -1.
variable loop-locals

external
: [ ( -- )  0 state ! ; immediate
: ] ( -- )  -1 state ! ;

internal
: open-definition ( addr u -- colon-sys )
   header code-field  latest @ defining !
   0 #locals !  -1 loop-locals !  0 colon-kind  ] ;
: close-code ( colon-sys -- )  colon-kind ?tag 2drop  exit,  0 #locals ! ;

external
: ; ( colon-sys -- )
   close-code  latest @ name>string nip if reveal then  0 defining !  0 state ! ;
immediate compile-only
