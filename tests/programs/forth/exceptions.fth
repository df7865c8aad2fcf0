\ Faults of the machine are exceptions, in cold code and in hot.

: code. ( xt -- )  catch . ;
:noname 1 0 / ; code.
:noname 1 0 0 um/mod ; code.
:noname 0 @ ; code.
:noname 1 -8 ! ; code.
:noname here 0 8 move ; code.
:noname 0 execute ; code.
:noname drop ; code.
:noname begin 1 again ; code.
:noname recurse ; code.
:noname s" no-such-word" evaluate ; code.
:noname abort ; code.
:noname true abort" unseen" ; code.
depth . cr

: risky ( n -- n )  1000 over 7 mod / + ;
: attempts ( -- sum failures )
   0 0 21000 0 do i ['] risky catch if drop 1+ else rot + swap then loop ;
attempts . . cr

\ A throw leaves loops, locals and calls behind.
: deep {: n :} 10 0 do 10 0 do n i j * = if n 1+ throw then loop loop ;
: caught {: base :} 0 20000 0 do i 50 mod ['] deep catch dup if nip then + base + loop ;
1 caught . cr

\ Every level catches and throws again.
defer level
:noname ( n -- )  dup 0= if 42 throw then 1- ['] level catch throw ; is level
5000 ' level catch . drop depth . cr
