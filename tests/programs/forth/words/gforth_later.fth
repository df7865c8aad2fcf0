\ Words of Gforth's later versions, and the extensions of the standard that came with them.
require test/ttester.fs

: twice ( xt -- )  dup >r execute r> execute ;
: quoted { n -- n }  n [: { a } a 1+ [: 2* ;] execute ;] twice n + ;
t{ 3 quoted -> 21 }t
: square, ( -- )  ]] dup * 1 + 0.5e [[ ; immediate
: squared square, ;
t{ 3 squared -> 10 0.5e }t
: collatz ( n -- steps )
   0 swap case
      1 of endof
      dup 1 and ?of 3 * 1+ 1 under+ contof
      2/ 1 under+
   next-case ;
t{ 6 collatz -> 8 }t

1.5e fvalue ratio  2 value count'
t{ 2e to ratio  1e +to ratio  3 +to count'  count' ratio -> 5 3e }t
t{ -7 2 /f  -7 2 modf  -7 2 /s  -7 2 mods  -1 2 u/ -> -4 1 -3 -1 -1 1 rshift }t
t{ 1 63 ror  $80000001 1 lrol  40 log2  64 pow2?  $1234 wbe  $FF c>s -> 2 3 5 true $3412 -1 }t
t{ -1 1 umin  -1 1 umax  1 2 true select  1. 65 dlshift -> 1 -1 1 0 2 }t
t{ "a b" nip  `dup -> 3 ' dup }t
t{ s" a.fs" s" .fs" string-suffix?  s" a/b" basename s" b" str= -> true true }t
t{ :noname 12 . ." x" ; $tmp s" 12 x" str= -> true }t
variable lines
t{ s" a" lines $+[]!  s" b" lines $+[]!  lines $[]#  1 lines $[]@ s" b" str= -> 2 true }t

create three 1 , 3 , 7 ,
: forwards ( u -- ... )  three swap cell array>mem mem+do i @ loop ;
: backwards { u -- ... }  three u cell array>mem mem-do i @ { x } x x 3 = ?leave loop u ;
: inclusive ( limit start -- ... )  -[do i -1 +loop ;
t{ 3 forwards 0 forwards  3 backwards 1 backwards 0 backwards -> 1 3 7  7 3 3  1 1  0 }t
t{ -1 0 inclusive  0 0 inclusive  0 -1 inclusive -> 0 -1 0 }t
: picked ( -- x x )  1 >r 2 >r 3 >r  2 rpick 0 rpick  rdrop 2rdrop ;
t{ picked  three 2 th@  1 2 1 drol -> 1 3 7 2 4 }t

forward odd?
: even? ( u -- flag )  dup if 1- odd? else 0= then ;
: odd? ( u -- flag )  dup if 1- even? then ;
inline: both ( a b -- a b a b )  ]] over over [[ ;inline
: triple ( x x "name" -- ) ( F: r -- )  2 1 const-does> - ;
9 4 0.5e triple five
t{ 6 even? 7 even?  1 2 both  five -> true false 1 2 1 2 5 0.5e }t
: stored 7 ->count' 1 +>count' ;
t{ stored count'  s" --" string-parse a-b-- nip -> 8 3 }t

4 stack: pile
t{ 1 2 2 pile set-stack  3 pile >stack  0 pile >back  pile get-stack -> 0 1 2 3 4 }t
t{ pile stack> pile back> pile stack# -> 3 0 2 }t
t{ s" xAbc" s" aB" capssearch rot drop  s" Abc" s" aB" capsstring-prefix? -> 3 true true }t
: closed {: a | b } a ;  : closed' { a -- a :} a ;
t{ 1 closed 2 closed'  1_000 $FF_FF  ${NO_SUCH_VARIABLE} nip -> 1 2 1000 65535 0 }t
vocabulary apart  in apart variable hidden'
t{ [defined] hidden'  also apart [defined] hidden' previous -> false true }t
: scoped  apart:hidden' forth:dup ;
t{ <three> -> three }t
t{ scoped -> apart:hidden' dup }t

create field-bytes 0 ,
t{ $0102 field-bytes be-w!  field-bytes le-uw@  field-bytes be-uw@ -> $0201 $0102 }t
t{ 1 field-bytes be-l!  field-bytes le-ul@  field-bytes be-ul@ -> $01000000 1 }t
t{ 1 field-bytes be-x!  field-bytes le-ux@  field-bytes be-ux@ -> 1 x>< 1 }t
t{ $FF field-bytes le-x!  2 field-bytes c+!  field-bytes @ -> 1 }t
t{ -1 field-bytes le-w!  2 field-bytes w+!  field-bytes @ -> 1 }t
t{ -1 field-bytes le-l!  2 field-bytes l+!  field-bytes @ -> 1 }t
t{ 6 field-bytes or!  5 field-bytes and!  field-bytes @  1 w><  1 l>< -> 5 $100 $1000000 }t
t{ 1e field-bytes f!  2e field-bytes f+!  field-bytes f@ -> 3e }t
2variable wide
t{ 1. wide 2!  2. wide 2+!  wide 2@ -> 3. }t
: older [ in-colon-def? ] literal ;
: newer ;
t{ older in-colon-def?  latestnt name>link name>interpret -> true false ' older }t
t{ ' prompt $tmp s"  ok" str= -> true }t
t{ s" true" r/o open-pipe nip  0 close-pipe nip  comp' ;code drop catch -> -262 -262 -21 }t
.( done) cr
