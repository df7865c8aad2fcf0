\ A Brainfuck interpreter. Its program reads INPUT, then writes how many divisors each number
\ from INPUT down to 1 has. What it writes goes into the checksum.

230 constant input

: text, ( addr u -- )  here swap dup allot move ;
create program
   s" ,[[->+>>>+<<<<]>>>>[-<<<<+>>>>]<<<[<[->>>+>+<<<<]>>>>[-<<<<+>>>>]" text,
   s" <[->>>+<[>-]>[-<<<<<[->>>+>+<<<<]>>>[-<<<+>>>]>>>]<<-<<]" text,
   s" >>>+<[>-]>[-<<<<+>>>>>]<<[-]<<<<-]>.[-]<<-]" text,  0 c,
create partners 1024 cells allot
create tape 30000 allot  tape 30000 erase
variable checksum

: instruction ( pc -- char )  program + c@ ;
: partner ( pc -- addr )  cells partners + ;

\ The open brackets wait on the stack.
: pair ( pc pc -- )  2dup partner ! swap partner ! ;
: match-brackets ( -- )
   0 begin dup instruction while
      dup instruction [char] [ = if dup then
      dup instruction [char] ] = if tuck pair then  1+
   repeat drop ;

: change ( head n -- )  over c@ + swap c! ;
: write ( char -- )  checksum @ 31 * + 65535 and checksum ! ;
: step ( head pc char -- head pc )
   case
      [char] > of swap 1+ swap endof
      [char] < of swap 1- swap endof
      [char] + of over 1 change endof
      [char] - of over -1 change endof
      [char] [ of over c@ 0= if partner @ then endof
      [char] ] of over c@ if partner @ then endof
      [char] . of over c@ write endof
      [char] , of over input swap c! endof
   endcase ;
: run ( -- )  tape 0 begin dup instruction dup while step 1+ repeat drop 2drop ;

match-brackets run  checksum @ 0 .r cr bye
