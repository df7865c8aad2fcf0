\ Generates LENGTH bytes of names, numbers, strings, operators and comments, then splits them
\ into tokens ROUNDS times. Prints the number of tokens and a checksum of their values.

130 constant rounds
1000000 constant length

create text length 64 + allot  text length 64 + erase
variable written
variable seed  1 seed !

\ From 0 to n - 1.
: below ( n -- n )  seed @ 69069 * 1+ 2147483647 and dup seed ! 16 rshift swap mod ;
: put ( char -- )  text written @ + c!  1 written +! ;
\ From 1 to `most` characters, each one of the `choices` that start at `first`.
: put-run ( most first choices -- )  rot below 1+ 0 do 2dup below + put loop 2drop ;

: put-token ( kind -- )
   dup 7 < if drop 10 [char] a 26 put-run exit then
   dup 10 < if drop 4 [char] 0 10 put-run exit then
   dup 14 < if drop 2 [char] ( 8 put-run exit then
   14 = if [char] " put  20 [char] # 90 put-run  [char] " put exit then
   [char] # put  40 bl 95 put-run  10 put ;
: generate ( -- )
   begin written @ length < while 16 below put-token  4 below if bl put then repeat ;

: letter? ( char -- flag )  [char] a [char] z 1+ within ;
: numeral? ( char -- flag )  [char] 0 [char] 9 1+ within ;

variable tokens
variable checksum
: token ( value kind -- )
   1 tokens +!  swap 4 * + checksum @ 31 * + 65535 and checksum ! ;

: scan-name ( addr -- addr )
   0 begin over c@ dup letter? over numeral? or while
      swap 33 * + 65535 and  swap 1+ swap
   repeat drop 0 token ;
: scan-number ( addr -- addr )
   0 begin over c@ dup numeral? while
      swap 10 * + [char] 0 - 65535 and  swap 1+ swap
   repeat drop 1 token ;
: up-to ( addr char -- addr )  >r begin dup c@ r@ <> while 1+ repeat r> drop ;
: scan-string ( addr -- addr )  1+ dup [char] " up-to  tuck swap - 2 token 1+ ;

: scan-one ( addr char -- addr )
   dup bl <= if drop 1+ exit then
   dup letter? if drop scan-name exit then
   dup numeral? if drop scan-number exit then
   dup [char] " = if drop scan-string exit then
   dup [char] # = if drop 10 up-to exit then
   3 token 1+ ;
: scan-text ( -- )  text begin dup c@ dup while scan-one repeat 2drop ;

: main ( -- )  generate  rounds 0 do scan-text loop  tokens @ 0 .r cr  checksum @ 0 .r cr ;

main bye
