\ Floats as text, correctly rounded in both directions.
\
\ Both work on `figures`: a decimal number with a byte for each digit, which is long enough to hold
\ any float exactly, and any number that lies halfway between two.

\G == Floats as text

internal
: point ( -- addr )  figures 330 + ;
: figures-end ( -- addr )  figures 1430 + ;
\ Whether any digits that did not fit were not zero.
variable inexact

: clear-figures ( -- )  figures 1430 erase  0 inexact ! ;
: nonzero ( addr -- addr )  begin dup figures-end < while dup c@ 0= while 1+ repeat then ;

\ These multiply and divide by 2 to the power u, which is at most 56.
: double-figures ( u -- )
   0 figures figures-end 1- do  i c@ 2 pick lshift +  10 /mod swap i c!  -1 +loop 2drop ;
: halve-figures ( u -- )
   0 figures-end figures do
      10 * i c@ +  2dup swap rshift  dup i c!  2 pick lshift -
   loop  inexact @ or inexact !  drop ;
: scale-figures ( n -- )
   begin dup 0> while dup 56 min dup double-figures - repeat
   begin dup while dup negate 56 min dup halve-figures + repeat drop ;

\ Whether dropping the digits from `addr` on must add one to the rest. A tie goes to the even one.
: rounds-up? ( addr -- flag )
   dup figures-end < 0= if drop false exit then
   dup c@ 5 <> if c@ 5 > exit then
   dup 1+ nonzero figures-end <  inexact @ or  swap 1- c@ 1 and or 0<> ;
: round-figures ( addr -- )
   dup rounds-up? if  begin 1- dup c@ 9 = while 0 over c! repeat  dup c@ 1+ over c!  then drop ;

: load-figures ( bits -- )
   clear-figures  dup 12 lshift 12 rshift  swap 52 rshift
   dup if swap 1 52 lshift or swap else 1+ then  >r
   point swap begin dup while  10 /mod swap rot 1- tuck c! swap  repeat 2drop
   r> 1075 - scale-figures ;
: special-name ( bits -- addr u )
   dup sign-bit invert and infinite-bits > if drop s" nan" exit then
   0< if s" -inf" else s" inf" then ;

external
\G Puts the first u digits of a float in a buffer. Its value is 0.digits times 10 to the n.
: represent ( addr u -- n negative? valid? ) ( F: r -- )
   fast-represent if exit then
   0 max  f>bits dup >r  sign-bit invert and
   dup infinite-bits >= if
      drop 2dup blank  r@ special-name rot min rot swap move  0 r> 0< false exit
   then
   >r 2dup [char] 0 fill r>  dup 0= if drop 2drop 1 r> 0< true exit then
   load-figures  1430 min  figures nonzero over + round-figures
   figures nonzero dup >r  swap over + figures-end min swap
   ?do i c@ [char] 0 + over c! 1+ loop drop  point r> -  r> 0< true ;

internal
: sign? ( addr u -- addr u negative? )
   [char] - prefix? dup 0= if drop [char] + prefix? drop false then ;
: skip-digits ( addr u -- addr u n )
   dup >r begin dup while over c@ [char] 0 - 10 u< while 1 /string repeat then  r> over - ;
: exponent? ( addr u -- n flag )
   dup 0= if nip true exit then
   over c@ lower dup [char] e = swap [char] d = or 1 and /string
   sign? >r  2dup skip-digits drop nip 0= >r
   0 -rot bounds ?do 10 * i c@ 15 and + 1000000000000 min loop  2r> -rot if negate then swap ;

\ Puts the digits of some text in `figures`, the first at `to`. The flag is false on overflow.
: place-figures ( addr u to -- flag )
   clear-figures  -rot bounds ?do
      i c@ [char] 0 > if
         dup figures 8 + < if drop false unloop exit then
         dup figures-end < if i c@ 15 and over c! else true inexact ! then
      then  i c@ [char] . <> -
   loop drop true ;
: whole-part ( -- n | -1 )
   figures nonzero point 18 - < if -1 exit then  0 point dup 18 - do 10 * i c@ + loop ;
: bit-length ( u -- n )  0 swap begin dup while 1 rshift swap 1+ swap repeat drop ;

\ Scales the number until its whole part has 53 bits, or as far as the least exponent allows.
: figures>bits ( -- bits )
   1074 begin
      whole-part dup 0< if drop -4 else bit-length 53 swap - then  over min
   dup while dup scale-figures - repeat drop
   2046 min 52 lshift  whole-part +  point rounds-up? -
   dup infinite-bits u> if drop infinite-bits then ;

