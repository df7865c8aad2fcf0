\ The Search-Order word set and its extensions.
\
\ A word list is a number. 1 is FORTH, 2 holds the system's own words, 3 the answers of
\ ENVIRONMENT?, 4 the substitutions of REPLACES, 5 the messages of EXCEPTION, 6 what compile-only
\ words do when they are interpreted, 7 the types of locals, and 8 is ROOT.

internal
variable #wordlists  8 #wordlists !
8 constant root-wordlist
: first-list ( -- addr )  #order @ 0= if -50 throw then  search-order ;

external
1 constant forth-wordlist
: wordlist ( -- wid )  1 #wordlists +!  #wordlists @ ;
: get-current ( -- wid )  current @ ;
: set-current ( wid -- )  current ! ;
: definitions ( -- )  first-list @ set-current ;
: search-wordlist ( addr u wid -- 0 | xt 1 | xt -1 )  find-name-in dup if found then ;

: get-order ( -- wid ... n )
   #order @ 0 ?do search-order #order @ i - 1- cells + @ loop #order @ ;
: set-order ( wid ... n -- )
   dup -1 = if drop is-gforth @ if root-wordlist else forth-wordlist then dup 2 then
   dup 16 u> if -49 throw then
   dup depth 2 - > if -4 throw then
   dup #order !  0 ?do search-order i cells + ! loop ;

: only ( -- )  -1 set-order ;
: also ( -- )  get-order first-list @ swap 1+ set-order ;
: previous ( -- )  first-list drop  get-order nip 1- set-order ;
: forth ( -- )  forth-wordlist first-list ! ;

internal
\ The name of the word that VOCABULARY has made for a list.
: vocabulary-code ( -- )  does> @ first-list ! ;
: vocabulary? ( nt -- flag )
   name>xt dup 1- c@ does-mark = swap 6 + dup sl@ +  ['] vocabulary-code - 16 u< and ;
: vocabulary-name ( wid -- nt | 0 )
   latest @ begin dup while
      dup vocabulary? if 2dup name>xt >body @ = if nip exit then then  previous-name
   repeat nip ;
: .wordlist ( wid -- )
   dup forth-wordlist = if drop is-gforth @ if ." Forth " else ." forth " then exit then
   dup root-wordlist = if drop is-gforth @ if ." Root " else ." root " then exit then
   dup vocabulary-name ?dup if nip name>string type space else . then ;

external
: order ( -- )
   is-gforth @ 0= if ." search: " then  get-order 0 ?do .wordlist loop
   is-gforth @ if 4 spaces else ."  definitions: " then  get-current .wordlist ;

\ Gforth's words for word lists

: vocabulary ( "name" -- )  create wordlist , vocabulary-code ;
: table ( -- wid )  wordlist exact-list or ;
: cs-wordlist ( -- wid )  wordlist exact-list or ;
: cs-vocabulary ( "name" -- )  create cs-wordlist , vocabulary-code ;
: >order ( wid -- )  >r get-order r> swap 1+ set-order ;
: seal ( -- )  first-list @ 1 set-order ;
: context ( -- addr )  search-order ;
: root ( -- )  root-wordlist first-list ! ;
3 constant environment-wordlist
: environment ( -- )  environment-wordlist first-list ! ;
: .voc ( wid -- )  .wordlist ;
: vocs ( -- )
   latest @ begin dup while dup vocabulary? if dup name>string type space then previous-name
   repeat drop  ." forth " ;
