\ Data space, headers and the search for a name.
\
\ A name token is the address of a header:
\
\   | next: 4 | previous: 4 | key: 4 | xt: 4 | flags: 1 | length: 1 | name |
\
\ `previous` chains every header, newest first. `next` chains those in one bucket of the hash
\ table, which all word lists share: a key is the hash of the name plus the number of its list.

\G == The dictionary

external
\G dp ( -- addr ) Holds `here`.
\G Gives the first free address of the dictionary.
: here ( -- addr )  dp @ ; inline

internal
\ Code holds addresses in 32 signed bits.
: dp-limit ( -- addr )  heap-start @ $7FFF0000 min ; inline

external
\G Reserves n bytes at `here`, or gives them back if n is negative.
: allot ( n -- )
   here +  dup fence @ dp-limit 1+ within if dp ! exit then  -8 throw ;
\G Appends a byte to the dictionary.
: c, ( char -- )  here 1 allot c! ;
\G Appends a cell to the dictionary.
: , ( x -- )  here 8 allot ! ;
\G Appends 16 bits to the dictionary.
: w, ( x -- )  here 2 allot w! ;
\G Appends 32 bits to the dictionary.
: l, ( x -- )  here 4 allot l! ;

internal
: bytes, ( addr u -- )  here swap dup allot move ;

1 constant immediate-flag
2 constant compile-only-flag
4 constant revealed-flag
8 constant created-flag
$10 constant value-kind
$20 constant 2value-kind
$30 constant fvalue-kind
$40 constant defer-kind
$70 constant kind-mask
128 constant dual-flag

: previous-name ( nt -- nt | 0 )  4 + sl@ ; inline
: name>key ( nt -- key )  8 + sl@ ; inline
: name>xt ( nt -- xt )  12 + sl@ ; inline
: flags ( nt -- x )  16 + c@ ; inline
: flag! ( x -- )  latest @ tuck flags or swap 16 + c! ;

external
\G Gives the name of a word.
: name>string ( nt -- addr u )  17 + count ; inline
\G Makes the latest word run even while a definition is being compiled.
: immediate ( -- )  immediate-flag flag! ;

\G Makes it an error to use the latest word outside a definition.
: compile-only ( -- )  compile-only-flag flag! ;

\G current ( -- addr ) Holds the word list that new words go to.
variable current

internal
\ Names in a word list whose number has this bit must match in case too.
$20000000 constant exact-list

: lower ( char -- char )  dup 65 - 26 u< 32 and or ; inline
: hash ( addr u -- x )
   fast-hash if exit then
   0 -rot bounds ?do i c@ 32 or xor 16777619 * loop $3FFFFFFF and ;
: same-name? ( addr u addr u -- flag )
   rot over <> if drop 2drop 0 exit then
   bounds ?do
      dup c@ lower i c@ lower <> if drop 0 unloop exit then 1+
   loop drop -1 ;
: same-text? ( addr u addr u -- flag )
   rot over <> if drop 2drop 0 exit then
   bounds ?do count i c@ <> if drop 0 unloop exit then loop drop -1 ;

: bucket ( key -- addr )  table-mask @ and 2 lshift table @ + ; inline
variable exact
: lookup ( addr u hash wid -- nt | 0 )
   dup exact-list and exact !  + dup >r bucket begin sl@ dup while
      dup name>key r@ = if
         2 pick 2 pick 2 pick name>string exact @ if same-text? else same-name? then
         if nip nip r> drop exit then
      then
   repeat nip nip r> drop ;

external
\G Looks for a name in one word list.
: find-name-in ( addr u wid -- nt | 0 )
   fast-find-name-in if exit then  >r 2dup hash r> lookup ;

\ In `search-order`, the list that is searched first comes first.
\G Looks for a name in the search order.
: find-name ( addr u -- nt | 0 )
   fast-find-name if exit then
   2dup hash  #order @ 0 ?do
      2 pick 2 pick 2 pick search-order i cells + @ lookup
      dup if nip nip nip unloop exit then drop
   loop drop 2drop 0 ;

internal
: link ( nt -- )  dup name>key bucket 2dup sl@ swap l! l! ;
: reverse ( bucket -- )
   >r 0 r@ sl@ begin dup while dup sl@ -rot tuck l! swap repeat drop r> l! ;

\ While this is set the table is unfit for use, so a restart after an interrupt fills it again.
variable rehashing
: rehash ( addr mask -- )
   -1 rehashing !  table-mask ! table !
   table @ table-mask @ 1+ 2 lshift 0 fill
   latest @ begin dup while
      dup flags revealed-flag and if dup link then previous-name
   repeat drop
   table-mask @ 1+ 0 ?do i bucket reverse loop  0 rehashing ! ;

\ A larger table is laid in the dictionary, so that an image holds it.
: grow-table ( -- )
   #names @ table-mask @ 2 * > if
      table-mask @ begin dup #names @ 2 * < while 2 * 1+ repeat
      here over 1+ 2 lshift allot swap rehash
   then ;

\ 7 once the system is built. Its own words are packed, and `inline` counts on that.
variable alignment
: padding ( -- u )  here negate alignment @ and ; inline

\ An xt ( addr u -- addr u ) that is told of each new name outside the list FORTH, or 0.
variable 'naming

\ Blanks fill the cell before a header, as in Gforth, where programs have come to read them.
\ A program may move `here` back to patch what it has laid down, but headers must stay in order.
: header ( addr u -- )
   dup 255 u> if -19 throw then  here latest @ 18 + < if -8 throw then
   'naming @ 0= current @ 1 = or 0= if 'naming perform then
   here padding dup allot 32 fill  grow-table
   here >r  dup 18 + allot  tuck r@ 18 + swap move  r@ 17 + c!
   latest @ 32 lshift r@ !  r@ name>string hash current @ + $FFFFFFFF and r@ 8 + !  0 r@ 16 + c!
   r> latest ! ;

\ The header of the colon definition that is open, or 0. One that a caught exception has left
\ open counts as closed once another word is made.
variable defining

\ Lets the search find a word, unless it can already or the word has no name.
: reveal-name ( nt -- )
   dup flags revealed-flag and  over 17 + c@ 0= or if drop exit then
   dup flags revealed-flag or over 16 + c!  link  1 #names +! ;

: finish ( nt -- )  reveal-name  0 defining !  padding allot ;
: reveal ( -- )  latest @ finish ;
