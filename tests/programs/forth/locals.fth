: gcd {: a b :} b if b a b mod recurse else a then ;
1071 462 gcd . cr

\ Locals may be declared inside a structure, and end with it.
: classify {: n | sum -- sum :}
   n 0 ?do
      i 3 mod {: r :}
      r 0= if i {: x :} sum x + to sum else r 2 = i 25000 > and if leave then then
   loop sum ;
30000 classify . cr

: early { a b -- n } a 0< if a exit then 10 0 do i b = if i unloop exit then loop -1 ;
-5 1 early . 5 3 early . 5 30 early . cr
