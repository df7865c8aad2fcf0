\ Single keys, from the Facility and the Extended-Character word sets.

internal
\ A byte that EKEY has read too early, plus one, or 0.
variable unread

: ready? ( wait? -- flag )  0 0 0 host-key or 0<> ;
: typed-key ( -- char | -1 )
   unread @ ?dup if 0 unread ! 1- exit then
   is-terminal @ if begin true ready? until then  get ;

external
: key-file ( fileid -- char | -1 )
   dup stdin = if drop typed-key exit then
   byte-buffer 1 rot read-file throw if byte-buffer c@ else -1 then ;
: key?-file ( fileid -- flag )  stdin = if unread @ 0<> false ready? or else true then ;
: (key) ( -- char | -1 )
   infile-id stdin xor is-terminal @ or unread @ or if infile-id key-file exit then  get ;
: (key?) ( -- flag )  infile-id key?-file ;
defer key   ' (key) is key
defer key?  ' (key?) is key?
: emit? ( -- flag )  true ;

internal
: rest-of-xchar ( byte -- xchar )
   dup utf8-size 1 = if exit then
   $7F over utf8-size dup >r rshift and  r> 1 do 6 lshift key $3F and or loop ;

external
: xkey ( -- xchar | -1 )  key rest-of-xchar ;
: xkey? ( -- flag )  key? ;

\ Keys that have no character

$80000000 constant k-left    $80000001 constant k-right   $80000002 constant k-up
$80000003 constant k-down    $80000004 constant k-home    $80000005 constant k-end
$80000006 constant k-prior   $80000007 constant k-next    $80000008 constant k-insert
$80000009 constant k-delete  $8000000A constant k-f1      $8000000B constant k-f2
$8000000C constant k-f3      $8000000D constant k-f4      $8000000E constant k-f5
$8000000F constant k-f6      $80000010 constant k-f7      $80000011 constant k-f8
$80000012 constant k-f9      $80000013 constant k-f10     $80000014 constant k-f11
$80000015 constant k-f12
$1000000 constant k-shift-mask  $2000000 constant k-alt-mask  $4000000 constant k-ctrl-mask

internal
\ A terminal sends ESC, `[` or `O`, perhaps `number` or `number;modifiers`, and a last character.
\ In these two texts, the letter at a number's or a character's place counts keys from `k-left`.
\ `w` is the code for any other key.
: numbered-key ( n -- x )
   25 min s" weijfghefwwklmnowpqrstwuvw" drop + c@ [char] a - k-left + ;
: lettered-key ( char -- x )
   [char] A - dup 19 u> if drop 19 then  s" cdbawfwewwwwwwwklmnw" drop + c@ [char] a - k-left + ;
: key-number ( -- n char )
   0 begin key dup [char] 0 - 10 u< while  15 and swap 10 * + 999 min  repeat ;
: key-sequence ( -- x )
   key-number  dup [char] ; = if drop key-number swap 1- 7 and 24 lshift else 0 then  >r
   dup [char] ~ = if drop numbered-key else nip lettered-key then  r> or ;

external
: ekey ( -- x )
   key dup 27 <> if rest-of-xchar exit then
   key? 0= if exit then
   key dup [char] [ = over [char] O = or if 2drop key-sequence else 1+ unread ! then ;
: ekey? ( -- flag )  key? ;
: ekey>char ( x -- x false | char true )  dup 256 u< ;
: ekey>xchar ( x -- x false | xchar true )  dup $110000 u< ;
: ekey>fkey ( x -- x flag )  dup k-left $100000000 within ;
