\ The outer loop, and what happens when an image starts.

\G == The prompt

\G show-stack ( -- addr ) Holds whether the prompt prints the stack after each line.
variable show-stack
\G Describes a word. With no name, it says how to find one's way at the prompt.
: help ( "name" -- )
   >in @ parse-name nip if >in ! next-word else drop 0 then
   1024 transient tuck 1024 0 host-help throw  over release type ;

internal
: reset-input ( -- )
   0 #inputs !  0 'source-id !  0 input-rdepth !  0 blk !  lines 'source !  0 new-line ;
: answer ( -- )
   show-stack @ 0<> state @ 0= and if ...  hosted @ is-terminal @ 0= and if cr then then
   hosted @ 0= if prompt cr then ;

: leave-inputs ( -- )  0 ldepth!  0 handler !  0 unwind-inputs reset-input  postpone [ ;
: converse ( -- )
   0 rdepth!  leave-inputs
   begin refill while interpret answer repeat  hosted @ if 0 ?closed then bye ;

external
\G Drops the calls and the inputs under way, and interprets standard input.
: quit ( -- )  is-gforth @ if cr then  true keyboard !  converse ;

internal
\ After an error or an interrupt. Only the definition that was open is lost.
: mend ( -- )
   rehashing @ if first-table first-mask rehash then
   defining @ ?dup if prune then
   0 scope!  0 pending !  0 name-given !  0 #loops !  0 #parked !  0 subject-code !
   stdin to infile-id  stdout to outfile-id ;
: restart ( -- )  0 depth!  0 fdepth!  0 rdepth!  mend converse ;

\ A check goes on here after an error, in place of the `interpret` that met it. It leaves out the
\ word (0), the definition that has just ended (1), the open one (2) or the rest of the line (3).
: skip-definition ( "text" -- )
   begin name-ahead dup while 2dup s" ;" str= 0= while
      2dup s" \ (" one-of? if find-name name>xt execute else 2drop then
   repeat then 2drop ;
: carry-on ( n -- )
   dup if mend  0 ldepth!  0 fdepth!  postpone [ else postpone abort then
   dup 2 = if skip-definition then  3 = if #source @ >in ! then  interpret ;

\ An embedder's call starts here unless the one before it has returned.
: reenter ( ... xt -- ... )  mend leave-inputs  0 'token !  execute ;
\ Interprets the text that an embedder has put in the place of the program.
: include-text ( ... -- ... )  0 0 0 1 host-source throw include-file ;

\ An image holds nothing that lies above the dictionary, and no open file.
: forget-heap ( -- )
   empty-heap  strings chunk !  0 chunk-used !  0 #chunks !  0 'argv !  0 fpath-cleared !
   0 buffers !  0 newest-buffer !  0 block-file !  0 'save-blocks !  0 unread ! ;
: ask-host ( -- )
   writing 24 erase  reading 24 erase  is-gforth @ windows 0 0 host-start drop
   dup 1 and 0<> is-terminal !  2 and is-gforth @ 0= and 'main @ 0= and if become-gforth then ;

: cold ( -- )
   partition forget-heap reset-input ask-host  stdin to infile-id  stdout to outfile-id
   0 handler !  0 #marks !  0 #included !  0 subject-code !  0 args-taken !  0 keyboard !
   0 2 0 0 host-argument 0= hosted ! argc !
   'main @ ?dup if execute  hosted @ if converse then bye then
   begin 0 0 0 0 host-preload drop ?dup while include-file repeat
   0 0 0 1 host-source drop ?dup if include-file then
   converse ;

external
\ A program's constant has its value in a body too, where DOES> and >BODY find it.
: constant ( x "name" -- )  create dup , recode swap literal, recoded ;
latestxt alias aconstant

' unwind 'throw !
' restart 'restart !
' cold origin 1+ - origin 1+ l!
7 alignment !  align  here fence !
only
