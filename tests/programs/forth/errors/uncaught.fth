: fail ( -- )  hex 99 throw ;
fail
