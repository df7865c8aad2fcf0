: run ( -- )  0 execute ;
run
