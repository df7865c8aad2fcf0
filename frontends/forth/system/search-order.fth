\ The Search-Order word set and its extensions.
\
\ A word list is a number. 1 is FORTH, 2 holds the system's own words, 3 the answers of
\ ENVIRONMENT? and 4 the substitutions of REPLACES.

internal
variable #wordlists  4 #wordlists !
: first-list ( -- addr )  #order @ 0= if -50 throw then  search-order ;

external
1 constant forth-wordlist
: wordlist ( -- wid )  1 #wordlists +!  #wordlists @ ;
: get-current ( -- wid )  current @ ;
: set-current ( wid -- )  current ! ;
: definitions ( -- )  first-list @ set-current ;
: search-wordlist ( addr u wid -- 0 | xt 1 | xt -1 )  >r 2dup hash r> + lookup dup if found then ;

: get-order ( -- wid ... n )
   #order @ 0 ?do search-order #order @ i - 1- cells + @ loop #order @ ;
: set-order ( wid ... n -- )
   dup -1 = if drop forth-wordlist dup 2 then
   dup 16 u> if -49 throw then
   dup depth 2 - > if -4 throw then
   dup #order !  0 ?do search-order i cells + ! loop ;

: only ( -- )  -1 set-order ;
: also ( -- )  get-order first-list @ swap 1+ set-order ;
: previous ( -- )  first-list drop  get-order nip 1- set-order ;
: forth ( -- )  forth-wordlist first-list ! ;

internal
: .wordlist ( wid -- )  dup forth-wordlist = if drop ." forth " else . then ;

external
: order ( -- )
   ." search: " get-order 0 ?do .wordlist loop  ."  definitions: " get-current .wordlist ;
