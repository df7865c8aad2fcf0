1 -2 3 .s cr drop 2drop
wordlist dup set-current  get-order 1+ 3 roll swap set-order
: one ;  : two ;  words
create text s" Hello, dump!" here over allot swap move
: peek ( -- )  text 12 bounds do i c@ 3 .r 4 +loop cr ;  peek
[defined] one [if] .( yes ) [else] .( no ) [then]
0 [if]
   nonsense 1 [if] more [else] still more [then]
[else] .( else) [then] cr
