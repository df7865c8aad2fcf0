\ Leans on what the first release did where Gforth, or a newer word, would do otherwise.

: square ( n -- n )  dup * ;
hex 1e constant thirty  2E5 constant big  decimal

\ Its own words have names that the system has since taken.
: scan ( -- )  ." mine " ;
: field ( offset "name" -- offset )  create dup , cell+ does> @ + ;
0 field first field second constant struct
variable block  5 value random  defer for  ' scan is for

: numbers  thirty . big .  -7 2 / . -7 2 mod .  -7. 1 2 m*/ d.  s" floored" environment? . . cr ;
: text  s\" \101\t|" type  [char] é .  s" 'a' $-10 #12. d. . ." evaluate cr ;
: own  for  0 second . struct .  3 block ! block ?  random . cr ;
: a ( -- )  1 ;
: locals {: f x | sum :}  x 0 do i f * sum + to sum loop  sum .  2 begin {: a :} true until a . cr ;
: errors  1 0 ['] / catch . 2drop  0 ['] @ catch . drop  s" nonsense" ['] evaluate catch . 2drop cr ;
: files
   s" missing" r/o open-file . drop
   s" log" r/w create-file throw >r  s" line" r@ write-line throw  0. r@ reposition-file throw
   pad 80 r@ read-line throw . pad swap type  r> close-file throw  s" log" delete-file . cr ;
: heap  100 allocate throw 5000 resize throw free .  1 ms  get-order . 2drop cr ;
: input  next-arg type space  pad 80 accept pad swap type space  key . cr ;

: main  numbers text own  3 100000 locals  errors files heap input ;
