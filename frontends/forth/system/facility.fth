\ From the Facility word set: structures, time and the cursor.

: begin-structure ( "name" -- addr 0 )
   next-name header code-field  op-lit64 c, here 0 ,  op-exit c, inline reveal  0 ;
: end-structure ( addr size -- )  swap ! ;
: +field ( offset size "name" -- offset )
   next-name header code-field  over literal, postpone +  op-exit c, inline reveal  + ;
: field: ( offset "name" -- offset )  aligned 8 +field ;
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
: time&date ( -- second minute hour day month year )
   microseconds 1000000 /  60 /mod 60 /mod 24 /mod date ;

\ It watches the clock, because a sleeping guest would not notice its limits.
: ms ( u -- )
   2 flush-file drop  1000 * microseconds + begin dup microseconds <= until drop ;

: at-xy ( column row -- )
   base @ >r decimal  27 emit ." [" 1+ 0 .r ." ;" 1+ 0 .r ." H"  r> base ! ;
: page ( -- )  27 emit ." [2J" 0 0 at-xy ;
