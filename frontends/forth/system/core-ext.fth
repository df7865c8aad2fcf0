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
: buffer: ( u "name" -- )  create here over allot swap erase ;
: .( ( "text" -- )  [char] ) parse type ; immediate

\ Control flow

: again ( dest -- )  dest-kind op-branch16 back, ; immediate compile-only
: ?do ( -- do-sys )  op-?do jump, open-loop ; immediate compile-only
: case ( -- case-sys )  0 case-kind ; immediate compile-only
: of ( -- orig )  postpone over postpone = postpone if postpone drop ; immediate compile-only
: endof ( orig -- orig )  postpone else ; immediate compile-only
: endcase ( case-sys orig ... -- )
   postpone drop  begin dup case-kind <> while resolve repeat 2drop ; immediate compile-only
: :noname ( -- xt colon-sys )  0 0 open-definition  latest @ name>xt -rot ;
: [compile] ( "name" -- )  ' compile, ; immediate compile-only

\ Values and deferred words

internal
\ Makes the latest CREATE go on with the code of `xt`, four bytes at most, all copied in line.
: extend ( xt -- )
   dup 1- c@  latest @ name>xt >r  dup 5 + r@ 1- c!  1+ r> 5 + swap move ;
: perform ( addr -- )  @ execute ; inline
: unset ( -- )  -258 throw ;

\ Does `xt` with the body of a word now, or compiles that.
: with-body ( nt xt -- )
   swap name>xt >body swap  state @ if swap literal, compile, else execute then ;
: wrong-name ( nt -- )  name>string -32 throw-about ;
: next-deferred ( "name" -- nt )  next-word dup flags defer-flag and 0= if wrong-name then ;

\ An xt ( addr u -- flag ) that compiles a store to the local of that name, if there is one.
variable 'to-local,

external
: value ( x "name" -- )  create , ['] @ extend value-flag flag! ;
: to ( x "name" -- )
   #locals @ state @ and if
      >in @ parse-name 'to-local, perform if drop exit then >in !
   then
   next-word
   dup flags [ value-flag defer-flag or ] literal and if ['] ! with-body exit then
   dup flags 2value-flag and if ['] 2! with-body exit then
   wrong-name ; dual

: defer ( "name" -- )  create ['] unset , ['] perform extend defer-flag flag! ;
: defer@ ( xt -- xt )  >body @ ; inline
: defer! ( xt xt -- )  >body ! ; inline
: is ( xt "name" -- )  next-deferred ['] ! with-body ; dual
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
   [char] " parse ?counted  op-string c, dup 1+ w, dup c, bytes,  postpone drop
; immediate compile-only

internal
: next-char ( -- char | -1 )  parse-area over > if c@ 1 >in +! else drop -1 then ;
: hex-digit ( -- u )  next-char digit dup 15 u> if -24 throw then ;
: escaped ( char -- char )
   case
      [char] a of 7 endof    [char] b of 8 endof    [char] e of 27 endof
      [char] f of 12 endof   [char] l of 10 endof   [char] n of 10 endof
      [char] q of 34 endof   [char] r of 13 endof   [char] t of 9 endof
      [char] v of 11 endof   [char] z of 0 endof    -1 of [char] \ endof
      [char] x of hex-digit 4 lshift hex-digit or endof
      dup
   endcase ;
: append-char ( addr u char -- addr u )  >r 1+ ?string 2dup + 1- r> swap c! ;
: parse-escaped ( "text" -- addr u )
   parse-area swap - longest-string min transient 0
   begin next-char  dup [char] " <> over 0< 0= and while
      dup [char] \ = if
         drop next-char  dup [char] m = if drop 13 append-char 10 else escaped then
      then append-char
   repeat drop
   2dup + strings - ring-used ! ;

external
: s\" ( "text" -- | addr u )  parse-escaped state @ if string, then ; dual

\ Input

: refill ( -- flag )
   source-id -1 = if false exit then
   hosted @ if host-refill throw else
      'source @ lines-end @ over - read-keys 0= or
   then
   dup 0< if drop false else new-line true then ;

internal
: line-start ( -- u )  source-id 0> if source-id 1 0 0 host-position drop else 'source @ then ;

external
: save-input ( -- x x x 3 )  source-id line-start >in @ 3 ;
: restore-input ( x ... n -- flag )
   dup 3 <> if 0 ?do drop loop true exit then drop
   rot source-id <> if 2drop true exit then
   swap dup line-start = if drop else
      source-id 0> 0= if 2drop true exit then
      source-id swap 0 0 host-seek nip if drop true exit then
      refill 0= if drop true exit then
   then >in ! false ;
