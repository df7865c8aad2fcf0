\ Counts the lines, words and bytes of each file named, or of standard input.
\
\   bootlace compile examples/forth/wc.fth -o wc.fbc
\   bootlace run wc.fbc examples/forth/*.fth

65536 constant /chunk
/chunk buffer: chunk

variable #lines
variable #words
variable #bytes

: tally ( in-word? char -- in-word? )
   dup 10 = if 1 #lines +! then
   bl >  tuck swap 0= and if 1 #words +! then ;
: tally-text ( in-word? addr u -- in-word? )  dup #bytes +!  bounds ?do i c@ tally loop ;

: count-file {: file :}
   0 #lines !  0 #words !  0 #bytes !
   false begin chunk dup /chunk file read-file throw dup while tally-text repeat 2drop drop
   #lines ? #words ? #bytes ? ;

: count-named ( addr u -- )  2dup r/o open-file throw  dup count-file close-file throw  type cr ;

: main ( -- )
   argc @ 1 = if stdin count-file cr then
   begin next-arg dup while count-named repeat 2drop ;
