: lost ( -- )  r> drop 12 >r ;
: run ( -- )  lost ;
run
