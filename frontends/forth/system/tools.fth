\ The Programming-Tools word set and its extensions, less the assembler and the editor.

\G == Tools

\G Copies the entry of the control-flow stack that lies under u others.
: cs-pick ( ... u -- ... )  1+ cs-cells * 1-  cs-cells 0 do dup >r pick r> loop drop ;
\G Moves the entry of the control-flow stack that lies under u others to the top.
: cs-roll ( ... u -- ... )  1+ cs-cells * 1-  cs-cells 0 do dup >r roll r> loop drop ;

\G Moves n cells and their count to the return stack.
: n>r ( x ... n -- ) ( R: -- x ... n )
   r> over begin dup while 3 roll >r 1- repeat drop swap >r >r ; compile-only
\G Takes back the cells and the count that `n>r` has moved.
: nr> ( -- x ... n ) ( R: x ... n -- )
   r> r> tuck begin dup while r> 3 roll 3 roll 3 roll 1- repeat drop >r ; compile-only

\ An xt that saves the block buffers, once there are any.
internal
variable 'save-blocks

external
\G Ends the program with status 0.
: bye ( -- )  'save-blocks @ ?dup if execute then halt ;

\ Conditional compilation

\G Tests whether a name is in the search order.
: [defined] ( "name" -- flag )  next-name find-name 0<> ; immediate
\G Tests whether a name is missing from the search order.
: [undefined] ( "name" -- flag )  next-name find-name 0= ; immediate
\G Ends an `[if]` or an `[else]`.
: [then] ( -- ) ; immediate

