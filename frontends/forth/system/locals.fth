\ The Locals word set and its extensions.
\
\ Locals live on a stack of their own, each at a depth that the compiler knows. Their names are
\ counted strings in `local-names`, the deepest first.

internal
\ Locals that have a name but are not on the stack yet.
variable #pending

: local-name ( n -- addr )  8 lshift local-names + ;
: local-depth ( addr u -- n | -1 )
   #locals @ 0 ?do
      2dup #locals @ i - 1- local-name count same-name? if 2drop i unloop exit then
   loop 2drop -1 ;
: access, ( addr u opcode -- flag )
   >r local-depth dup 0< if r> 2drop false else r> c, c, true then ;
: local, ( addr u -- flag )  op-local@ access, ;
: to-local, ( addr u -- flag )  op-local! access, ;
' local, 'local, !
' to-local, 'to-local, !

: name-local ( addr u -- )
   dup 255 u> if -19 throw then
   #locals @ #pending @ +  dup 254 > if 0 #pending ! -259 throw then
   local-name 2dup c! 1+ swap move  1 #pending +! ;

\ The first pending local takes the top of the data stack.
: push-pending ( -- )  #pending @ 0 ?do op->local c, loop  #pending @ #locals +!  0 #pending ! ;

: swap-names ( addr addr -- )
   256 bounds do  dup @ i @ 2 pick ! i !  cell+ 8 +loop drop ;
: reverse-pending ( -- )
   #pending @ 2/ 0 ?do
      #locals @ i + local-name  #locals @ #pending @ + i - 1- local-name  swap-names
   loop ;

\ The next name, from a later line if need be. Its length is 0 at the end of the input.
: name-ahead ( "name" -- addr u )  begin parse-name dup 0= while refill while 2drop repeat then ;
: list-item ( "name" -- addr u )
   begin name-ahead  dup 0= if 0 #pending ! -260 throw then  2dup s" \" same-name? while
      2drop postpone \
   repeat ;

\ Reads `arguments | others -- comment` up to the closing word.
: declare-locals ( closer u "names" -- )
   2>r  0 #pending !  false
   begin list-item  2dup 2r@ same-name? 0= while  2dup s" --" same-name? 0= while
      2dup s" |" same-name? if 2drop drop true else name-local dup if 0 literal, then then
   repeat
      begin 2drop list-item 2dup 2r@ same-name? until
   then
   2drop drop 2r> 2drop  reverse-pending push-pending ;

external
: (local) ( addr u -- )  dup if name-local else 2drop push-pending then ;
: {: ( "names" -- )  s" :}" declare-locals ; immediate compile-only
: locals| ( "names" -- )
   begin list-item 2dup s" |" same-name? 0= while name-local repeat 2drop push-pending
; immediate compile-only
