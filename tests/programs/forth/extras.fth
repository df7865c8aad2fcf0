\ The words outside the standard.

1 2 3 -rot . . .  1 2 3 4 2nip . .  1 2 3 under+ . .  cell . noop cr
0 0<= . 1 0<= . 0 0>= . -1 0>= . 1 -1 u<= . 1 -1 u>= . cr
variable flag  flag on flag ?  flag off flag ?
-2 flag !  flag uw@ . flag ul@ .  -1. ud. cr
s" counted" pad place  pad count type cr

: positive? ( n -- flag )  0> if true >r rdrop true exit endif false ;
latestxt alias plus?  5 plus? . -5 plus? . cr

vocabulary hidden  also hidden definitions  7 constant secret  previous definitions
[defined] secret .  also hidden secret . previous
environment-wordlist >order  address-unit-bits . previous cr

utime  2 ms  utime 2swap d- 2000. d< .
time&date 2024 > .  1 13 within .  1 32 within .  24 u< .  60 u< .  60 u< . cr
3 4 at-xy cr

\ A definition that an exception has cut short does not count as open at the end of the file.
: try ( -- )  s" : open nonsense" ['] evaluate catch . 2drop postpone [ ;  try cr
