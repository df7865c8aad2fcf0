\ Colours and styles of a terminal. An attribute is a sum of `colour >fg`, `colour >bg` and styles.

0 constant black  1 constant red      2 constant green  3 constant yellow  3 constant brown
4 constant blue   5 constant magenta  6 constant cyan   7 constant white   9 constant defaultcolor
1 constant bold   2 constant underline  4 constant blink  8 constant invers

: >bg ( colour -- x )  4 lshift ;
: >fg ( colour -- x )  8 lshift ;
: bg> ( x -- colour )  4 rshift $F and ;
: fg> ( x -- colour )  8 rshift $F and ;
: <a ( -- -1 0 )  -1 0 ;
: a> ( -1 x ... -- attribute )  begin over -1 <> while or repeat nip ;

variable attr
: attr! ( attribute -- )
   dup attr !  #27 emit ." [0"
   dup fg> ?dup if ." ;3" 0 dec.r then  dup bg> ?dup if ." ;4" 0 dec.r then
   dup bold and if ." ;1" then  dup underline and if ." ;4" then
   dup blink and if ." ;5" then  invers and if ." ;7" then  ." m" ;
