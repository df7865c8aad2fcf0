\ The String word set and its extensions.

\G == Strings

\G Sets u bytes to spaces.
: blank ( addr u -- )  bl fill ; inline
\G Compiles a copy of a string that is on the stack now.
: sliteral ( addr u -- )  string, ; immediate compile-only
\G Drops the spaces at the end of a string.
: -trailing ( addr u -- addr u )  begin dup while 2dup + 1- c@ bl = while 1- repeat then ;

\ Both copy a byte at a time only where that differs from MOVE.
\G Copies u bytes one at a time, from the lowest address up.
: cmove ( from to u -- )
   >r 2dup swap - r@ u< 0= if r> move exit then
   r> bounds ?do count i c! loop drop ;
\G Copies u bytes one at a time, from the highest address down.
: cmove> ( from to u -- )
   >r 2dup - r@ u< 0= if r> move exit then
   r> begin dup while 1- >r  over r@ + c@ over r@ + c!  r> repeat drop 2drop ;

internal
: signum ( n -- -1 | 0 | 1 )  dup 0< swap 0> - ;

\ Skips what two texts of the same length have in common, a cell at a time.
: skip-same ( addr addr u -- addr addr u )
   >r begin r@ 7 > while over @ over @ = while cell+ swap cell+ swap r> 8 - >r repeat then r> ;

external
\G Gives -1, 0 or 1 as the first string sorts before, with or after the second.
: compare ( addr u addr u -- n )
   rot 2dup swap - >r min skip-same bounds ?do
      count i c@ - ?dup if nip signum unloop r> drop exit then
   loop drop r> signum ;

\G Looks for the second string in the first, and gives the rest from there if it is found.
: search ( addr u addr u -- addr u flag )
   dup 0= if 2drop true exit then
   over c@  4 pick 4 pick 3 pick - 1+ 0 max bounds ?do
      dup i c@ = if
         i 2 pick 4 pick over compare 0= if drop 2drop + i tuck - true unloop exit then
      then
   loop drop 2drop false ;

\G Copies a string with each `%` doubled, so that `substitute` leaves it as it was.
: unescape ( addr u to -- to u )
   dup 2swap bounds ?do
      i c@ [char] % = if [char] % over c! 1+ then  i c@ over c! 1+
   loop over - ;

\ Substitutions are words of list 4, whose body is a length, a capacity and the text.
internal
: substitution ( addr u -- body | 0 )  4 find-name-in dup if name>xt >body then ;
: new-substitution ( capacity addr u -- body )
   current @ >r 4 current ! created r> current !  here swap 0 , dup , allot align ;

external
\G Makes `substitute` put the first string in place of `%name%`.
: replaces ( addr u name u -- )
   2dup substitution dup if dup cell+ @ 4 pick < 0= and then
   ?dup if nip nip else 2 pick 2* -rot new-substitution then
   2dup !  2 cells + swap move ;

internal
variable 'result
variable #result
variable result-room
: +result ( addr u -- )
   #result @ over #result +!
   #result @ result-room @ > if drop 2drop else 'result @ + swap move then ;
: to-percent ( addr u -- addr u )  begin dup while over c@ [char] % <> while 1 /string repeat then ;
: overlap? ( addr u addr u -- flag )  over + 3 pick > >r  -rot + <  r> and ;

\ Adds what `%name%` stands for, and gives how many substitutions that was.
: +name ( name u -- 0 | 1 )
   dup 0= if 1+ +result 0 exit then
   2dup substitution ?dup if nip nip dup 2 cells + swap @ +result 1 exit then
   swap 1- swap 2 + +result 0 ;

external
\G Copies a string with each `%name%` replaced. n counts those, or is negative on failure.
: substitute ( addr u to room -- to u n )
   2over 2over overlap? if drop nip nip 0 -78 exit then
   result-room ! 'result !  0 #result !  0 >r
   begin
      2dup to-percent  2swap 2 pick - +result
   dup while
      2dup 1 /string to-percent
      dup if  2swap 1 /string 2 pick - +name r> + >r  1 /string
      else  2swap +result  then
   repeat 2drop  'result @
   #result @ result-room @ > if r> drop 0 -78 else #result @ r> then ;
