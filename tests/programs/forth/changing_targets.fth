\ Values, deferred words and code itself change under a hot loop.

1 value step
defer action
: add ( n -- n )  step + ;
: subtract ( n -- n )  step - ;
: run ( -- n )
   0 ['] add is action
   40000 0 do
      i 10000 = if 5 to step then
      i 30000 = if ['] subtract is action then
      action
   loop ;
run . cr

: counter ( "name" -- )  create 0 ,  does> 1 over +! @ ;
counter a  counter b
create table ' a , ' b , ' a ,
: spread ( -- )  30000 0 do table i 3 mod cells + @ execute drop loop ;
spread a . b . cr

\ The operand of the `lit8` is rewritten.
: amount ( -- n )  1 ;
: patched ( -- n )  0 40000 0 do i 20000 = if 3 ['] amount 1+ c! then amount + loop ;
patched . cr
