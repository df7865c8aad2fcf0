\ Gforth's words for characters, strings and output.

7 constant #bell  8 constant #bs   9 constant #tab  10 constant #lf  12 constant #ff
13 constant #cr   27 constant #esc  127 constant #del  4 constant #eof
: toupper ( char -- char )  dup 97 - 26 u< 32 and - ; inline
: digit? ( char -- u true | false )  digit dup base @ u< if true else drop false then ;

\ Searching and comparing

: scan ( addr u char -- addr u )  >r begin dup while over c@ r@ <> while 1 /string repeat then rdrop ;
: skip ( addr u char -- addr u )  >r begin dup while over c@ r@ = while 1 /string repeat then rdrop ;
: scan-back ( addr u char -- addr u )
   >r begin dup while 2dup + 1- c@ r@ <> while 1- repeat then rdrop ;
: +string ( addr u -- addr u )  1 /string ; inline
: x@+/string ( addr u -- addr u xchar )  over xc@ >r +x/string r> ;
: sign? ( addr u -- addr u flag )  [char] - prefix? ;
: -zeros ( addr u -- addr u )  begin dup while 2dup + 1- c@ [char] 0 = while 1- repeat then ;
: safe/string ( addr u n -- addr u )  over min /string ;
: $split ( addr u char -- addr u addr u )
   >r 2dup r> scan  dup >r 1 safe/string  2swap r> - 2swap ;
: str= ( addr u addr u -- flag )  same-text? ;
: str< ( addr u addr u -- flag )  compare 0< ;
: string-prefix? ( addr u prefix u -- flag )  tuck 2>r min 2r> str= ;
: string-suffix? ( addr u suffix u -- flag )  tuck 2>r over swap - 0 max /string 2r> str= ;
: capscompare ( addr u addr u -- n )
   rot 2dup swap - >r min bounds ?do
      count toupper i c@ toupper - ?dup if nip sgn unloop rdrop exit then
   loop drop r> sgn ;
synonym capscomp capscompare
: capsstring-prefix? ( addr u prefix u -- flag )  tuck 2>r min 2r> same-name? ;
: capssearch ( addr u addr u -- addr u flag )
   2>r 2dup begin dup r@ < 0= while
      over r@ 2r@ same-name? if 2nip 2rdrop true exit then  1 /string
   repeat 2drop 2rdrop false ;
: basename ( addr u -- addr u )  2dup [char] / scan-back nip /string ;
: dirname ( addr u -- addr u )  [char] / scan-back ;
: cstring>sstring ( addr -- addr u )  0 over if begin 2dup + c@ while 1+ repeat then ;

\ Building

: place ( addr u to -- )  2dup 2>r 1+ swap move 2r> c! ;
: +place ( addr u to -- )  2dup 2>r count + swap move 2r> tuck c@ + swap c! ;
: s, ( addr u -- )  dup c, bytes, align ;
: ," ( "text" -- )  [char] " parse s, ;
: string, ( addr u -- )  dup c, bytes, ;
: append ( addr u addr u -- addr u )  dup >r swap >r extend-mem rot r> swap r> move ;
: s+ ( addr u addr u -- addr u )  2swap save-mem 2swap append ;
: insert ( addr u buffer size -- )
   rot over min >r  over r@ + swap r@ - 2 pick -rot move  r> move ;
: delete ( buffer size u -- )
   over min >r r@ -  2dup over r@ + -rot move  + r> blank ;

\ A string variable holds 0, or the address of an allocated length and text.
: $@ ( variable -- addr u )  @ dup if dup cell+ swap @ else 0 then ;
: $@len ( variable -- u )  $@ nip ;
: $free ( variable -- )  0 swap !@ free throw ;
synonym $off $free
: $!len ( u variable -- )  2dup @ swap cell+ resize throw tuck swap ! ! ;
: $! ( addr u variable -- )
   >r dup cell+ allocate throw >r  dup r@ !  r@ cell+ swap move  2r> swap !@ free throw ;
: $init ( variable -- )  >r 0 0 r> $! ;
: $+!len ( u variable -- addr )  dup $@len dup >r rot + over $!len  @ cell+ r> + ;
: $+! ( addr u variable -- )  over swap $+!len swap move ;
: c$+! ( char variable -- )  1 swap $+!len c! ;
: $ins ( addr u variable offset -- )  >r 2dup $+!len drop $@ r> safe/string insert ;
: $del ( variable offset u -- )
   >r over $@ rot safe/string r> over min dup >r delete  dup $@len r> - swap $!len ;
: $over ( addr u variable offset -- )
   {: text length string offset :}  offset length + string $@len - dup 0> if
      dup string $+!len swap blank
   else drop then  text string $@ drop offset + length move ;
: $. ( variable -- )  $@ type ;
: $iter ( ... variable char xt -- ... )
   {: char xt :}  $@ begin dup while char $split 2>r xt execute 2r> repeat 2drop ;
: $[]# ( array -- u )  $@len cell/ ;
: $[] ( u array -- addr )
   over 1+ over $[]# - cells dup 0> if 2dup swap $+!len swap erase else drop then
   @ cell+ swap th ;
: $[]! ( addr u index array -- )  $[] $! ;
: $[]+! ( addr u index array -- )  $[] $+! ;
: $[]@ ( index array -- addr u )  2dup $[]# u< if $[] $@ else 2drop 0 0 then ;
: $+[]! ( addr u array -- )  dup $[]# swap $[]! ;
: $[]map ( ... array xt -- ... )  {: array xt :}  array $[]# 0 ?do i array $[]@ xt execute loop ;
: $[]free ( array -- )  dup $@ bounds ?do i $free 8 +loop $free ;
synonym $variable variable  synonym $[]variable variable
: $[]. ( array -- )  dup $[]# 0 ?do i over $[]@ type cr loop drop ;

