\ Counts the ways to place n queens on an n by n board, for each n up to the argument.
\
\   bootlace run examples/forth/queens.fth 14

\ A bit for each column of the board.
0 value board

: lowest-bit ( x -- x )  dup negate and ;

\ Each argument has a bit for every square of this row that a queen attacks in that direction.
: solutions {: down left right -- n :}
   down board = if 1 exit then
   0  down left or right or invert board and
   begin dup while
      dup lowest-bit {: queen :}
      down queen or  left queen or 2*  right queen or 2/  recurse
      rot + swap queen xor
   repeat drop ;

: queens ( size -- n )  1 swap lshift 1- to board  0 0 0 solutions ;

: largest ( -- size )
   next-arg dup 0= if 2drop 10 exit then
   0. 2swap >number nip nip  over 1 33 within 0= or abort" the size must be from 1 to 32" ;

: main ( -- )  largest 1+ 1 do i 2 .r i queens 8 .r cr loop ;

main
