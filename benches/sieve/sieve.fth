\ Counts the primes below LIMIT with the sieve of Eratosthenes, ROUNDS times.

13000 constant rounds
16000 constant limit

create flags limit allot
: composite ( n -- addr )  flags + ;

: clear ( -- )  limit 0 do 0 i composite c! loop ;
: strike ( prime -- )
   dup 2* begin dup limit < while 1 over composite c! over + repeat 2drop ;
: count-primes ( -- n )  clear  0 limit 2 do i composite c@ 0= if 1+ i strike then loop ;

: mix ( checksum n -- checksum )  swap 31 * + 65535 and ;
: main ( -- )  0 rounds 0 do count-primes i + mix loop  0 .r cr ;

main bye
