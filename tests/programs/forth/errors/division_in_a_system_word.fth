: scale ( n -- n )  3 0 */ ;
: run ( -- )  10 0 do 5 scale . loop ;
run
