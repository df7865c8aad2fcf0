marker gone
: old ( -- n )  1 2 3 4 5 6 7 8 + + + + + + + ;
old . gone
: new ( -- n )  1 0 mod ;
new
