\ The Core Extension word set.

\G == Core extensions

\G true ( -- -1 ) Gives the flag with every bit set.
-1 constant true
\G false ( -- 0 ) Gives the flag with no bit set.
0 constant false
\G Tests for anything but zero.
: 0<> ( x -- flag )  0 <> ; inline
\G Moves a pair of cells to the return stack, in the same order.
: 2>r ( x x -- ) ( R: -- x x )  swap >r >r ; inline compile-only
\G Takes a pair of cells back from the return stack.
: 2r> ( -- x x ) ( R: x x -- )  r> r> swap ; inline compile-only
\G Copies the top pair of cells from the return stack.
: 2r@ ( -- x x )  [ op-rpick c, 1 c, ] r@ ; inline compile-only
\G Sets u bytes to zero.
: erase ( addr u -- )  0 fill ; inline
\G Reads and prints numbers in base sixteen.
: hex ( -- )  16 base ! ;
\G Gives a scratch buffer of 64 KiB that the system never uses.
: pad ( -- addr )  'pad ;
\G Gives the free space of the dictionary in bytes.
: unused ( -- u )  dp-limit here - ;
\G Defines a word that pushes the address of u bytes, which are zero at first.
: buffer: ( u "name" -- )  create here over allot swap erase align ;
\G Prints the text up to `)` at once, even inside a definition.
: .( ( "text" -- )  [char] ) parse-byte type ; immediate

\ Control flow

\G ?do ( limit index -- ) Starts a counted loop, which is skipped if the two are equal.
: ?do ( -- do-sys )  op-?do jump, open-loop ; immediate compile-only
\G case ( x -- x ) Starts a choice among `of` branches, which `endcase` ends.
: case ( -- case-sys )  here case-kind tag ; immediate compile-only
\G of ( x y -- | x ) Runs the code up to `endof` if x equals y, and otherwise keeps x and skips it.
: of ( -- orig )  postpone over postpone = postpone if postpone drop ; immediate compile-only
\G endof ( -- ) Ends the branch of an `of`, and goes on after `endcase`.
: endof ( orig -- orig )  postpone else ; immediate compile-only

internal
: case? ( tag -- flag )  -$100000 and case-kind = ;
: close-case ( case-sys orig ... -- )  begin dup case? 0= while resolve repeat narrow 2drop ;

external
\G endcase ( x -- ) Ends a `case`, and drops the cell that no branch has matched.
: endcase ( case-sys orig ... -- )  postpone drop close-case ; immediate compile-only
\G :noname ( -- xt ) Starts a definition with no name, and gives its execution token.
: :noname ( -- xt colon-sys )  0 0 header code-field  here open-latest ;
\G Compiles a word even if it is immediate.
: [compile] ( "name" -- )  ' compile, ; immediate compile-only

\ ROLL is an instruction after a literal, which the machine turns into moves. Any other count
\ picks among such instructions or loops, because native code has no computed ROLL.

internal
: compile-roll ( xt -- )
   here 2 - c@ op-lit8 = if drop op-roll c, else call, then ;

external
\G Moves the cell that lies under u others to the top. `2 roll` is `rot`.
' compile-roll special: roll ( x ... u -- ... x )
   dup 4 u< if dup 2 < if if swap then else 2 = if rot else 3 roll then then exit then
   dup 8 u< if
      dup 6 < if 4 = if 4 roll else 5 roll then else 6 = if 6 roll else 7 roll then then exit
   then
   dup 24 u> if roll exit then
   dup begin dup while rot >r 1- repeat drop  begin dup while r> -rot 1- repeat drop ;

\ Values and deferred words

internal
: kind ( nt -- x )  flags kind-mask and ; inline
: wrong-name ( nt -- )  name>string -32 throw-about ;
: next-deferred ( "name" -- nt )  next-word dup kind defer-kind <> if wrong-name then ;

\ Does `xt` with the body of a word now, or compiles that.
: with-body ( nt xt -- )
   swap name>xt >body swap  state @ if swap literal, compile, else execute then ;
