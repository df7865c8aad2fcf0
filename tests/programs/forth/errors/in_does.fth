: array ( u "name" -- )  create cells allot  does> swap cells + @ ;
4 array small
: run ( -- n )  -1000000 small ;
run
