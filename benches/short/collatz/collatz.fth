\ Adds up the Collatz steps of the numbers from 250 down: warm, but over too soon to be hot.
: step ( n -- n' )  dup 1 and if 3 * 1+ else 2/ then ;
: steps ( n -- count )  0 swap begin dup 1 <> while step swap 1+ swap repeat drop ;
: total ( -- sum )  0 1 250 do i steps + -1 +loop ;
total 0 .r cr
