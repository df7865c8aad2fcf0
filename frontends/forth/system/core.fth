\ The Core word set, less what the kernel has. QUIT is in start.fth.

\G == Core

\ Compiling

\G Gives the execution token of a word.
: ' ( "name" -- xt )  next-word name>xt ;
\G Compiles a cell that is on the stack now, so that the definition will push it.
: literal ( x -- )  literal, ; immediate compile-only
\G ['] ( "name" -- xt ) Is `'` for use in a definition: it takes the name while compiling.
: ['] ( "name" -- )  ' literal, ; immediate compile-only
\G Gives the first byte of the next word.
: char ( "name" -- char )  next-name drop c@ ;
\G [char] ( "name" -- char ) Is `char` for use in a definition: it takes the name while compiling.
: [char] ( "name" -- )  char literal, ; immediate compile-only
\G recurse ( ... -- ... ) Calls the word that is being defined.
: recurse ( -- )  self @ call, ; immediate compile-only

\ Starts a word that `xt` compiles.
internal
: special: ( xt "name" -- colon-sys )
   new-name header  l, code-field  special-mark here 1- c!  open-latest ;
: compile-exit ( xt -- )  drop exit, ;

external
\G Returns from the running word. Inside a counted loop, `unloop` must come first.
' compile-exit special: exit ( -- )  r> drop ; compile-only

\G ahead ( -- ) Jumps forward to the matching `then`.
: ahead ( -- orig )  op-branch16 forward, dead ; immediate compile-only
\G if ( flag -- ) Runs the code up to `else` or `then` only if the flag is not zero.
: if ( -- orig )  op-qnbranch16 forward, ; immediate compile-only
\G then ( -- ) Ends an `if` or an `else`.
: then ( orig -- )  resolve ; immediate compile-only

internal
: cs-cells ( -- u )  2 is-gforth @ - ;
: cs-swap ( entry entry -- entry entry )  is-gforth @ if 5 roll 5 roll 5 roll exit then 2swap ;

external
\G else ( -- ) Starts the code that runs if the flag of `if` was zero.
: else ( orig -- orig )  op-branch16 forward, dead cs-swap resolve ; immediate compile-only
\G begin ( -- ) Starts a loop, which `until`, `again` or `repeat` ends.
: begin ( -- dest )  label, dest-kind tag ; immediate compile-only
\G while ( flag -- ) Leaves a `begin` loop for the code after `repeat` if the flag is zero.
: while ( dest -- orig dest )  op-qnbranch16 forward, cs-swap ; immediate compile-only
\G again ( -- ) Goes back to `begin`, always.
: again ( dest -- )  dest-kind op-branch16 back, dead ; immediate compile-only
\G repeat ( -- ) Goes back to `begin`, and ends the loop of a `while`.
: repeat ( orig dest -- )  dest-kind op-branch16 back, dead resolve ; immediate compile-only
\G until ( flag -- ) Goes back to `begin` if the flag is zero.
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
\G Does what `postpone` does, for the two tokens that `name>compile` gives.
: postpone, ( xt xt -- )  dup ['] execute = if drop else swap literal, then compile, ;
\G Makes the open definition compile a word when it runs, or run it if it is immediate.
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
\G Defines a word that pushes the address of whatever is appended next.
: create ( "name" -- )  new-name created ;
\G constant ( x "name" -- ) Defines a word that pushes x.
\G aconstant ( addr "name" -- ) Is the same as `constant`. Defines a word that pushes an address.
\G Defines a word that pushes the address of a cell, which holds 0 at first.
: variable ( "name" -- )  create 0 , ;
\G Gives the address of the data of a word that `create` has made.
: >body ( xt -- addr )  16 + ; inline
\G does> ( -- addr ) Makes the latest `create`d word run the code that follows, with its address.
: does> ( colon-sys -- colon-sys )
   op-lit32 c, here >r 0 l,  ['] does compile,  close-part  here r> l!
; immediate compile-only

\ Values and deferred words. TO and IS are in core-ext.fth.

internal
\ An xt that tells of a deferred word with no action, in place of the exception, or 0.
variable 'unset
: unset ( -- )  'unset @ if 'unset perform else -258 throw then ;

external
\G Defines a word that pushes x, until `to` changes it.
: value ( x "name" -- )  create , ['] @ extend value-kind flag! ;
\G Defines a word that runs whatever `is` has last given it.
: defer ( "name" -- )  create ['] unset , ['] perform extend defer-kind flag! ;
\G Gives the action of a deferred word.
: defer@ ( xt -- xt )  >body @ ; inline
\G defer! ( action deferred -- ) Sets the action of a deferred word.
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
\G do ( limit index -- ) Starts a counted loop, which runs at least once.
: do ( -- do-sys )  op-do c, 0 open-loop ; immediate compile-only
\G loop ( -- ) Adds one to the index, and goes round again unless it has reached the limit.
: loop ( do-sys -- )  dup stepped-kind = if drop execute else op-loop close-loop then ;
immediate compile-only
\G +loop ( n -- ) Adds n to the index, and goes round unless it crosses between limit-1 and limit.
: +loop ( do-sys -- )  op-+loop close-loop ; immediate compile-only
\G Jumps out of the innermost counted loop.
: leave ( -- )
   loop-locals @ 0< if -22 throw then
   #locals @ loop-locals @ - -locals,  op-branch16 jump,
   leaves @ if dup dup leaves @ - + over aim then  leaves !  dead ; immediate compile-only
\G Gives the index of the innermost counted loop.
: i ( -- n )  r@ ; inline compile-only
\G Gives the index of the counted loop around the innermost.
: j ( -- n )  [ op-rpick c, 2 c, ] ; inline compile-only

\ Stacks, memory and arithmetic

\G bl ( -- char ) Gives the code of a space.
32 constant bl
\G Copies the second pair of cells to the top.
: 2over ( a b c d -- a b c d a b )  3 pick 3 pick ; inline
\G Doubles a number.
: 2* ( x -- x )  1 lshift ; inline
\G Halves a number, rounding down.
: 2/ ( x -- x )  1 arshift ; inline
\G Reads a pair of cells. The one at the address ends on top.
: 2@ ( addr -- x x )  dup cell+ @ swap @ ; inline
\G Stores a pair of cells. The top one goes to the address, and the other after it.
: 2! ( x x addr -- )  tuck ! cell+ ! ; inline
\G Moves an address on by one byte.
: char+ ( addr -- addr )  1+ ; inline
\G Gives the size of n characters in bytes, which is n.
: chars ( n -- n ) ;
\G Rounds an address up to a multiple of 8.
: aligned ( addr -- addr )  7 + -8 and ; inline
\G Moves `here` up to a multiple of 8.
: align ( -- )  here aligned here - allot ;

\G Converts a number to a double.
: s>d ( n -- d )  dup 0< ; inline
\G Multiplies two signed numbers into a double.
: m* ( n n -- d )  2dup 0< and >r  over 0< over and >r  um* r> - r> - ;
\G Drops the sign of a double.
: dabs ( d -- ud )  dup 0< if dnegate then ;
\G Divides a double by a number, rounding toward zero.
: sm/rem ( d n -- rem quot )
   >r over 0< over = if drop r> /mod exit then  r>
   2dup xor >r over >r  abs >r dabs r> um/mod
   swap r> 0< if negate then  swap r> 0< if negate then ;
\G Divides a double by a number, rounding down.
: fm/mod ( d n -- rem quot )
   dup >r sm/rem  over if over r@ xor 0< if 1- swap r@ + swap then then  r> drop ;
\G */mod ( a b c -- rem quot ) Divides a times b by c. The product cannot overflow.
: */mod ( n n n -- rem quot )  >r m* r> sm/rem ;
\G */ ( a b c -- quot ) Divides a times b by c. The product cannot overflow.
: */ ( n n n -- quot )  */mod nip ;

\ Text

\G stdin ( -- fileid ) Gives standard input.
1 constant stdin
\G stdout ( -- fileid ) Gives standard output.
2 constant stdout
\G stderr ( -- fileid ) Gives standard error.
3 constant stderr
\G infile-id ( -- fileid ) Gives the file that `key` and `accept` read. `to` changes it.
stdin value infile-id
\G outfile-id ( -- fileid ) Gives the file that `emit` and `type` write. `to` changes it.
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
\G Writes one byte to a file.
: emit-file ( char fileid -- ior )  swap byte-buffer c!  byte-buffer 1 rot 0 write ;
\G Is what `emit` does until `is` changes that.
: (emit) ( char -- )  outfile-id stdout = if put exit then  outfile-id emit-file throw ;
\G Is what `type` does until `is` changes that.
: (type) ( addr u -- )
   dup 1 < if 2drop exit then
   outfile-id stdout = if put-text exit then  outfile-id 0 write throw ;
\ These are called and not copied in line, so that a listing shows their names.
\G emit ( char -- ) Prints one byte.
defer emit  ' (emit) ' emit defer!  0 ' emit 1- c!
\G type ( addr u -- ) Prints a string.
defer type  ' (type) ' type defer!  0 ' type 1- c!
internal
create line-end 10 c,

external
\G Gives the string that ends a line, which is one LF.
: newline ( -- addr u )  line-end 1 ; inline
\G Starts a new line of output.
: cr ( -- )  newline type ;
\G Prints a space.
: space ( -- )  bl emit ;
\G Prints n spaces.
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
\G accept ( addr room -- u ) Reads a line of input into a buffer, and gives its length.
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
\G s" ( "text" -- addr u ) Gives the text up to the next `"` as a string.
: s" ( "text" -- | addr u )  [char] " parse-byte keep-string ; dual
\G Prints the text up to the next `"`.
: ." ( "text" -- )  [char] " parse-byte  state @ if string, postpone type else type then ; dual

internal
: ?counted ( u -- u )  dup 255 u> if -18 throw then ;
\ Gforth leaves the text of WORD at `here`, where a program can keep it with ALLOT.
: word-place ( -- addr )  is-gforth @ here 257 + dp-limit < and if here else word-buffer then ;
: skip-delimiters ( char -- )
   >r parse-area swap begin 2dup > while dup c@ r@ = while 1+ repeat then
   'source @ - >in !  r> 2drop ;

external
\G Skips any of the delimiter, and takes the text up to the next as a counted string.
: word ( char "text" -- addr )
   dup bl = if drop parse-name else dup skip-delimiters parse-byte then
   ?counted word-place >r  tuck r@ 1+ swap move  dup r@ c!  r@ 1+ + bl swap c!  r> ;

internal
: found ( nt -- xt 1 | xt -1 )  dup name>xt swap flags immediate-flag and if 1 else -1 then ;

external
\G Looks for the name in a counted string. 1 marks an immediate word.
: find ( addr -- addr 0 | xt 1 | xt -1 )  dup count find-name dup if nip found then ;

\ Numbers

\G Reads and prints numbers in base ten.
: decimal ( -- )  10 base ! ;
\G Adds the leading digits of a string to ud, and gives the rest of the string.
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
\G Starts the text of a number, which is built from right to left.
: <# ( -- )  hold-top dup hold-end ! held ! ;
\G Puts a byte in front of the number's text.
: hold ( char -- )
   held @ 1-  dup hold-start < if -17 throw then  dup held ! c! ;
\G Ends the text of a number, and gives it.
: #> ( ud -- addr u )  2drop held @ hold-end @ over - ;
\G Puts `-` in front of the number's text if n is negative.
: sign ( n -- )  0< if [char] - hold then ;
\G Takes the last digit off ud, and puts it in front of the number's text.
: # ( ud -- ud )
   dup if 0 base @ um/mod else 0 then >r  base @ um/mod
   swap dup 9 > 7 and + [char] 0 + hold  r> ;
\G Does `#` until no digits are left, and at least once.
: #s ( ud -- 0 0 )  begin # 2dup or 0= until ;

internal
: signed>text ( ud n -- addr u )
   held @ >r  print-top held !  >r #s 2drop r> sign  held @ print-top over -  r> held ! ;
: d>text ( d -- addr u )  tuck dabs rot signed>text ;

external
\G Prints a signed number and a space.
: . ( n -- )  s>d d>text type space ;
\G Prints an unsigned number and a space.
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
\G evaluate ( ... addr u -- ... ) Interprets a string as source.
: evaluate ( addr u -- )  -1 push-input interpret pop-input ;

\G Throws -1.
: abort ( -- )  -1 throw ;

internal
: ?abort ( flag addr u -- )  rot if -2 throw-about then 2drop ;

external
\G abort" ( flag "text" -- ) Throws -2 if the flag is not zero, with the text as the message.
: abort" ( "text" -- )  [char] " parse-byte string, postpone ?abort ; immediate compile-only

\ The answers of ENVIRONMENT? are the words of list 3.
\G Asks the system about itself, as in `s" max-n" environment?`.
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