\ How a name in skipped text changes the number of conditionals that are open.
internal
: nesting ( n addr u -- n )
   over c@ [char] [ <> if 2drop exit then
   2dup s" [if]" same-name? >r  2dup s" [ifdef]" same-name? >r  2dup s" [ifundef]" same-name?
   r> or r> or if 2drop 1+ exit then
   2dup s" [else]" same-name? if 2drop dup 1 = + exit then
   2dup s" [then]" same-name? -rot s" [endif]" same-name? or + ;

external
\G Starts the source that counts if the flag of `[if]` was zero.
: [else] ( "text" -- )
   1 begin
      name-ahead  dup 0= if source-id -1 = is-gforth @ or if 2drop drop exit then -58 throw then
      nesting
   dup 0= until drop ; immediate
\G [if] ( flag -- ) Skips the source up to `[else]` or `[then]` if the flag is zero.
: [if] ( flag "text" -- )  0= if postpone [else] then ; immediate
\G [ifdef] ( "name" -- ) Does `[defined]` and then `[if]`.
: [ifdef] ( "name" "text" -- )  postpone [defined] postpone [if] ; immediate
\G [ifundef] ( "name" -- ) Does `[undefined]` and then `[if]`.
: [ifundef] ( "name" "text" -- )  postpone [undefined] postpone [if] ; immediate
\G Is another name for `[then]`.
: [endif] ( -- ) ; immediate

\ Names

\G Gives the execution token of a word, or 0 if the word is compile-only.
: name>interpret ( nt -- xt | 0 )  dup name>xt swap flags compile-only-flag and 0= and ;
\G Gives two tokens. Executing the top one, with the other on the stack, compiles the word.
: name>compile ( nt -- xt xt )  compiler ;

internal
: listed? ( nt wid -- flag )
   over name>string hash + over name>key =  swap flags revealed-flag and and ;

external
\G Runs xt with the name token of each word, newest first, until it gives false.
: traverse-wordlist ( ... xt wid -- ... )
   latest @ begin dup while
      2dup swap listed? if
         >r 2>r  [ op-rpick c, 2 c, ] 2r@ drop execute  2r> r>
         3 roll 0= if drop 2drop exit then
      then previous-name
   repeat drop 2drop ;

internal
: same-as ( nt addr u -- )
   header  dup name>xt latest @ 12 + l!  flags [ created-flag revealed-flag or invert ] literal and
   flag! reveal ;

external
\G Defines another name for a word.
: synonym ( "new" "old" -- )
   new-name next-word -rot same-as ;

\G Removes a word and all that was defined after it.
: forget ( "name" -- )
   next-word dup fence @ < if name>string -15 throw-about then prune ;

internal
: .listed ( column nt -- column true )
   name>string  rot 2dup + is-gforth @ - 78 > if cr drop 0 then
   over + 1+ is-gforth @ -  -rot type space true ;

: .names ( wid -- )  is-gforth @ if cr then  0 ['] .listed rot traverse-wordlist drop ;

external
\G Lists the first word list of the search order, newest first.
: words ( -- )  first-list @ .names  is-gforth @ 0= if cr then ;

\ Looking at data

\G Prints the cell at an address.
: ? ( addr -- )  @ . ;
\G maxdepth-.s ( -- addr ) Holds the most cells that `.s` prints in Gforth's dialect.
variable maxdepth-.s  9 maxdepth-.s !

internal
\ How many items of a stack a listing leaves out.
: unlisted ( depth -- u )  maxdepth-.s @ 0 max - 0 max is-gforth @ and ;

external
\G Prints the depth of the stack and its cells, with the top last, and leaves them there.
: .s ( -- )
   ." <" depth 0 .r ." > "  depth dup unlisted ?do depth i - 1- pick . loop ;

internal
: .hex ( u digits -- )  base @ >r hex  >r 0 <# r> 1- 0 ?do # loop #s #> type  r> base ! ;
: .printable ( char -- )  dup bl 127 within 0= if drop [char] . then emit ;
: dump-line ( addr u -- )
   over 8 .hex ." : "
   16 0 do i over < if over i + c@ 2 .hex space else 3 spaces then loop space
   bounds ?do i c@ .printable loop cr ;

external
\G Prints memory in hex and as text.
: dump ( addr u -- )  begin dup 0> while 2dup 16 min dump-line 16 /string repeat 2drop ;

\ SEE lists bytecode. An entry of `opcode-table` is an opcode, the size of its operand, the kind
\ of its operand (0 signed, 1 unsigned, 2 jump, 3 call) and a counted name.

internal
: opcode-entry ( opcode -- addr | 0 )
   opcode-table begin dup c@ while 2dup c@ <> while 3 + count + repeat nip else 2drop 0 then ;
: operand@ ( addr entry -- n )
   >r r@ 1+ c@ case
      1 of dup sc@ endof  2 of dup sw@ endof  4 of dup sl@ endof  dup 8 = if over @ else 0 then swap
   endcase
   r@ 2 + c@ case
      1 of 1 r@ 1+ c@ 8 * lshift 1- and endof
      2 of over + endof
      3 of over + r@ 1+ c@ + endof
   endcase nip r> drop ;

\ A header lies before its code by no more than its name and some padding.
: xt>name ( xt -- nt | 0 )
   dup origin 300 + here within if
      dup 296 - over 19 - do  i name>xt over = if drop i unloop exit then  -1 +loop
   then drop 0 ;
: .target ( addr -- )  dup xt>name ?dup if nip name>string type else 6 .hex then ;

\ The listing goes on at least to here.
variable furthest
: reaches ( addr -- )  furthest @ max furthest ! ;

: .operand ( next n entry -- next )
   dup c@ op-string = if drop 2dup [char] " emit type [char] " emit + exit then
   dup 2 + c@ 2 = if c@ op-branch32 <> if dup reaches then 6 .hex exit then
   dup 2 + c@ 3 = if drop dup ['] does = if over 3 + reaches then .target exit then
   c@ op-lit32 = if dup 16 - xt>name ?dup if swap . ." \ " name>string type exit then then
   0 .r ;
: .instruction ( addr -- next )
   2 spaces dup 6 .hex 2 spaces
   count opcode-entry  dup 0= if drop ." ?" cr exit then
   dup 3 + count type  dup 1+ c@ if
      space 2dup operand@ >r  tuck 1+ c@ +  r> rot .operand
   else drop then cr ;
: last-instruction? ( addr -- flag )
   dup c@ op-exit = over c@ op-branch32 = or  over furthest @ < 0= and  swap here < 0= or ;

: see-name ( nt -- )
   ." : " dup name>string type cr  0 furthest !
   dup name>xt begin dup .instruction swap last-instruction? until drop
   ." ;" flags immediate-flag and if ."  immediate" then cr ;

external
\G Lists the bytecode of a word.
: see ( "name" -- )  next-word see-name ;
