\ The Core Extension word set.

-1 constant true
0 constant false
: 0<> ( x -- flag )  0 <> ; inline
: 2>r ( x x -- ) ( R: -- x x )  swap >r >r ; inline compile-only
: 2r> ( -- x x ) ( R: x x -- )  r> r> swap ; inline compile-only
: 2r@ ( -- x x )  [ op-rpick c, 1 c, ] r@ ; inline compile-only
: erase ( addr u -- )  0 fill ; inline
: hex ( -- )  16 base ! ;
: pad ( -- addr )  'pad ;
: unused ( -- u )  dp-limit here - ;
: buffer: ( u "name" -- )  create here over allot swap erase align ;
: .( ( "text" -- )  [char] ) parse-byte type ; immediate

\ Control flow

: ?do ( -- do-sys )  op-?do jump, open-loop ; immediate compile-only
: case ( -- case-sys )  here case-kind tag ; immediate compile-only
: of ( -- orig )  postpone over postpone = postpone if postpone drop ; immediate compile-only
: endof ( orig -- orig )  postpone else ; immediate compile-only

internal
: case? ( tag -- flag )  -$100000 and case-kind = ;
: close-case ( case-sys orig ... -- )  begin dup case? 0= while resolve repeat narrow 2drop ;

external
: endcase ( case-sys orig ... -- )  postpone drop close-case ; immediate compile-only
: :noname ( -- xt colon-sys )  0 0 header code-field  here open-latest ;
: [compile] ( "name" -- )  ' compile, ; immediate compile-only

\ ROLL is an instruction after a literal, which the machine turns into moves. Any other count
\ picks among such instructions or loops, because native code has no computed ROLL.

internal
: compile-roll ( xt -- )
   here 2 - c@ op-lit8 = if drop op-roll c, else call, then ;

external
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
: to ( x "name" -- )
   #locals @ state @ and if
      >in @ parse-name 'to-local, perform if drop exit then >in !
   then  next-word dup storer with-body ; dual
: is ( xt "name" -- )  [ ' to compile, ] ; dual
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
: marker ( "name" -- )
   create latest @ , #included @ , current @ , #order @ , search-order 16 cells bytes,
   does>  dup cell+ @ #included !  dup 2 cells + @ current !  dup 3 cells + @ #order !
      dup 4 cells + search-order 16 cells move  @ prune ;

\ Text

internal
: type-right ( addr u width -- )  over - spaces type ;

external
: .r ( n width -- )  >r s>d d>text r> type-right ;
: u.r ( u width -- )  >r 0 d>text r> type-right ;
: holds ( addr u -- )  begin dup while 1- 2dup + c@ hold repeat 2drop ;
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
: s\" ( "text" -- | addr u )  parse-escaped state @ if over release string, then ; dual

\ Input

\ An xt that makes the block in BLK the input.
internal
variable 'block-line

external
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
: save-input ( -- x x x 3 )  input-id line-start >in @ 3 ;
: restore-input ( x ... n -- flag )
   dup 3 <> if 0 ?do drop loop true exit then drop
   rot input-id <> if 2drop true exit then
   swap dup line-start = #source @ 0<> and if drop else seek-line 0= if drop true exit then then
   >in ! false ;
