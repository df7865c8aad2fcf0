\ A Brainfuck interpreter that first joins each run of + and -, or of > and <, into one
\ instruction. Its program prints 3 to the power 1600, keeping a decimal digit in every six cells.

: text, ( addr u -- )  here swap dup allot move ;
create text
   s" >>>>>>>>+>+<<<<<<<<<++++++++++++++++++++++++++++++++++++++++" text,
   s" [>++++++++++++++++++++++++++++++++++++++++[>>>>>>>" text,
   s" [>[->+++<]>>++++++++++<[-<+>>->+<[>-]>" text,
   s" [-<<<[-]>>++++++++++>>>[-]+>>+<<<]<<<]>[-]>>>]" text,
   s" <<<<<<[<<<<<<]<-]<-]>>>>>>>>[>>>>>>]<<<<<<" text,
   s" [>>++++++[-<++++++++>]<.<<<<<<<]++++++++++." text,
here constant text-end

\ The amount is what to add, how far to move, or how far to jump.
2 cells constant instruction
: kind ( instruction -- addr ) ;
: amount ( instruction -- addr )  cell+ ;

create program 1024 instruction * allot  program 1024 instruction * erase
program value newest
create tape 30000 allot  tape 30000 erase

: add ( amount kind -- )  newest instruction + to newest  newest kind !  newest amount ! ;
: extend ( amount kind -- )  dup newest kind @ = if drop newest amount +! else add then ;
: close ( open -- )
   dup newest - instruction - [char] ] add  newest amount @ negate swap amount ! ;

\ The open brackets wait on the stack.
: assemble ( -- )
   text-end text do
      i c@ case
         [char] + of 1 [char] + extend endof
         [char] - of -1 [char] + extend endof
         [char] > of 1 [char] > extend endof
         [char] < of -1 [char] > extend endof
         [char] . of 0 [char] . add endof
         [char] [ of 0 [char] [ add newest endof
         [char] ] of close endof
      endcase
   loop ;

: change ( head n -- )  over c@ + swap c! ;
: leap ( pc -- pc )  dup amount @ + ;
: step ( head pc kind -- head pc )
   case
      [char] > of tuck amount @ + swap endof
      [char] + of 2dup amount @ change endof
      [char] ] of over c@ if leap then endof
      [char] [ of over c@ 0= if leap then endof
      [char] . of over c@ emit endof
   endcase ;
: run ( -- )  tape program begin instruction + dup kind @ dup while step repeat drop 2drop ;

assemble run bye
