\ Gforth's control structures, defining words and tokens.
require test/ttester.fs
warnings off

: up ( limit start -- ... )  +do i loop ;
: u-up ( limit start -- ... )  u+do i 2 +loop ;
: down ( limit start -- ... )  -do i 2 -loop ;
: u-down ( limit start -- ... )  u-do i 1 -loop ;
: counted ( n -- ... )  for i next ;
t{ 3 1 up  1 3 up  2 2 up -> 1 2 }t
t{ 5 0 u-up  5 -1 u-up -> 0 2 4 }t
t{ 0 4 down  0 5 down  4 0 down -> 4 2 5 3 1 }t
t{ 0 2 u-down  2 0 u-down  2 counted -> 2 1 2 1 0 }t

: unless ( flag -- 7 | )  ?exit 7 ;
: doubled ( n -- 2n | )  ?dup-if 2* endif ;
: first-odd ( -- ... )  9 0 do i i 1 and ?leave loop ;
t{ true unless false unless  0 doubled 4 doubled  first-odd -> 7 8 0 1 }t
: sum ( n -- n )  recursive dup if dup 1- sum + then ;
t{ 4 sum -> 10 }t

variable log
: guarded ( n -- n )  try throw 0 iferror nip 100 + then endtry ;
: restored ( n -- )  try throw 0 restore 1 log +! endtry throw ;
: handled ( n -- n )  try throw 0 endtry-iferror nip then ;
t{ 0 guarded 5 guarded  0 handled 6 handled -> 0 105 0 6 }t
t{ 0 restored  3 ' restored catch nip  log @ -> 3 2 }t
t{ s" oh" exception -4095 -2048 within -> true }t

: checked ( n -- )  assert( dup 0> ) assert2( false ) drop ;
t{ 1 ' checked catch  0 ' checked catch nip 0<> -> 0 true }t

s" made" nextname create 5 ,
noname : 6 ; latestxt constant nameless
t{ made @  nameless execute  ' made >name name>string s" made" str= -> 5 6 true }t
t{ s" dup" find-name name>int  ' made >body body> -> ' dup ' made }t
t{ ' made 2 cells + -> ' made >body }t
t{ defined dup 0<>  defined nonesuch  parse-word abc nip -> true 0 3 }t
defer hook  :noname 1 ; is hook  :noname defers hook 2 ; is hook
t{ hook  what's hook log ! log perform -> 1 2 1 2 }t
:noname 1 ;  :noname 2 postpone literal ;  interpret/compile: either
: compiled either ;
t{ either compiled -> 1 2 }t
t{ 8 s" eight" ' constant execute-parsing eight -> 8 }t
t{ 3 0 [do] [i] [loop]  0 [begin] 1+ dup 4 = [until] -> 0 1 2 4 }t
t{ 1 >r 2 r> -> 2 1 }t

: mixed { a f: x d: big w^ box -- }  a  big  box @  x  9 to a  1e to x  a x ;
t{ 1 2.5e 3. 4 mixed -> 1 3. 4 9 2.5e 1e }t
: inner ( -- n )  1 { a } scope 2 { a } endscope a ;
t{ inner -> 1 }t

: parked ( x -- x ) ( F: r -- r )  >l f>l  f@local0 @local1 lp+ lp+ ;
t{ 7 2e parked -> 7 2e }t
create patched 1 ,  : after ;
t{ here  patched here - allot 2 ,  here - allot  patched @ -> 2 }t

create table' 5 , 6 ,  does> swap cells + @ ;
: second 1 table' ;
t{ 0 table' second  r@ drop  -> 5 6 }t
( A comment that ends (too early) )

table constant exact  get-current exact set-current  : Name 1 ;  set-current
t{ s" Name" exact search-wordlist nip  s" name" exact search-wordlist -> -1 0 }t
:noname 1 ; is bootmessage
t{ bootmessage  ctrl c  (') dup name>int  ' made in-dictionary?  5 in-dictionary? -> 1 3 ' dup true false }t
t{ \"-parse a\tb" nip -> 3 }t
\G A comment for a glossary.
.( done) cr
