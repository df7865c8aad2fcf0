\ The Extended-Character word set and its extensions, for UTF-8. keys.fth has its input.
\ A byte that starts no character counts as a character by itself.

\G == UTF-8

\G Gives the number of bytes that a code point takes in UTF-8.
: xc-size ( xchar -- u )  dup $7F u> over $7FF u> + swap $FFFF u> + 1 swap - ;
\G Gives the number of bytes in the first character of a string.
: x-size ( addr u -- u )  dup if utf8@ then nip ;
\G Reads a character, and moves the address past it.
: xc@+ ( addr -- addr xchar )  dup 4 utf8@ rot + swap ;
\G Reads a character.
: xc@ ( addr -- xchar )  4 utf8@ drop ;
\G Moves an address on by one character.
: xchar+ ( addr -- addr )  xc@+ drop ;
\G Moves an address back by one character.
: xchar- ( addr -- addr )
   dup 1-  3 0 do dup c@ $C0 and $80 <> if leave then 1- loop
   2dup xchar+ > if drop 1- else nip then ;
\G Drops the first character of a string.
: +x/string ( addr u -- addr u )  2dup x-size /string ;
\G Drops the last character of a string.
: x\string- ( addr u -- addr u )  dup if over + xchar- over - 0 max then ;
\G Takes the first character off a string.
: x@+/string ( addr u -- addr u xchar )  2dup utf8@ swap >r /string r> ;
\G Drops an incomplete character from the end of a string.
: -trailing-garbage ( addr u -- addr u )
   dup 0= if exit then
   2dup + 1-  3 0 do dup 3 pick > over c@ $C0 and $80 = and + loop
   >r 2dup + r@ -  r@ c@ utf8-size  over =  r@ c@ $C0 and $80 <> and
   if drop else - then r> drop ;

\G Stores a character, and moves the address past it.
: xc!+ ( xchar addr -- addr )
   over $80 u< if tuck c! 1+ exit then
   over xc-size 2dup + >r  dup >r
   begin 1- dup while  2 pick $3F and $80 or 2 pick 2 pick + c!  rot 6 rshift -rot  repeat drop
   swap $F00 r> rshift or swap c!  r> ;
\G Stores a character in a buffer if it fits, and gives the rest of the buffer.
: xc!+? ( xchar addr u -- addr u flag )
   2 pick xc-size 2dup u< if drop rot drop false exit then  - >r xc!+ r> true ;

internal
: xc>text ( xchar -- addr u )  byte-buffer tuck xc!+ over - ;

external
\G Appends a character to the dictionary.
: xc, ( xchar -- )  xc>text bytes, ;
\G Prints a character.
: xemit ( xchar -- )  xc>text type ;
\G Puts a character in front of the number's text.
: xhold ( xchar -- )  xc>text holds ;

\ A delimiter below 256 is a byte.
\G Takes the source up to a delimiter, or to the end of the line.
: parse ( xchar "text" -- addr u )
   dup 256 u< if parse-byte exit then
   >r parse-area over - over swap r> xc>text dup >r search
   if drop dup r> + else + r> drop dup then  'source @ - >in !  over - ;

\ Each range is its first and its last character, then its width.
internal
: range, ( first last width -- )  rot l, 24 lshift or l, ;
create widths
$0 $1F 0 range,          $7F $9F 0 range,         $300 $36F 0 range,       $483 $489 0 range,
$591 $5BD 0 range,       $610 $61A 0 range,       $64B $65F 0 range,       $1100 $115F 2 range,
$1160 $11FF 0 range,     $1AB0 $1AFF 0 range,     $1DC0 $1DFF 0 range,     $200B $200F 0 range,
$202A $202E 0 range,     $2060 $2064 0 range,     $20D0 $20FF 0 range,     $2E80 $303E 2 range,
$3041 $A4CF 2 range,     $AC00 $D7A3 2 range,     $F900 $FAFF 2 range,     $FE00 $FE0F 0 range,
$FE20 $FE2F 0 range,     $FE30 $FE6F 2 range,     $FEFF $FEFF 0 range,     $FF00 $FF60 2 range,
$FFE0 $FFE6 2 range,     $1F300 $1F64F 2 range,   $1F680 $1F6FF 2 range,   $1F900 $1FAFF 2 range,
$20000 $3FFFD 2 range,
here constant widths-end

external
\G Gives the number of columns that a character takes on a terminal.
: xc-width ( xchar -- n )
   widths-end widths do
      dup i sl@ i 4 + sl@ $FFFFFF and 1+ within if drop i 7 + c@ unloop exit then
   8 +loop drop 1 ;
\G Gives the number of columns that a string takes on a terminal.
: x-width ( addr u -- n )  0 >r begin dup while x@+/string xc-width r> + >r repeat 2drop r> ;

3 current !
: xchar-encoding  s" UTF-8" ;
$10FFFF constant max-xchar
4 constant xchar-maxmem
external
