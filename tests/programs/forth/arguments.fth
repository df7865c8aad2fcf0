argc ?  0 arg type cr
: each ( -- )  begin next-arg dup while ." [" type ." ]" repeat 2drop ;
each argc ? cr
