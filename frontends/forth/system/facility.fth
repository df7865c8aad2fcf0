\ From the Facility word set: structures, time and the cursor. keys.fth has the rest.

\G == Structures, time and the cursor

\G Defines a word that gives the size of the fields up to `end-structure`.
: begin-structure ( "name" -- addr 0 )
   new-name header code-field  op-lit64 c, here 0 ,  op-exit c, inline reveal  0 ;
\G Ends the fields of a `begin-structure`.
: end-structure ( addr size -- )  swap ! ;

\ The body of a field holds its offset, as programs for Gforth expect.
internal
: add-body ( -- )  does> @ + ;
: offset-word ( offset "name" -- )
   create dup ,  dup $80000000 + $100000000 u< 0= if drop add-body exit then
   recode swap literal, postpone + recoded ;

external
\G Defines a field of some size: a word that adds its offset to an address.
: +field ( offset size "name" -- offset )  over offset-word + ;
\G Defines a field of one aligned cell.
: field: ( offset "name" -- offset )  aligned 8 +field ;
\G Defines a field of one byte.
: cfield: ( offset "name" -- offset )  1 +field ;

internal
: microseconds ( -- u )  0 0 0 0 host-clock throw ;
: leap? ( year -- flag )  dup 4 mod 0=  over 100 mod 0<> and  swap 400 mod 0= or ;
: year-days ( year -- n )  leap? if 366 else 365 then ;
: month-days ( month year -- n )
   over 2 = if nip leap? if 29 else 28 then exit then  drop dup 8 / + 1 and 30 + ;
: date ( days -- day month year )
   1970 begin 2dup year-days >= while tuck year-days - swap 1+ repeat >r
   1 begin 2dup r@ month-days >= while tuck r@ month-days - swap 1+ repeat
   swap 1+ swap r> ;

external
\G Gives the time and the date in UTC.
: time&date ( -- second minute hour day month year )
   microseconds 1000000 /  60 /mod 60 /mod 24 /mod date ;

\ The host sleeps for only a little at a time, so that limits and Ctrl-C still apply.
internal
: sleep ( microseconds -- )
   stdout flush-file drop  microseconds +
   begin dup microseconds - dup 0> while 0 0 0 host-sleep 2drop repeat 2drop ;
: escape ( n char -- )  base @ >r decimal  27 emit ." [" swap 0 .r emit  r> base ! ;

external
\G Waits for u milliseconds.
: ms ( u -- )  0 max $7FFFFFFFFFF min 1000 * sleep ;

\G Moves the terminal's cursor. The top left corner is 0 0.
: at-xy ( column row -- )
   1+ [char] ; escape  base @ >r decimal 1+ 0 .r r> base !  ." H" ;
\G Clears the terminal.
: page ( -- )  2 [char] J escape  0 0 at-xy ;