: storer ( nt -- xt )
   dup kind 0= if wrong-name then
   kind dup 2value-kind = if drop ['] 2! exit then  fvalue-kind = if ['] f! else ['] ! then ;

\ An xt ( addr u -- flag ) that compiles a store to the local of that name, if there is one.
variable 'to-local,

external
\G Stores x in a value or a local.
: to ( x "name" -- )
   #locals @ state @ and if
      >in @ parse-name 'to-local, perform if drop exit then >in !
   then  next-word dup storer with-body ; dual
\G Sets the action of a deferred word.
: is ( xt "name" -- )  [ ' to compile, ] ; dual
\G Gives the action of a deferred word.
: action-of ( "name" -- xt )  next-deferred ['] @ with-body ; dual

\ Markers

internal
table @ constant first-table
table-mask @ constant first-mask

: unlink ( nt -- )
   dup name>key bucket begin 2dup sl@ <> over sl@ and while sl@ repeat
   swap sl@ swap l!  -1 #names +! ;

\ Gives back the dictionary from the header `nt` on.
: prune ( nt -- )
   0 defining !
   begin latest @ over < 0= while
      latest @  dup previous-name latest !
      dup flags revealed-flag and if unlink else drop then
   repeat dp !
   table @ here < 0= if first-table first-mask rehash then ;

external
\G Defines a word that forgets itself and all that was defined after it.
: marker ( "name" -- )
   create latest @ , #included @ , current @ , #order @ , search-order 16 cells bytes,
   does>  dup cell+ @ #included !  dup 2 cells + @ current !  dup 3 cells + @ #order !
      dup 4 cells + search-order 16 cells move  @ prune ;

\ Text

internal
: type-right ( addr u width -- )  over - spaces type ;

external
\G Prints a signed number at the right of a field.
: .r ( n width -- )  >r s>d d>text r> type-right ;
\G Prints an unsigned number at the right of a field.
: u.r ( u width -- )  >r 0 d>text r> type-right ;
\G Puts a string in front of the number's text.
: holds ( addr u -- )  begin dup while 1- 2dup + c@ hold repeat 2drop ;
\G c" ( "text" -- addr ) Gives the text up to the next `"` as a counted string.
: c" ( "text" -- )
   [char] " parse-byte ?counted  op-string c, dup 1+ w, dup c, bytes,  postpone drop
; immediate compile-only

internal
: next-char ( -- char | -1 )  parse-area over > if c@ 1 >in +! else drop -1 then ;
: hex-digit ( -- u )  next-char digit dup 15 u> if -24 throw then ;
: octal? ( char -- flag )  [char] 0 - 8 u< ;
: octal ( char -- char )
   7 and begin parse-area over > swap c@ octal? and while 8 * next-char 7 and + repeat ;
: escaped ( char -- char )
   case
      [char] a of 7 endof    [char] b of 8 endof    [char] e of 27 endof
      [char] f of 12 endof   [char] l of 10 endof   [char] n of 10 endof
      [char] q of 34 endof   [char] r of 13 endof   [char] t of 9 endof
      [char] v of 11 endof   [char] z of 0 endof    -1 of [char] \ endof
      [char] x of hex-digit 4 lshift hex-digit or endof
      dup octal? is-gforth @ and if dup octal else dup then swap
   endcase ;
: append-char ( addr u char -- addr u )  >r 1+ ?string 2dup + 1- r> swap c! ;
: parse-escaped ( "text" -- addr u )
   parse-area swap - longest-string min transient 0
   begin next-char  dup [char] " <> over 0< 0= and while
      dup [char] \ = if
         drop next-char  dup [char] m = if drop 13 append-char 10 else escaped then
      then append-char
   repeat drop
   2dup + release ;

external
\G s\" ( "text" -- addr u ) Is `s"` with escapes, such as `\n`, `\t`, `\"` and `\x41`.
: s\" ( "text" -- | addr u )  parse-escaped state @ if over release string, then ; dual

\ Input

\ An xt that makes the block in BLK the input.
internal
variable 'block-line

external
\G Makes the next line or block the source, and says whether there was one.
: refill ( -- flag )
   blk @ if 1 blk +!  'block-line perform true exit then
   source-id -1 = if false exit then
   hosted @ if host-refill throw else
      'source @ lines-end @ over - read-keys 0= or
   then
   dup 0< if drop  0 #source !  0 >in !  false else new-line true then ;

internal
: input-id ( -- x )  blk @ if -2 else source-id then ;
: line-start ( -- u )
   blk @ ?dup if exit then  source-id 0> if source-id 1 0 0 host-position drop else 'source @ then ;
: seek-line ( u -- flag )
   blk @ if blk !  'block-line perform true exit then
   source-id 0> 0= if drop false exit then
   source-id swap 0 0 host-seek nip if false else refill then ;

external
\G Gives the place in the source, for `restore-input`.
: save-input ( -- x x x 3 )  input-id line-start >in @ 3 ;
\G Goes back to a place that `save-input` gave. The flag is true if that failed.
: restore-input ( x ... n -- flag )
   dup 3 <> if 0 ?do drop loop true exit then drop
   rot input-id <> if 2drop true exit then
   swap dup line-start = #source @ 0<> and if drop else seek-line 0= if drop true exit then then
   >in ! false ;
