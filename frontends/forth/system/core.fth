\ The Core word set, less what the kernel has. QUIT is in start.fth.

\ Compiling

: ' ( "name" -- xt )  next-word name>xt ;
: literal ( x -- )  literal, ; immediate compile-only
: ['] ( "name" -- )  ' literal, ; immediate compile-only
: char ( "name" -- char )  next-name drop c@ ;
: [char] ( "name" -- )  char literal, ; immediate compile-only
: recurse ( -- )  self @ call, ; immediate compile-only

\ Starts a word that `xt` compiles.
internal
: special: ( xt "name" -- colon-sys )
   new-name header  l, code-field  special-mark here 1- c!  open-latest ;
: compile-exit ( xt -- )  drop exit, ;

external
' compile-exit special: exit ( -- )  r> drop ; compile-only

: ahead ( -- orig )  op-branch16 forward, dead ; immediate compile-only
: if ( -- orig )  op-qnbranch16 forward, ; immediate compile-only
: then ( orig -- )  resolve ; immediate compile-only

internal
: cs-cells ( -- u )  2 is-gforth @ - ;
: cs-swap ( entry entry -- entry entry )  is-gforth @ if 5 roll 5 roll 5 roll exit then 2swap ;

external
: else ( orig -- orig )  op-branch16 forward, dead cs-swap resolve ; immediate compile-only
: begin ( -- dest )  label, dest-kind tag ; immediate compile-only
: while ( dest -- orig dest )  op-qnbranch16 forward, cs-swap ; immediate compile-only
: again ( dest -- )  dest-kind op-branch16 back, dead ; immediate compile-only
: repeat ( orig dest -- )  dest-kind op-branch16 back, dead resolve ; immediate compile-only
: until ( dest -- )
   dest-kind outer-scope  dup scope @ = if drop op-qnbranch16 jump, aim exit then
   op-qbranch16 jump, >r  #locals @ over scope-cells - -locals,  scope @ swap expire
   op-branch16 jump, aim  r> land ; immediate compile-only

\ A dual word looks at STATE to tell which of its two meanings is wanted. Its compilation
\ semantics are therefore to run it in compilation state, whatever the state is.
internal
: dual ( -- )  immediate dual-flag flag! ;
: as-compiling ( xt -- )  state @ >r  ] execute  r> state ! ;
: compiler ( nt -- xt xt )
   dup name>xt swap flags  dup dual-flag and if drop ['] as-compiling exit then
   immediate-flag and if ['] execute else ['] compile, then ;

external
: postpone, ( xt xt -- )  dup ['] execute = if drop else swap literal, then compile, ;
: postpone ( "name" -- )  next-word compiler postpone, ; immediate compile-only

\ Defining words
\
\ The code of a word made by CREATE takes two cells, as programs for Gforth expect: `lit32 body`,
\ then `exit` and padding, which DOES> replaces with a `branch32`.

\ A constant of the system has no body. start.fth gives programs one that has.
internal
: constant ( x "name" -- )  new-name header code-field literal, op-exit c, inline reveal ;

: created ( addr u -- )
   header  here 17 + negate 7 and  here swap 17 + dup allot  2dup 0 fill  + 16 -
   dup latest @ 12 + l!  op-lit32 8 lshift 5 or over 1- w!  here over 1+ l!  op-exit swap 5 + c!
   created-flag flag! reveal ;
: does ( addr -- )
   latest @ flags created-flag and 0= if -31 throw then
   latest @ name>xt  does-mark over 1- c!  op-lit32 over c!  dup 16 + over 1+ l!
   op-branch32 over 5 + c!  6 + tuck - swap l! ;

\ Makes the latest CREATE go on with the code of `xt`, four bytes at most, all copied in line.
: extend ( xt -- )
   dup 1- c@  latest @ name>xt >r  dup 5 + r@ 1- c!  1+ r> 5 + swap move ;

\ What is compiled between these two, nine bytes at most, replaces the code of the latest CREATE.
: recode ( -- addr )  here  latest @ dup defining !  name>xt dp ! ;
: recoded ( addr -- )  op-exit c, inline  dp !  0 defining ! ;

\ Ends the code so far, and leaves the definition open for more.
: close-part ( colon-sys -- colon-sys )  close-code colon-kind widen widen ;

external
: create ( "name" -- )  new-name created ;
: variable ( "name" -- )  create 0 , ;
: >body ( xt -- addr )  16 + ; inline
: does> ( colon-sys -- colon-sys )
   op-lit32 c, here >r 0 l,  ['] does compile,  close-part  here r> l!
; immediate compile-only

\ Values and deferred words. TO and IS are in core-ext.fth.

internal
\ An xt that tells of a deferred word with no action, in place of the exception, or 0.
variable 'unset
: unset ( -- )  'unset @ if 'unset perform else -258 throw then ;

external
: value ( x "name" -- )  create , ['] @ extend value-kind flag! ;
: defer ( "name" -- )  create ['] unset , ['] perform extend defer-kind flag! ;
: defer@ ( xt -- xt )  >body @ ; inline
: defer! ( xt xt -- )  >body ! ; inline

\ Counted loops
\
\ The jumps out of a loop are chained through their operands, each holding the distance back to
\ the one before, until LOOP knows where they go.

internal
variable leaves
\ On top of the do-sys of a loop that knows its own step, over an xt that closes it.
$5C900000 constant stepped-kind
: open-loop ( operand | 0 -- do-sys )
   leaves @ loop-locals @ rot leaves !  #locals @ loop-locals !  here do-kind tag ;
: land-leaves ( x x -- )
   leaves @ ?dup if
      label, >r  begin dup sw@  r@ 2 pick aim  ?dup while - repeat  r> 2drop
   then  loop-locals ! leaves ! ;
: close-loop ( do-sys opcode -- )
   do-kind swap back,  land-leaves op-unloop c, ;

external
: do ( -- do-sys )  op-do c, 0 open-loop ; immediate compile-only
: loop ( do-sys -- )  dup stepped-kind = if drop execute else op-loop close-loop then ;
immediate compile-only
: +loop ( do-sys -- )  op-+loop close-loop ; immediate compile-only
: leave ( -- )
   loop-locals @ 0< if -22 throw then
   #locals @ loop-locals @ - -locals,  op-branch16 jump,
   leaves @ if dup dup leaves @ - + over aim then  leaves !  dead ; immediate compile-only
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

1 constant stdin
2 constant stdout
3 constant stderr
stdin value infile-id
stdout value outfile-id

internal
: put ( char -- )  [ op-emit c, ] ; inline
: get ( -- char | -1 )  [ op-key c, ] ; inline
: put-text ( addr u -- )  dup if bounds do i c@ put loop else 2drop then ;

\ A window is a part of a file that the host has put in memory, as src/host/windows.rs explains.
: writing ( -- window )  windows ; inline
: reading ( -- window )  windows $1000 + ; inline
: window-next ( window -- addr )  cell+ ; inline
: window-rest ( fileid window -- addr u )
   tuck @ =  swap window-next 2@ tuck - rot and ; inline

\ The count grows last, so that a run that stops half way leaves no stray bytes in the file.
: write ( addr u fileid newline? -- ior )
   over writing window-rest 4 pick u> if
      rot drop swap >r  swap 2dup + >r move  10 r@ c!  r> r> + writing window-next !  0 exit
   then drop
   over stdout = 3 pick 256 u< and if nip >r put-text r> if 10 put then 0 exit then
   host-write nip ;

external
: emit-file ( char fileid -- ior )  swap byte-buffer c!  byte-buffer 1 rot 0 write ;
: (emit) ( char -- )  outfile-id stdout = if put exit then  outfile-id emit-file throw ;
: (type) ( addr u -- )
   dup 1 < if 2drop exit then
   outfile-id stdout = if put-text exit then  outfile-id 0 write throw ;
\ These are called and not copied in line, so that a listing shows their names.
defer emit  ' (emit) ' emit defer!  0 ' emit 1- c!
defer type  ' (type) ' type defer!  0 ' type 1- c!
internal
create line-end 10 c,

external
: newline ( -- addr u )  line-end 1 ; inline
: cr ( -- )  newline type ;
: space ( -- )  bl emit ;
: spaces ( n -- )  begin dup 0> while space 1- repeat drop ;

\ Keeps what fits of one line. The flag is false if the input had ended.
internal
variable hosted
\ Whether standard input is a keyboard, whose keys the host gives only when asked for one.
variable is-terminal
: read-keys ( addr u -- u flag )
   >r 0 begin get  dup 10 <> over 0< 0= and while
      dup 8 = over 127 = or hosted @ 0= and if drop 1- 0 max else
      dup 13 <> 2 pick r@ < and if >r 2dup + r> swap c! 1+ else drop then then
   repeat  r> drop  0< 0= over 0> or  rot drop ;

external
: accept ( addr u -- u )
   infile-id stdin = if read-keys drop exit then  infile-id 0 host-read-line throw 0 max ;

internal
$FFFF constant longest-string
: ?string ( u -- u )  dup longest-string u> if -18 throw then ;
: string, ( addr u -- )  ?string op-string c, dup w, bytes, ;

\ Strings that are parsed while interpreting follow one another in a chunk. When that is full,
\ the word in 'new-chunk finds another or, failing that, lets the same one be used again.
$20000 constant /chunk
variable chunk
variable chunk-used
variable 'new-chunk
strings chunk !
: transient ( u -- addr )
   ?string  dup chunk-used @ + /chunk > if 'new-chunk perform  0 chunk-used ! then
   chunk-used @ chunk @ +  swap chunk-used +! ;
\ Gives back what the latest transient string has from `addr` on.
: release ( addr -- )  chunk @ - chunk-used ! ;
: keep-string ( addr u -- | addr u )
   state @ if string, exit then  dup transient swap 2dup >r >r move r> r> ;

external
: s" ( "text" -- | addr u )  [char] " parse-byte keep-string ; dual
: ." ( "text" -- )  [char] " parse-byte  state @ if string, postpone type else type then ; dual

internal
: ?counted ( u -- u )  dup 255 u> if -18 throw then ;
\ Gforth leaves the text of WORD at `here`, where a program can keep it with ALLOT.
: word-place ( -- addr )  is-gforth @ here 257 + dp-limit < and if here else word-buffer then ;
: skip-delimiters ( char -- )
   >r parse-area swap begin 2dup > while dup c@ r@ = while 1+ repeat then
   'source @ - >in !  r> 2drop ;

external
: word ( char "text" -- addr )
   dup bl = if drop parse-name else dup skip-delimiters parse-byte then
   ?counted word-place >r  tuck r@ 1+ swap move  dup r@ c!  r@ 1+ + bl swap c!  r> ;

internal
: found ( nt -- xt 1 | xt -1 )  dup name>xt swap flags immediate-flag and if 1 else -1 then ;

external
: find ( addr -- addr 0 | xt 1 | xt -1 )  dup count find-name dup if nip found then ;

\ Numbers

: decimal ( -- )  10 base ! ;
: >number ( ud addr u -- ud addr u )  base @ radix ! digits ;

\ Pictured output grows down from `hold-end`. The words that print a number have a buffer of
\ their own just above the program's, so that they leave its text alone.
internal
512 constant /hold
create hold-start /hold allot
here constant hold-top
136 allot
here constant print-top
variable hold-end
variable held
hold-top dup hold-end ! held !

external
: <# ( -- )  hold-top dup hold-end ! held ! ;
: hold ( char -- )
   held @ 1-  dup hold-start < if -17 throw then  dup held ! c! ;
: #> ( ud -- addr u )  2drop held @ hold-end @ over - ;
: sign ( n -- )  0< if [char] - hold then ;
: # ( ud -- ud )
   dup if 0 base @ um/mod else 0 then >r  base @ um/mod
   swap dup 9 > 7 and + [char] 0 + hold  r> ;
: #s ( ud -- 0 0 )  begin # 2dup or 0= until ;

internal
: signed>text ( ud n -- addr u )
   held @ >r  print-top held !  >r #s 2drop r> sign  held @ print-top over -  r> held ! ;
: d>text ( d -- addr u )  tuck dabs rot signed>text ;

external
: . ( n -- )  s>d d>text type space ;
: u. ( u -- )  0 d>text type space ;

\ Input sources
\
\ The eight cells from 'token on describe the input. Those of outer inputs wait in `inputs`, and
\ their values of BLK just below it.

internal
: outer-input ( -- addr )  #inputs @ 6 lshift inputs + ;
: outer-blk ( -- addr )  inputs #inputs @ 1+ cells - ;
: push-input ( addr u id -- )
   #inputs @ 1023 > if -257 throw then
   'token outer-input 8 cells move  blk @ outer-blk !  0 blk !  1 #inputs +!
   'source-id ! #source ! 'source !  0 >in !  rdepth 1- input-rdepth ! ;
: pop-input ( -- )
   source-id 0> if source-id 0 0 0 host-close 2drop then
   -1 #inputs +!  outer-input 'token 8 cells move  outer-blk @ blk ! ;
: unwind-inputs ( n -- )  0 max begin dup #inputs @ < while pop-input repeat drop ;

external
: evaluate ( addr u -- )  -1 push-input interpret pop-input ;

: abort ( -- )  -1 throw ;

internal
: ?abort ( flag addr u -- )  rot if -2 throw-about then 2drop ;

external
: abort" ( "text" -- )  [char] " parse-byte string, postpone ?abort ; immediate compile-only

\ The answers of ENVIRONMENT? are the words of list 3.
: environment? ( addr u -- false | ... true )
   3 find-name-in dup if name>xt execute -1 then ;

3 current !
255 constant /counted-string
/hold constant /hold
$10000 constant /pad
8 constant address-unit-bits
: floored  is-gforth @ ;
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
