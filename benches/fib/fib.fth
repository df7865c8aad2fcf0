\ The Nth Fibonacci number, by the doubly recursive definition.

41 constant n

: fib ( n -- n )  dup 2 < if exit then  dup 1- recurse  swap 2 - recurse + ;

n fib 0 .r cr bye
