: flood ( -- )  begin 1 again ;
flood
