: greet ( -- )  ." Hello, world!" cr ;

greet
