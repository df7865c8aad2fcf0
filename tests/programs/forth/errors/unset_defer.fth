defer hook
: run ( -- )  hook ;
run
