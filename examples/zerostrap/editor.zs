# A full-screen text editor.
#
#     bootlace run --pc text examples/zerostrap/editor.zs
#
# It knows the arrows, Home, End, Page Up, Page Down, Enter, Backspace and Delete. Esc prints the
# text and leaves. The text is one run of bytes, and the screen is drawn afresh after every key.

# From prelude.zs

#drop @_;
#dup 2000000@w 2000000@r 2000000@r;
#swap 2000000@w 2000004@w 2000000@r 2000004@r;
#over 2000000@w 2000004@w 2000004@r 2000000@r 2000004@r;
#negate 4294967295@*;
#+ negate @-;
#- @-;
#* @*;
#/ @/;
#% over over / * - ;
#and @&;
#or over over and - + ;
#not 9001 swap ? 1;#9001 0;
#negative 2147483648@& 2147483648@/;
#= - not ;
#!= = not ;
#< - negative ;
#> swap < ;
#<= > not ;
#>= < not ;
#min over - dup negative * + ;
#max over over min - + ;
#c@ @r 255@&;
#c! 2000008@w 255@& 2000008@r@r 4294967040@& + 2000008@r@w;
#digit 10 % 48 + . ;
#digits 9002 over 10 < ? dup 10 / digits digit ;#9002 digit ;
#type 9003 over c@ 32 < ? dup c@ . 1 + type ;#9003 ;
#say 0@C 4@-@r 1 + type 0@C 4@-@w;

# Memory

#screen 753664;
#keymap 2000200;        a character for each scan code, then the same with Shift
#text 3000000;
#capacity 1000000;

#size 2000100@r;        the length of the text
#size! 2000100@w;
#lines 2000104@r;       how many lines it has
#lines! 2000104@w;
#cursor 2000108@r;      an offset in the text
#cursor! 2000108@w;
#row 2000112@r;         the cursor's line, from 0
#row! 2000112@w;
#goal 2000116@r;        the column that Up and Down aim for
#goal! 2000116@w;
#top 2000120@r;         the first line on the screen
#top! 2000120@w;
#left 2000124@r;        the first column on the screen
#left! 2000124@w;
#shift 2000128@r;       1 while a Shift key is down
#shift! 2000128@w;
#pen 2000132@r;         the next cell of the screen
#pen! 2000132@w;
#ink 2000136@r;         the attribute to give it
#ink! 2000136@w;
#code 2000140@r;        the last scan code
#code! 2000140@w;
#i 2000144@r;           an offset that a loop is at
#i! 2000144@w;
#end 2000148@r;         where the line being drawn ends
#end! 2000148@w;

# Here `.` draws a cell, so the prelude's output goes to the screen. Only the whole word names
# this macro: the `.;` of `emit` is the primitive, then a return.

#. screen pen 2 * + c!  ink screen pen 2 * + 1 + c!  pen 1 + pen! ;
#emit .;

1 1?

# Two labels are shared ways out of a macro: 11 returns, and 15 drops a value first.

#11 ;
#15 drop ;

# ---- The text ----

#at text + c@ ;         offset -- character
#at! text + c! ;        character offset --
#column cursor cursor line-start - ;

#line-start # offset -- offset
  #10
    11 over not ?
    11 over 1 - at 10 = ?
    1 -
  10 1?

#line-end # offset -- offset
  #12
    11 over size >= ?
    11 over at 10 = ?
    1 +
  12 1?

#insert # character --
  15 size capacity = ?
  size i!
  #13
    14 i cursor = ?
    i 1 - at i at!
    i 1 - i!
  13 1?
  #14
  dup 10 = lines + lines!
  cursor at!
  size 1 + size!
  forward ;

#delete
  11 cursor size = ?
  lines cursor at 10 = - lines!
  size 1 - size!
  cursor i!
  #16
    11 i size = ?
    i 1 + at i at!
    i 1 + i!
  16 1?

#rub-out 11 cursor not ? back delete ;

# ---- The cursor ----

