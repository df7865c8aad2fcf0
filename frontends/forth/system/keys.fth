\ Single keys, from the Facility and the Extended-Character word sets.

\G == Keys

internal
\ A byte that EKEY has read too early, plus one, or 0.
variable unread

: ready? ( wait? -- flag )  0 0 0 host-key or 0<> ;
: typed-key ( -- char | -1 )
   unread @ ?dup if 0 unread ! 1- exit then
   is-terminal @ if begin true ready? until then  get ;

external
\G Reads one byte from a file, or gives -1 at its end.
: key-file ( fileid -- char | -1 )
   dup stdin = if drop typed-key exit then
   byte-buffer 1 rot read-file throw if byte-buffer c@ else -1 then ;
\G Tests whether `key-file` would return at once.
: key?-file ( fileid -- flag )  stdin = if unread @ 0<> false ready? or else true then ;
\G Is what `key` does until `is` changes that.
: (key) ( -- char | -1 )
   infile-id stdin xor is-terminal @ or unread @ or if infile-id key-file exit then  get ;
\G Is what `key?` does until `is` changes that.
: (key?) ( -- flag )  infile-id key?-file ;
\G key ( -- char | -1 ) Waits for a byte of input, with no echo. It gives -1 at the end.
defer key   ' (key) is key
\G key? ( -- flag ) Tests whether `key` would return at once.
defer key?  ' (key?) is key?
\G Tests whether output can be written, which is always so.
: emit? ( -- flag )  true ;

internal
: rest-of-xchar ( byte -- xchar )
   dup utf8-size 1 = if exit then
   $7F over utf8-size dup >r rshift and  r> 1 do 6 lshift key $3F and or loop ;

external
\G Waits for a whole character of input.
: xkey ( -- xchar | -1 )  key rest-of-xchar ;
\G Tests whether `xkey` would return at once.
: xkey? ( -- flag )  key? ;

\ Keys that have no character

\G k-left k-right k-up k-down ( -- x ) Is what `ekey` gives for this arrow key.
$80000000 constant k-left    $80000001 constant k-right   $80000002 constant k-up
\G k-home k-end k-insert k-delete ( -- x ) Is what `ekey` gives for this key.
$80000003 constant k-down    $80000004 constant k-home    $80000005 constant k-end
\G k-prior ( -- x ) Is what `ekey` gives for Page Up.
\G k-next ( -- x ) Is what `ekey` gives for Page Down.
$80000006 constant k-prior   $80000007 constant k-next    $80000008 constant k-insert
\G k-f1 k-f2 k-f3 k-f4 k-f5 k-f6 ( -- x ) Is what `ekey` gives for this function key.
$80000009 constant k-delete  $8000000A constant k-f1      $8000000B constant k-f2
$8000000C constant k-f3      $8000000D constant k-f4      $8000000E constant k-f5
\G k-f7 k-f8 k-f9 k-f10 k-f11 k-f12 ( -- x ) Is what `ekey` gives for this function key.
$8000000F constant k-f6      $80000010 constant k-f7      $80000011 constant k-f8
$80000012 constant k-f9      $80000013 constant k-f10     $80000014 constant k-f11
$80000015 constant k-f12
\G k-shift-mask k-alt-mask k-ctrl-mask ( -- x ) Is the bit that `ekey` adds while this key is held.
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
\G Waits for a key, which may be a character or one such as `k-left`.
: ekey ( -- x )
   key dup 27 <> if rest-of-xchar exit then
   key? 0= if exit then
   key dup [char] [ = over [char] O = or if 2drop key-sequence else 1+ unread ! then ;
\G Tests whether `ekey` would return at once.
: ekey? ( -- flag )  key? ;
\G Tests whether a result of `ekey` fits in a byte.
: ekey>char ( x -- x false | char true )  dup 256 u< ;
\G Tests whether a result of `ekey` is a character.
: ekey>xchar ( x -- x false | xchar true )  dup $110000 u< ;
\G Tests whether a result of `ekey` is a key with no character, such as `k-left`.
: ekey>fkey ( x -- x flag )  dup k-left $100000000 within ;