external
\G Reads a string as a float, and says whether it is one.
: >float ( addr u -- flag ) ( F: -- r | )
   fast->float if exit then
   2dup -trailing nip 0= if 2drop zero true exit then
   sign? 2 pick {: negative? start :}
   skip-digits >r  [char] . prefix? drop skip-digits  r> tuck + {: whole count :}
   over start - -rot exponent? {: length exponent valid? :}
   count 0= valid? 0= or if false exit then
   start length point whole - exponent - place-figures if figures>bits else infinite-bits then
   negative? sign-bit and or bits>f true ;

\ Output

\G precision ( -- u ) Gives the number of digits that `f.`, `fs.` and `fe.` print.
15 value precision
\G Sets the number of digits that `f.`, `fs.` and `fe.` print.
: set-precision ( u -- )  1 max 255 min to precision ;

internal
: zeros ( n -- )  0 max 0 ?do [char] 0 emit loop ;
: .exponent ( n -- )  base @ >r decimal  ." E" .  r> base ! ;

\ Puts the digits in `mantissa` and prints the sign, or else prints all of an infinity or a NaN.
: start-float ( -- n true | false ) ( F: r -- )
   fdup f>bits  mantissa precision represent
   if if ." -" then nip true else 2drop special-name type space false then ;
\ Prints u digits with a point after the first n, which are filled up with zeros.
: .digits ( u n -- )
   2dup min mantissa swap type  2dup swap - zeros  ." ."  mantissa -rot /string type ;

external
\G Prints a float with no exponent, and a space.
: f. ( F: r -- )
   start-float 0= if exit then
   precision begin dup while dup mantissa + 1- c@ [char] 0 = while 1- repeat then  swap
   dup 0> if .digits else ." 0." negate zeros mantissa swap type then space ;
\G Prints a float with one digit before the point and an exponent, and a space.
: fs. ( F: r -- )  start-float if precision 1 .digits 1- .exponent then ;
\G Prints a float with an exponent that is a multiple of three, and a space.
: fe. ( F: r -- )
   start-float if 1- s>d 3 fm/mod  precision rot 1+ .digits  3 * .exponent then ;

\ Gforth's fields of a fixed width. The text is built from its end, in the pictured buffer.
internal
: decimal-exponent ( -- n ) ( F: r -- r )  fdup mantissa 40 represent 2drop ;
: hold-fixed ( width places least -- flag ) ( F: r -- r )
   decimal-exponent {: width places least n :}
   n places + dup 0< width 400 > or if drop false exit then  >r
   mantissa 2000 [char] 0 fill  fdup mantissa r> 1000 min represent drop {: rounded negative? :}
   rounded n > if [char] 1 mantissa c! then
   width places - 1- negative? +  {: room :}
   rounded places + least <  rounded 0 max room > or if false exit then
   places 0 ?do rounded places + i - 1- dup 0< if drop [char] 0 else mantissa + c@ then hold loop
   [char] . hold  mantissa rounded 0 max holds
   rounded 1 < room 0> and if [char] 0 hold then  negative? sign true ;
: exponent-text ( n -- addr u )  base @ >r decimal  1- s>d d>text  r> base ! ;
: hold-scientific ( width -- flag ) ( F: r -- r )
   400 min fdup f>bits 0< + 2 -  decimal-exponent {: room n :}
   2 0 do fdup mantissa room n exponent-text nip - 1 max represent 2drop to n loop
   room n exponent-text nip -  dup 0< if drop false exit then
   n exponent-text holds  [char] E hold
   ?dup if mantissa 1+ swap 1- holds [char] . hold then
   mantissa c@ hold  fdup f>bits sign true ;

external
\G Puts in a buffer what `f.rdp` would print.
: f>buf-rdp ( addr width places least -- ) ( F: r -- )
   {: to width places least :}  to width blank
   fdup f>bits sign-bit invert and infinite-bits >= if
      f>bits special-name width min to swap move exit
   then
   <<# width places least hold-fixed dup 0= if drop width hold-scientific then  fdrop
   if 0 0 #> to width + over - swap move else to width [char] * fill then  #>> ;
\G Gives as a string what `f.rdp` would print.
: f>str-rdp ( width places least -- addr u ) ( F: r -- )
   rot 0 max dup transient swap 2swap  2over 2>r f>buf-rdp 2r> ;
\G Prints a float in a field, with an exponent if fewer than `least` digits would show.
: f.rdp ( width places least -- ) ( F: r -- )  f>str-rdp 2dup type drop release ;
\G Prints the depth of the float stack and its floats, with the top last.
: f.s ( -- )
   ." <" fdepth 0 .r ." > "  fdepth dup unlisted ?do fdepth i - 1- fpick 16 5 11 f.rdp space loop ;
