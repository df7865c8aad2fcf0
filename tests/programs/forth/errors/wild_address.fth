variable x
: peek ( offset -- x )  x + @ ;
: walk ( -- )  100000 0 do i 99999 = if -1 60 lshift else 0 then x - x + peek drop loop ;
walk
