\ The Search-Order word set and its extensions.
\
\ A word list is a number. 1 is FORTH, 2 holds the system's own words, 3 the answers of
\ ENVIRONMENT?, 4 the substitutions of REPLACES, 5 the messages of EXCEPTION, 6 what compile-only
\ words do when they are interpreted, 7 the types of locals, and 8 is ROOT.

\G == Word lists

internal
variable #wordlists  8 #wordlists !
8 constant root-wordlist
: first-list ( -- addr )  #order @ 0= if -50 throw then  search-order ;

external
\G forth-wordlist ( -- wid ) Gives the word list that holds the system's words.
1 constant forth-wordlist
\G Makes an empty word list.
: wordlist ( -- wid )  1 #wordlists +!  #wordlists @ ;
\G Gives the word list that new words go to.
: get-current ( -- wid )  current @ ;
\G Chooses the word list that new words go to.
: set-current ( wid -- )  current ! ;
\G Sends new words to the first word list of the search order.
: definitions ( -- )  first-list @ set-current ;
\G Looks for a name in one word list. 1 marks an immediate word.
: search-wordlist ( addr u wid -- 0 | xt 1 | xt -1 )  find-name-in dup if found then ;

\G Gives the search order, with the list that is searched first just under the count.
: get-order ( -- wid ... n )
   #order @ 0 ?do search-order #order @ i - 1- cells + @ loop #order @ ;
\G Sets the search order from what `get-order` gives. A count of -1 does `only`.
: set-order ( wid ... n -- )
   dup -1 = if drop is-gforth @ if root-wordlist else forth-wordlist then dup 2 then
   dup 16 u> if -49 throw then
   dup depth 2 - > if -4 throw then
   dup #order !  0 ?do search-order i cells + ! loop ;

\G Makes the search order as small as it can be.
: only ( -- )  -1 set-order ;
\G Repeats the first word list of the search order, so that a vocabulary can replace it.
: also ( -- )  get-order first-list @ swap 1+ set-order ;
\G Removes the first word list from the search order.
: previous ( -- )  first-list drop  get-order nip 1- set-order ;
\G Replaces the first word list of the search order with `forth-wordlist`.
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
\G Prints the search order, and the word list that new words go to.
: order ( -- )
   is-gforth @ 0= if ." search: " then  get-order 0 ?do .wordlist loop
   is-gforth @ if 4 spaces else ."  definitions: " then  get-current .wordlist ;

\ Gforth's words for word lists

\G Defines a word that puts a new word list in place of the first of the search order.
: vocabulary ( "name" -- )  create wordlist , vocabulary-code ;
\G Makes an empty word list whose names must match in case too.
: table ( -- wid )  wordlist exact-list or ;
\G Makes an empty word list whose names must match in case too.
: cs-wordlist ( -- wid )  wordlist exact-list or ;
\G Defines a vocabulary whose names must match in case too.
: cs-vocabulary ( "name" -- )  create cs-wordlist , vocabulary-code ;
\G Puts a word list in front of the search order.
: >order ( wid -- )  >r get-order r> swap 1+ set-order ;
\G Removes all but the first word list from the search order.
: seal ( -- )  first-list @ 1 set-order ;
\G Gives the address of the cell that holds the first word list of the search order.
: context ( -- addr )  search-order ;
\G Replaces the first word list of the search order with one that has only a few words.
: root ( -- )  root-wordlist first-list ! ;
\G environment-wordlist ( -- wid ) Gives the word list that holds the answers of `environment?`.
3 constant environment-wordlist
\G Replaces the first word list of the search order with `environment-wordlist`.
: environment ( -- )  environment-wordlist first-list ! ;
\G Prints the name of a word list, or else its number.
: .voc ( wid -- )  .wordlist ;
\G Prints the names of the vocabularies.
: vocs ( -- )
   latest @ begin dup while dup vocabulary? if dup name>string type space then previous-name
   repeat drop  ." forth " ;
