\ The Exception word set.
\
\ `handler` is the depth of the return stack just above the innermost frame, or 0:
\
\   | return address | data depth | locals depth | float depth | input depth | outer handler |
\
\ No word of the system catches. An error that the program does not catch therefore reaches the
\ host with the stacks as they were, and the host can show the calls that led to it.

\G == Exceptions

\ The data depth counts the cell on top, which the code of an exception replaces.
internal
: push-frame ( x -- x )
   depth >r  ldepth >r  fdepth >r  #inputs @ >r  handler @ >r  rdepth handler ! ; inline
: pop-frame ( -- )  r> handler !  unloop unloop ; inline

external
\G Runs xt. If that throws, it restores the depths of the stacks and gives the code.
: catch ( ... xt -- ... 0 | ... n )  push-frame execute pop-frame 0 ;

\ The messages of EXCEPTION are counted strings in the words of list 5, named by their codes.
internal
variable last-code  -2048 last-code !
: code-name ( n -- addr u )  base @ >r hex  0 d>text  r> base ! ;

external
\G Gives a new code for `throw`, whose message is the string.
: exception ( addr u -- n )
   -1 last-code +!  current @ >r  5 current !  last-code @ code-name created  r> current !
   255 min dup c, bytes, align  last-code @ ;

internal
: cause ( n -- addr u )
   case
      -1 of s" aborted" endof
      -2 of s" aborted" endof
      -3 of s" stack overflow" endof
      -4 of s" stack underflow" endof
      -5 of s" return stack overflow" endof
      -6 of s" return stack underflow" endof
      -8 of s" dictionary overflow" endof
      -9 of s" invalid memory address" endof
      -10 of s" division by zero" endof
      -11 of s" result out of range" endof
      -13 of s" undefined word" endof
      -14 of s" interpreting a compile-only word" endof
      -15 of s" invalid FORGET" endof
      -16 of s" a name must follow on the same line" endof
      -17 of s" pictured numeric output is longer than 512 characters" endof
      -18 of s" the text is too long" endof
      -19 of s" the name is longer than 255 bytes" endof
      -21 of s" unsupported operation" endof
      -22 of s" control structure mismatch" endof
      -24 of s" invalid numeric argument" endof
      -31 of s" the latest word was not made by CREATE" endof
      -32 of s" invalid name argument" endof
      -35 of s" invalid block number" endof
      -37 of s" file input or output failed" endof
      -38 of s" no such file" endof
      -39 of s" the input ends inside a definition" endof
      -49 of s" the search order holds at most 16 word lists" endof
      -50 of s" the search order is empty" endof
      -58 of s" the file ends before [THEN]" endof
      -59 of s" ALLOCATE failed: out of memory" endof
      -60 of s" FREE failed: not an allocated block" endof
      -61 of s" RESIZE failed" endof
      -256 of s" a control structure spans more than 32 KiB of code" endof
      -257 of s" input sources are nested more than 1024 deep" endof
      -258 of s" the deferred word has not been set" endof
      -259 of s" a definition has more than 255 locals" endof
      -260 of s" the list of locals is not closed" endof
      -261 of s" assertion failed" endof
      -262 of s" a guest cannot start other programs" endof
      -263 of s" the forward reference has not been defined" endof
      dup code-name 5 find-name-in dup if name>xt >body count else 0 then rot
   endcase ;

: subject ( -- addr u )  'subject @ #subject @ ;
: message ( n -- addr u )
   dup subject-code @ = #subject @ and if
      dup -2 = if drop subject exit then
      <# subject 400 min holds  s" : " holds
   else <# then
   dup cause dup if holds drop else
      2drop  base @ >r decimal  dup abs 0 #s 2drop sign  r> base !  s" uncaught exception " holds
   then 0 0 #> ;

\ The host ends the run. Without one, the system reports the error itself.
: uncaught ( n -- )
   stdout ['] outfile-id defer!  dup message 2dup 4 roll 0 host-fail 2drop
   ." error: " type cr  'main @ if halt then  'restart perform ;

: unwind ( n -- )
   handler @ 0= if uncaught then
   handler @ rdepth!  r> handler !  r> dup #inputs @ < if unwind-inputs else drop then
   r> fdepth!  r> ldepth!
   r> swap >r depth! drop r> ;

external
