\ A step that is a literal is lowered apart from one that is computed. Both must count alike.

-1 1 rshift constant max-int
max-int invert constant min-int

variable step
: computed ( limit index step -- n )  step ! 0 -rot do 1+ dup 300 = if leave then step @ +loop ;
: literal-loop ( step -- xt )
   >r :noname  0 postpone literal postpone -rot postpone do
   postpone 1+ postpone dup 300 postpone literal postpone = postpone if postpone leave postpone then
   r> postpone literal postpone +loop postpone ; ;

create edges 0 , 1 , -1 , 2 , -2 , 7 , -7 , 100 , max-int , min-int , max-int 1- , min-int 1+ ,
: edge ( n -- x )  cells edges + @ ;
variable differences
: compare-step ( step -- )
   dup literal-loop {: by xt :}
   12 0 do 12 0 do
      i edge j edge xt execute  i edge j edge by computed  <> differences +!
   loop loop ;
: compare-all ( -- )  12 0 do i edge compare-step loop ;
compare-all differences ? cr

10 0 3 computed .  0 10 -3 computed .  0 0 -1 computed .  0 0 1 computed .  5 0 0 computed .
0 0 max-int computed .  0 0 min-int computed .  min-int max-int 1 computed . cr

: none ( -- n )  0 5 5 ?do 1+ loop ;  none .
: nested ( -- )  2 0 do 4 3 do 7 6 do i j k . . . loop loop loop ;  nested cr
