: hoard ( -- )  begin 4096 allot again ;
hoard
