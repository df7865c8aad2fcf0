\ The Core word set, less what the kernel has. QUIT is in start.fth.

\ Compiling

: ' ( "name" -- xt )  next-word name>xt ;
: literal ( x -- )  literal, ; immediate compile-only
: ['] ( "name" -- )  ' literal, ; immediate compile-only
: char ( "name" -- char )  next-name drop c@ ;
: [char] ( "name" -- )  char literal, ; immediate compile-only
: recurse ( -- )  latest @ name>xt call, ; immediate compile-only
: exit ( -- )  exit, ; immediate compile-only

: if ( -- orig )  op-qnbranch16 forward, ; immediate compile-only
: then ( orig -- )  resolve ; immediate compile-only
: else ( orig -- orig )  op-branch16 forward, 2swap resolve ; immediate compile-only
: begin ( -- dest )  label, dest-kind tag ; immediate compile-only
: until ( dest -- )  dest-kind op-qnbranch16 back, ; immediate compile-only
: while ( dest -- orig dest )  op-qnbranch16 forward, 2swap ; immediate compile-only
: repeat ( orig dest -- )  dest-kind op-branch16 back, resolve ; immediate compile-only

\ A dual word looks at STATE to tell which of its two meanings is wanted. Its compilation
\ semantics are therefore to run it in compilation state, whatever the state is.
internal
: dual ( -- )  immediate dual-flag flag! ;
: as-compiling ( xt -- )  state @ >r  ] execute  r> state ! ;
: compiler ( nt -- xt xt )
   dup name>xt swap flags  dup dual-flag and if drop ['] as-compiling exit then
   immediate-flag and if ['] execute else ['] compile, then ;

external
: postpone ( "name" -- )
   next-word compiler  dup ['] execute = if drop else swap literal, then compile,
; immediate compile-only

\ Defining words
\
\ The code of a word made by CREATE takes 10 bytes: `lit32 body`, then `exit` and padding, which
\ DOES> replaces with a `branch32`.

: constant ( x "name" -- )
   next-name header code-field literal, op-exit c, inline reveal ;

internal
: created ( addr u -- )
   header  here 11 + negate 7 and  here over 0 fill allot  code-field
   op-lit32 c, here 9 + l, op-exit c, inline 0 l,  created-flag flag! reveal ;
: does ( addr -- )
   latest @ flags created-flag and 0= if -31 throw then
   latest @ name>xt  does-mark over 1- c!  op-branch32 over 5 + c!  6 + tuck - swap l! ;

external
: create ( "name" -- )  next-name created ;
: variable ( "name" -- )  create 0 , ;
: >body ( xt -- addr )  10 + ; inline
: does> ( colon-sys -- colon-sys )
   op-lit32 c, here >r 0 l,  ['] does compile,  2dup close-code  here r> l!
; immediate compile-only

\ Counted loops
\
\ The jumps out of a loop are chained through their operands, each holding the distance back to
\ the one before, until LOOP knows where they go.

internal
variable leaves
: open-loop ( operand | 0 -- do-sys )
   leaves @ loop-locals @ rot leaves !  #locals @ loop-locals !  here do-kind tag ;
: close-loop ( do-sys opcode -- )
   do-kind swap back,
   leaves @ ?dup if
      label, >r  begin dup sw@  r@ 2 pick aim  ?dup while - repeat  r> 2drop
   then  op-unloop c,  loop-locals ! leaves ! ;

external
: do ( -- do-sys )  op-do c, 0 open-loop ; immediate compile-only
: loop ( do-sys -- )  op-loop close-loop ; immediate compile-only
: +loop ( do-sys -- )  op-+loop close-loop ; immediate compile-only
: leave ( -- )
   loop-locals @ 0< if -22 throw then
   #locals @ loop-locals @ - -locals,  op-branch16 jump,
   leaves @ if dup dup leaves @ - + over aim then  leaves ! ; immediate compile-only
: i ( -- n )  r@ ; inline compile-only
: j ( -- n )  [ op-rpick c, 2 c, ] ; inline compile-only

\ Stacks, memory and arithmetic

32 constant bl
: 2over ( a b c d -- a b c d a b )  3 pick 3 pick ; inline
: 2* ( x -- x )  1 lshift ; inline
: 2/ ( x -- x )  1 arshift ; inline
: 2@ ( addr -- x x )  dup cell+ @ swap @ ; inline
: 2! ( x x addr -- )  tuck ! cell+ ! ; inline
: char+ ( addr -- addr )  1+ ; inline
: chars ( n -- n ) ;
: aligned ( addr -- addr )  7 + -8 and ; inline
: align ( -- )  here aligned here - allot ;

: s>d ( n -- d )  dup 0< ; inline
: m* ( n n -- d )  2dup 0< and >r  over 0< over and >r  um* r> - r> - ;
: dabs ( d -- ud )  dup 0< if dnegate then ;
: sm/rem ( d n -- rem quot )
   >r over 0< over = if drop r> /mod exit then  r>
   2dup xor >r over >r  abs >r dabs r> um/mod
   swap r> 0< if negate then  swap r> 0< if negate then ;
: fm/mod ( d n -- rem quot )
   dup >r sm/rem  over if over r@ xor 0< if 1- swap r@ + swap then then  r> drop ;
: */mod ( n n n -- rem quot )  >r m* r> sm/rem ;
: */ ( n n n -- quot )  */mod nip ;

\ Text

: type ( addr u -- )  dup 0> if bounds do i c@ emit loop exit then 2drop ;
: cr ( -- )  10 emit ; inline
: space ( -- )  bl emit ; inline
: spaces ( n -- )  begin dup 0> while space 1- repeat drop ;

\ Keeps what fits of one line. The flag is false if the input had ended.
internal
variable hosted
: read-keys ( addr u -- u flag )
   >r 0 begin key  dup 10 <> over 0< 0= and while
      dup 8 = over 127 = or hosted @ 0= and if drop 1- 0 max else
      dup 13 <> 2 pick r@ < and if >r 2dup + r> swap c! 1+ else drop then then
   repeat  r> drop  0< 0= over 0> or  rot drop ;

external
: accept ( addr u -- u )  read-keys drop ;

internal
$FFFF constant longest-string
: ?string ( u -- u )  dup longest-string u> if -18 throw then ;
: string, ( addr u -- )  ?string op-string c, dup w, bytes, ;

\ Strings that are parsed while interpreting take turns in a ring that holds at least two.
variable ring-used
: transient ( u -- addr )
   ?string  dup ring-used @ + $30000 > if 0 ring-used ! then
   ring-used @ strings +  swap ring-used +! ;
: keep-string ( addr u -- | addr u )
   state @ if string, exit then  dup transient swap 2dup >r >r move r> r> ;

external
: s" ( "text" -- | addr u )  [char] " parse keep-string ; dual
: ." ( "text" -- )  [char] " parse  state @ if string, postpone type else type then ; dual

internal
create word-buffer 257 allot
: ?counted ( u -- u )  dup 255 u> if -18 throw then ;
: skip-delimiters ( char -- )
   >r parse-area swap begin 2dup > while dup c@ r@ = while 1+ repeat then
   'source @ - >in !  r> 2drop ;

external
: word ( char "text" -- addr )
   dup bl = if drop parse-name else dup skip-delimiters parse then
   ?counted dup word-buffer c!  tuck word-buffer 1+ swap move
   word-buffer 1+ + bl swap c!  word-buffer ;

internal
: found ( nt -- xt 1 | xt -1 )  dup name>xt swap flags immediate-flag and if 1 else -1 then ;

external
: find ( addr -- addr 0 | xt 1 | xt -1 )  dup count find-name dup if nip found then ;

\ Numbers

: decimal ( -- )  10 base ! ;
: >number ( ud addr u -- ud addr u )  base @ radix ! digits ;

internal
512 constant /hold
create hold-start /hold allot
here constant hold-end
variable held

external
: <# ( -- )  hold-end held ! ;
: hold ( char -- )
   held @ 1-  dup hold-start < if -17 throw then  dup held ! c! ;
: #> ( ud -- addr u )  2drop held @ hold-end over - ;
: sign ( n -- )  0< if [char] - hold then ;
: # ( ud -- ud )
   dup if 0 base @ um/mod else 0 then >r  base @ um/mod
   swap dup 9 > 7 and + [char] 0 + hold  r> ;
: #s ( ud -- 0 0 )  begin # 2dup or 0= until ;

internal
: d>text ( d -- addr u )  tuck dabs <# #s rot sign #> ;

external
: . ( n -- )  s>d d>text type space ;
: u. ( u -- )  0 d>text type space ;

\ Input sources
\
\ The eight cells from 'token on describe the input. Those of outer inputs wait in `inputs`.

internal
: outer-input ( -- addr )  #inputs @ 6 lshift inputs + ;
: push-input ( addr u id -- )
   #inputs @ 1023 > if -257 throw then
   'token outer-input 8 cells move  1 #inputs +!
   'source-id ! #source ! 'source !  0 >in !  rdepth 1- input-rdepth ! ;
: pop-input ( -- )
   source-id 0> if source-id 0 0 0 host-close 2drop then
   -1 #inputs +!  outer-input 'token 8 cells move ;
: unwind-inputs ( n -- )  0 max begin dup #inputs @ < while pop-input repeat drop ;

external
: evaluate ( addr u -- )  -1 push-input interpret pop-input ;

: abort ( -- )  -1 throw ;

internal
: ?abort ( flag addr u -- )  rot if -2 throw-about then 2drop ;

external
: abort" ( "text" -- )  [char] " parse string, postpone ?abort ; immediate compile-only

\ The answers of ENVIRONMENT? are the words of list 3.
: environment? ( addr u -- false | ... true )
   2dup hash 3 + lookup dup if name>xt execute -1 then ;

3 current !
255 constant /counted-string
/hold constant /hold
$10000 constant /pad
8 constant address-unit-bits
0 constant floored
255 constant max-char
-1 1 rshift constant max-n
-1 constant max-u
: max-d  -1 -1 1 rshift ;
: max-ud  -1 -1 ;
: stack-cells  1 0 0 0 host-memory if drop 1024 then ;
: return-stack-cells  1 0 0 0 host-memory if drop 1024 then ;
255 constant #locals
16 constant wordlists
-1 constant core
-1 constant core-ext
external
