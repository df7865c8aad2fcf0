\ Loads MODULES modules of about 2 KB each and runs each one's test once, so that nearly all of the
\ time goes to the text interpreter, the compiler and code that never gets warm.
\
\ To keep this file short, the modules are made from the template below. In it, % stands for the
\ module's number, ^ for the number before that, and ` for a random number.

150 constant modules

create template 4096 allot
variable #template
: | ( "line" -- )
   0 parse  template #template @ +  2dup + 10 swap c!  over 1+ #template +!  swap move ;

| wordlist constant private%   get-order private% swap 1+ set-order definitions
| ( The module's data. ) ` 7 and 4 + constant size%   ` constant bias%
| variable count%   2variable pair%   ` value limit%   defer hook%
| create table% ` , ` , ` , ` , ` , ` , ` , ` , ` , ` , ` , $7F , #12 , -5 ,
| create scratch% size% cells allot   scratch% size% cells erase
| 0 cell: r%.key cell: r%.weight cell: r%.link constant /record%
| create record% /record% allot   ` record% r%.key !   ` record% r%.weight !
| : entry% ( index -- addr )  size% mod cells table% + ;
| : note% ( x -- )  count% @ 31 * + 65535 and count% ! ;
| : between%? ( n low high -- flag )  1+ within ;
| : classify% ( n -- class )
|    dup 0 ` between%? if drop 1 exit then
|    dup 1 and if 3 mod 2 + else bias% > if 5 else 6 then then ;
| : describe% ( class -- addr u )
|    case 1 of s" small" endof 2 of s" odd" endof 5 of s" large %" endof
|    s" something else" rot endcase ;
| : copy% ( -- )  size% 0 do i entry% @ bias% xor scratch% i cells + ! loop ;
| : largest% ( -- n )  0 size% 0 ?do scratch% i cells + @ max loop ;
| : divisor% ( a b -- n )  begin dup while tuck mod repeat drop ;
| : halvings% ( n -- n )  dup 2 < if drop 0 else 2/ recurse 1+ then ;
| : blend% { a b c -- n }  a b * c + limit% 1+ mod  a c max + ;
| : twice% ( "name" -- )  ' dup compile, compile, ; immediate
| : step% ( n -- n )  3 * ` + 4095 and ;
| : scaled% ( n "name" -- )  create ,  does> ( n -- n ) @ * 1023 and ;
| ` scaled% stretch%   :noname twice% step% stretch% ; is hook%
| : unused% ( addr u -- )  bounds ?do i c@ [char] a [ char z 1+ ] literal within
|    if ." lower " else i c@ emit then loop cr  -1 abort" module % should not get here" ;
| ` 1 and [if] : variant% ( n -- n ) ` + ; [else] : variant% ( n -- n ) ` xor ; [then]
| forth-wordlist set-current
| : answer% ( -- n )  count% @ ;
| : test% ( -- )  answer^ note%  copy% largest% dup note% classify% describe% nip note%
|    record% r%.key @ record% r%.weight @ 2dup pair% 2! divisor% note%
|    pair% 2@ ` blend% hook% variant% dup to limit% note%  limit% halvings% note% ;
| previous  test%

variable seed  7 seed !
: random ( -- n )  seed @ 69069 * 1+ $7FFFFFFF and dup seed ! 16 rshift 999 mod 1+ ;

create line 256 allot
variable #line
variable loaded
: puts ( addr u -- )  line #line @ + swap dup #line +! move ;
: put-number ( n -- )  0 <# #s #> puts ;
: end-line ( -- )  line #line @  dup loaded +!  0 #line !  evaluate ;

\ For each place in the template, the characters from there that are copied as they are.
create plain 4096 allot
: special? ( char -- flag )  dup 10 = over [char] % = or over [char] ^ = or swap [char] ` = or ;
: measure ( -- )
   0  0 #template @ 1- do
      template i + c@ special? if drop 0 else 1+ then  dup plain i + c!
   -1 +loop drop ;

\ The template is read with the stack empty, as a definition that is open keeps things there.
variable module
variable cursor
: expand ( -- )
   template cursor @ +  plain cursor @ + c@  2dup puts  dup 1+ cursor +!  + c@
   case
      10 of end-line endof
      [char] % of module @ put-number endof
      [char] ^ of module @ 1- put-number endof
      random put-number
   endcase ;
: load-module ( n -- )  module !  0 cursor !  begin expand cursor @ #template @ = until ;

: cell: ( offset "name" -- offset )  create dup , cell+  does> ( addr -- addr ) @ + ;
: answer0 ( -- n )  1 ;

: main ( -- )
   measure  modules 0 do i 1+ load-module loop
   loaded @ 0 .r ."  bytes" cr
   s" answer" puts modules put-number  end-line 0 .r cr ;

main bye
