: check ( n -- )  0< abort" the count is negative" ;
1 check -1 check
