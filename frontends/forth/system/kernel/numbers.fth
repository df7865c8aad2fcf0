\ Reading integers.

internal
: utf8-size ( byte -- u )  dup $C2 < if drop 1 exit then  dup $DF > swap $EF > + 2 swap - ;

\ The first character of some text, and its size. A byte that starts no character is one itself.
: utf8@ ( addr u -- xchar u )
   over c@ utf8-size tuck u<  over 1 = or if drop c@ 1 exit then
   over c@ $7F 2 pick rshift and  over 1 ?do
      2 pick i + c@  dup $C0 and $80 <> if 2drop drop c@ 1 unloop exit then
      $3F and swap 6 lshift or
   loop rot drop swap ;

variable radix
: digit ( char -- u | -1 )
   lower dup 97 - 26 u< if 87 - exit then  48 - dup 9 u> or ;
: accumulate ( ud u -- ud )
   swap radix @ *  rot radix @ um*  rot + >r  over + dup rot u<  r> swap - ;
: digits ( ud addr u -- ud addr u )
   begin dup while
      over c@ digit  dup radix @ u< 0= if drop exit then
      -rot >r >r accumulate r> 1+ r> 1-
   repeat ;

\ Takes `char` off the front of the text, if it is there.
: prefix? ( addr u char -- addr u flag )
   over 0= if drop 0 exit then  2 pick c@ = dup if >r 1 /string r> then ;

\ `0x` is a prefix only where `x` is not a digit.
: take-radix ( addr u -- addr u radix )
   36 prefix? if 16 exit then  35 prefix? if 10 exit then
   37 prefix? if 2 exit then  38 prefix? if 10 exit then
   dup 2 > base @ 34 < and if over sw@ $2000 or $7830 = if 2 /string 16 exit then then
   base @ ;

\ What follows a quote: one character, and perhaps another quote.
: character? ( addr u -- ud flag )
   dup 0= if 0 exit then
   2dup utf8@ swap >r /string  39 prefix? drop nip  r> 0 rot 0= ;

\ Digits, with single points after any of them. `dpl` counts those after the last point.
: unsigned? ( addr u -- ud flag )
   0 0 2swap  dup >r digits dup r> = if 2drop 0 exit then
   begin dup while
      46 prefix? 0= if 2drop 0 exit then
      dup dpl !  dup >r digits dup r> = over and if 2drop 0 exit then
   repeat 2drop -1 ;

external
\G Reads text as the interpreter reads an integer, and sets `dpl`.
: s>number? ( addr u -- d flag )
   -1 dpl !  45 prefix? >r
   39 prefix? if character? else take-radix radix !  45 prefix? r> xor >r  unsigned? then
   r> if >r dnegate r> then ;