\ A stack of the program's own is a string variable that holds cells. It grows at either end.
: stack ( u -- stack )  drop align here 0 , ;
: stack: ( u "name" -- )  drop variable ;
synonym stack# $[]#
: >stack ( x stack -- )  cell swap $+!len ! ;
: stack> ( stack -- x | 0 )
   dup $@len 0= if drop 0 exit then  dup $@ cell- tuck + @ -rot swap $!len ;
: >back ( x stack -- )  swap {: w^ x :}  x cell rot 0 $ins ;
: back> ( stack -- x | 0 )  dup $@len 0= if drop 0 exit then  dup $@ drop @ swap 0 cell $del ;
: get-stack ( stack -- x ... n )  $@ dup >r bounds ?do i @ cell +loop r> cell/ ;
: set-stack ( x ... n stack -- )
   over cells over $!len  $@ drop swap begin dup while 1- rot 2 pick 2 pick th! repeat 2drop ;

\ Output

\ A nested picture keeps the end of the outer one just above its own.
: <<# ( -- )
   held @ 8 -  dup hold-start < if -17 throw then  hold-end @ over !  dup held ! hold-end ! ;
: #>> ( -- )
   hold-end @ hold-top < if hold-end @ dup cell+ held !  @ hold-end ! else <# then ;

: base-execute ( ... xt u -- ... )  base !@ >r catch r> base ! throw ;
: ud. ( ud -- )  0 signed>text type space ;
: ud.r ( ud width -- )  >r 0 signed>text r> type-right ;
: dec. ( n -- )  10 base !@ swap . base ! ;
: dec.r ( n width -- )  10 base !@ -rot .r base ! ;
: hex. ( u -- )  ." $" 16 base !@ swap u. base ! ;
synonym h. hex.
: .\" ( "text" -- )  [ ' s\" compile, ] state @ if postpone type else type then ; dual
: bell ( -- )  #bell emit ;
: zeros ( n -- )  0 max 0 ?do [char] 0 emit loop ;
: backspaces ( n -- )  0 max 0 ?do #bs emit loop ;
: typewhite ( addr u -- )  bounds ?do i c@ #tab = if #tab else bl then emit loop ;
: form ( -- rows columns )  24 80 ;
\ Gforth colours its own messages on a terminal. These leave the colour as it is.
synonym default-color noop  synonym error-color noop    synonym warning-color noop
synonym info-color noop     synonym success-color noop  synonym input-color noop
: rows ( -- u )  form drop ;
: cols ( -- u )  form nip ;
: esc[ ( -- )  #esc emit [char] [ emit ;
: pn ( n -- )  0 dec.r ;
: ;pn ( n -- )  [char] ; emit pn ;
: ctrl ( "letter" -- char )  char 31 and state @ if literal, then ; dual
synonym u8emit xemit  synonym u8key xkey  synonym u8len xc-size  synonym u8@+ xc@+  synonym u8!+ xc!+
synonym wcwidth xc-width
: at-deltaxy ( columns rows -- )
   ?dup if dup abs swap 0< if [char] A else [char] B then escape then
   ?dup if dup abs swap 0< if [char] D else [char] C then escape then ;

: outfile-execute ( ... xt fileid -- ... )
   outfile-id >r to outfile-id  catch  r> to outfile-id  throw ;
: infile-execute ( ... xt fileid -- ... )
   infile-id >r to infile-id  catch  r> to infile-id  throw ;

internal
variable collector
: collect-type ( addr u -- )  0 max collector @ $+! ;
: collect-emit ( char -- )  collector @ c$+! ;

external
: $exec ( ... xt variable -- ... )
   collector !@ >r  action-of type >r  action-of emit >r
   ['] collect-type is type  ['] collect-emit is emit  catch
   r> is emit  r> is type  r> collector !  throw ;
: >string-execute ( ... xt -- ... addr u )
   0 {: w^ text :}  text $exec  text $@ save-mem  text $free ;
: $tmp ( ... xt -- ... addr u )
   0 {: w^ text :}  text $exec  text $@ dup transient swap 2dup 2>r move 2r>  text $free ;

\ Input

variable span
: expect ( addr u -- )  accept span ! ;
: edit-line ( addr room u -- u )  dup >r /string accept r> + ;
synonym k-enter #cr  synonym k-backspace #del  synonym k-tab #tab
synonym k1 k-f1  synonym k2 k-f2  synonym k3 k-f3  synonym k4 k-f4    synonym k5 k-f5    synonym k6 k-f6
synonym k7 k-f7  synonym k8 k-f8  synonym k9 k-f9  synonym k10 k-f10  synonym k11 k-f11  synonym k12 k-f12
: convert ( ud addr -- ud addr )  1+ -1 1 rshift >number drop ;
: s>number ( addr u -- d )  s>number? 0= if 2drop 0. then ;
: s>unumber? ( addr u -- ud flag )  over c@ [char] - = if false else s>number? then ;
: snumber? ( addr u -- 0 | n -1 | d 0> )
   s>number? 0= if 2drop 0 exit then  dpl @ dup 0< if nip else 1+ then ;
: number? ( addr -- addr 0 | n -1 | d 0> )  dup >r count snumber? dup if rdrop else r> swap then ;
: number ( addr -- d )  count 2dup s>number? 0= if 2drop undefined then 2nip ;