#move cursor! column goal! ;    offset --
#aim dup goal + swap line-end min cursor! ;    start of a line --

#forward
  11 cursor size = ?
  row cursor at 10 = + row!
  cursor 1 + move ;

#back
  11 cursor not ?
  row cursor 1 - at 10 = - row!
  cursor 1 - move ;

#up
  11 row not ?
  row 1 - row!
  cursor line-start 1 - line-start aim ;

#down
  11 row 1 + lines = ?
  row 1 + row!
  cursor line-end 1 + aim ;

#page-up 24
  #20
  up 1 - 20 over ? drop ;

#page-down 24
  #21
  down 1 - 21 over ? drop ;

# ---- The screen ----

#scroll # Moves the view just far enough to hold the cursor.
  top row min row 23 - max top!
  left column min column 79 - max left! ;

#first-shown # -- offset
  cursor line-start
  row i!
  #30
    11 i top = ?
    1 - line-start
    i 1 - i!
  30 1?

#draw-line # start of a line -- start of the next
  dup line-end end!
  left + i!
  #31
    # Grey on black, and the reverse under the cursor.
    i cursor = i end <= and 105 * 7 + ink!
    i at 32 - i end < * 32 + .
    i 1 + i!
  31 pen 80 % ?
  end 1 + ;

#pad # column -- Fills the last row with blanks up to there.
  #32
    15 over 1920 + pen <= ?
    32 .
  32 1?

#draw-status
  48 ink!
  say  Line
  32 . row 1 + digits
  say  of
  32 . lines digits
  say , column
  32 . column 1 + digits
  51 pad
  say Esc prints the text and ends
  80 pad ;

#draw
  scroll
  0 pen!
  first-shown
  #33
    draw-line
  33 pen 1920 < ?
  drop draw-status ;

# ---- The keyboard ----

#keys # scan code -- Maps it and those after it to the rest of the calling line.
  keymap + i!
  0@C 4@-@r
  #40
    1 +
    41 over c@ 32 < ?
    dup c@ i c!
    i 1 + i!
  40 1?
  #41
  0@C 4@-@w ;

#set-keymap
  0 i!
  #42
    0 keymap i + c!
    i 1 + i!
  42 i 256 < ?
  2 keys 1234567890-=
  16 keys qwertyuiop[]
  30 keys asdfghjkl;'`
  43 keys \zxcvbnm,./
  130 keys !@#$%^&*()_+
  144 keys QWERTYUIOP{}
  158 keys ASDFGHJKL:"~
  171 keys |ZXCVBNM<>?
  10 keymap 28 + c!   10 keymap 156 + c!
  32 keymap 57 + c!   32 keymap 185 + c! ;

#next-key # Waits until a key other than Shift goes down, and sets `code`.
  #43
    , dup 255 and code!
    43 swap 256 and not ?
    44 code 127 and 42 = code 127 and 54 = or ?
    # A release has the top bit, and so has the prefix of the grey keys.
    43 code 128 and ?
    ;
    #44
    code 128 < shift!
  43 1?

#obey # Does what the key asks.
  50 code 72 = ?
  51 code 80 = ?
  52 code 75 = ?
  53 code 77 = ?
  54 code 71 = ?
  55 code 79 = ?
  56 code 73 = ?
  57 code 81 = ?
  58 code 14 = ?
  59 code 83 = ?
  keymap code + shift 128 * + c@
  15 over not ?
  insert ;
  #50 up ;
  #51 down ;
  #52 back ;
  #53 forward ;
  #54 cursor line-start move ;
  #55 cursor line-end move ;
  #56 page-up ;
  #57 page-down ;
  #58 rub-out ;
  #59 delete ;

# ---- The program ----

#1
0 size!  1 lines!  0 cursor!  0 row!  0 goal!  0 top!  0 left!  0 shift!
set-keymap
#2
  draw next-key obey
2 code 1 != ?

0 i!
#3
  4 i size = ?
  i at emit
  i 1 + i!
3 1?
#4
