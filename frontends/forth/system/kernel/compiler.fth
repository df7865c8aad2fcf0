\ Laying down code.
\
\ The byte before an execution token tells `compile,` what to do: 0 to call it, `does-mark` to
\ push its body and call its DOES> code, `special-mark` to pass it to the word whose address is in
\ the four bytes before that, or else how many of its bytes to copy in line.

\G == The compiler and the text interpreter

internal
opcodes num0 lit8 lit16 lit32 lit64 call16 call32 label branch16 branch32 qbranch16 qnbranch16
opcodes exit string rpick roll do ?do loop +loop unloop >local local@ local! -locals emit key

254 constant special-mark
255 constant does-mark
: code-field ( -- )  0 c,  here latest @ 12 + l! ;
\ The latest word must call no other, because calls are relative.
: inline ( -- )  latest @ name>xt  here over - 1-  swap 1- c! ;

: short? ( n -- flag )  $8000 + $10000 u< ; inline
: literal, ( n -- )
   dup 0= if drop op-num0 c, exit then
   dup $80 + $100 u< if 8 lshift op-lit8 or w, exit then
   dup short? if op-lit16 c, w, exit then
   dup $80000000 + $100000000 u< if op-lit32 c, l, exit then
   op-lit64 c, , ;

: call, ( addr -- )
   here - 3 -  dup short? if op-call16 c, w, exit then  op-call32 c, 2 - l, ;

external
\G Appends the work of a word to the open definition.
: compile, ( xt -- )
   dup 1- c@  dup 0= if drop call, exit then
   dup special-mark < if bytes, exit then
   does-mark = if dup 5 bytes,  6 + dup sl@ + call, exit then
   dup 5 - sl@ execute ;

internal
\ The locals of a definition form a tree in `local-names`. A scope is the offset of a node, and
\ holds the locals from there up to the root at offset 0:
\
\   | parent: 4 | cells on the locals stack: 1 | kind: 1 | expired: 1 | length: 1 | name |
\
\ `scope` is that of the code at `here`, and `#locals` its cells.
variable scope
variable scopes-used
: parent ( scope -- scope )  local-names + sl@ ; inline
: scope-cells ( scope -- n )  dup if local-names + 4 + c@ then ; inline
: scope! ( scope -- )  dup scope !  scope-cells #locals ! ;
: common-scope ( scope scope -- scope )
   begin 2dup <> while over scope-cells over scope-cells > if swap then parent repeat drop ;

\ Whether Gforth's behaviour wins where it differs.
variable is-gforth

\ A local that is still on the stack after the end of its control structure has expired: its name
\ then counts only if it means nothing else. In Gforth it lives on.
: expire ( inner outer -- )
   begin 2dup <> while  swap is-gforth @ 0= over local-names + 6 + c!  parent swap repeat 2drop ;

: -locals, ( n -- )  dup 0> if op--locals c, c, exit then drop ;
: keep-locals ( scope -- )
   dup scope @ = if drop exit then  #locals @ over scope-cells - -locals,  scope! ;

\ The address after the latest jump or exit, which control cannot reach from above.
variable dead-end
: dead ( -- )  here dead-end ! ; inline
: exit, ( -- )  #locals @ -locals,  op-exit c,  dead ;

\ An entry of the control-flow stack is an address under a tag: its kind plus its scope.
\ Programs for Gforth count the cells, so in its dialect one more lies between the two, and two
\ more in the entry of a colon definition.
$5C100000 constant colon-kind
$5C200000 constant orig-kind
$5C300000 constant dest-kind
$5C400000 constant do-kind
$5C500000 constant case-kind
$5C600000 constant try-kind
$5C700000 constant scope-kind
$5C800000 constant quotation-kind
: widen ( x -- x | 0 x )  is-gforth @ if 0 swap then ;
: narrow ( x | 0 x -- x )  is-gforth @ if nip then ;
: tag ( kind -- tag )  scope @ + widen ;
\ An entry that does not fit stays on top at the throw, so that the host can say what opened it.
: ?tag ( tag kind -- scope )  2dup - scopes-used @ u> if drop -22 throw then  - narrow ;

: label, ( -- addr )  here op-label c, ;
: jump, ( opcode -- operand )  here 3 allot  tuck c!  1+ 0 over w! ;
: aim ( target operand -- )  tuck -  dup short? 0= if -256 throw then  swap w! ;
: land ( operand -- )  label, swap aim ;

: forward, ( opcode -- orig )  jump, orig-kind tag ;

\ Where two paths meet, each drops the locals that the other lacks.
: resolve ( orig -- )
   orig-kind ?tag  dup scope @ = if drop land exit then
   dup scope @ common-scope
   dead-end @ here = if over swap expire scope! land exit then
   dup keep-locals  2dup = if 2drop land exit then
   op-branch16 jump, >r  rot land  swap scope-cells swap scope-cells - -locals,  r> land ;

: outer-scope ( tag kind -- scope )  ?tag  dup dup scope @ common-scope <> if -22 throw then ;
: back, ( addr tag kind opcode -- )  >r outer-scope keep-locals  r> jump, aim ;

\ The `#locals` of the innermost open DO, or -1.
variable loop-locals
\ What RECURSE calls.
variable self

external
\G Starts interpreting in the middle of a definition.
: [ ( -- )  0 state ! ; immediate
\G Starts compiling again.
: ] ( -- )  -1 state ! ;

internal
: open-code ( -- )  here self !  0 scope !  0 #locals !  -1 loop-locals !  0 dead-end !  ] ;
: open-latest ( -- colon-sys )
   latest @ dup defining !  8 scopes-used !  colon-kind widen widen open-code ;
: open-definition ( addr u -- colon-sys )  header code-field open-latest ;
\ An xt ( nt -- nt ) that is told of each colon definition before the search can find it, or 0.
variable 'defined
: close-code ( colon-sys -- nt )
   dup colon-kind <> if -22 throw then  narrow narrow drop  exit,  0 scope !  0 #locals ! ;

external
\G ; ( -- ) Ends a definition, and lets the search find it.
: ; ( colon-sys -- )
   close-code  'defined @ if 'defined perform then  finish  0 state ! ; immediate compile-only
