: load ( -- )  s" ../include/faulty.fth" included ;
load
