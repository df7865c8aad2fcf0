: try ( -- )  s" 1 2 plus" evaluate ;
try
