\ Gforth's words for numbers, memory, strings and structures.
require test/ttester.fs
require string.fs

t{ 'a 'a' -$10 $-10 &10 #-7 %101 0x1F -0x1f -> 97 97 -16 -16 10 -7 5 31 -31 }t
t{ 1.50 dpl @  12 dpl @ -> 150. 2 12 -1 }t
t{ s" -12" s>number?  s" $1f" s>unumber?  s" 1x" s>number? nip nip -> -12. true 31. true false }t
t{ s" 7" snumber?  s" 7.5" snumber?  s" x" snumber? -> 7 -1 75. 2 0 }t
t{ 'a toupper '{ toupper  '7 digit?  'a digit? -> 'A '{ 7 true false }t
t{ 1 2 3 4 2tuck -> 3 4 1 2 3 4 }t
t{ 7. 2 ud/mod  9 8 naligned -> 1 3. 16 }t
t{ 1 sp@ 2 3 rot sp!  5 sp@ @ -> 1 5 5 }t

t{ -2 pad ! pad w@ pad sw@ pad ul@ pad sl@ -> $FFFE -2 $FFFFFFFE -2 }t
t{ 0 pad c!  5 pad cset  1 pad creset  6 pad ctoggle  pad c@ -> 2 }t

t{ s" a,b" ', scan s" ,b" str=  s"   x" bl skip s" x" str= -> true true }t
t{ s" abc" s" ab" string-prefix?  s" a" s" ab" string-prefix?  s" a" s" b" str< -> true false true }t
t{ s" Ab" s" aB" capscompare  s" ab" s" cd" s+ s" abcd" str= -> 0 true }t
t{ s" a:b" ': $split s" b" str= -rot s" a" str= -> true true }t
t{ s" ab" pad place  s" c" pad +place  pad count s" abc" str= -> true }t
t{ s" 0123456789abcdefX" s" 0123456789abcdefY" compare  s" 01234567b" s" 11234567a" compare -> -1 -1 }t
t{ s" 0123456789" s" 01234567" compare  s" 01234567" 2dup compare -> 1 0 }t
t{ s" aab" s" ab" search rot drop  s" ab" s" abc" search rot drop  s" a" s" " search rot drop -> 2 true 2 false 1 true }t
t{ 1 c, here variable text  c@ -> bl }t
t{ s" world" text $!  s" !" text $+!  s" hi " text 0 $ins  text 3 2 $del  text $@ s" hi rld!" str= -> true }t

struct  char% field tag  cell% field size  float% 2 * field pair  end-struct item%
t{ 0 tag 0 size 0 pair item% -> 0 8 16 8 32 }t
t{ 1 allot item% %allot 7 and  item% %alloc free -> 0 0 }t

: nested ( -- )  <<# 12. #s  <<# 34. #s #> type #>>  #> type #>> ;
nested space  255 hex.  hex 10 dec. decimal  -1. ud.  5 3 dec.r  .\" \t|\n"
t{ s" ab" +string s" b" str=  s" éb" x@+/string nip nip  3 char/ -> true 233 3 }t
t{ s" -1" sign? -rot s" 1" str=  s" 1" sign? nip nip -> true true false }t
t{ s" 10100" -zeros nip  s" 00" -zeros nip  2 ' zeros $tmp s" 00" str= -> 3 0 true }t
variable links
t{ align here  links linked  links linked  links @ @ =  links @ @ @ -> true 0 }t
t{ 8 reserve-mem free -> 0 }t
:noname 255 . ; 16 base-execute  1e 2e f.s fdrop fdrop cr
