\ Runs each opcode of the byte machine on edge values and prints what it leaves, for two machines
\ to be compared. No address is printed that depends on the size of memory.

create edges  0 , 1 , -1 , 2 , 7 , -7 , 63 , 64 , 65 , $100000003 ,
   $7FFFFFFFFFFFFFFF , $8000000000000000 ,
12 constant #edges
: edge ( i -- x )  cells edges + @ ;

\ Code is laid down byte by byte, where the compiler cannot improve it.
create scratch 64 allot
variable next
: begin-code ( -- )  scratch next ! ;
: b, ( byte -- )  next @ c!  1 next +! ;
: code| ( "bytes" -- )
   begin-code  base @ >r hex
   begin parse-name dup while evaluate b, repeat 2drop  r> base !  $17 b, ;
: opcode ( n -- )  begin-code b, $17 b, ;

: clear ( ... -- )  begin depth while drop repeat ;
: try ( ... -- )
   scratch catch ?dup if ." throws " . clear then
   begin depth while . repeat cr ;

: each ( "opcodes" xt -- )
   >r begin parse-name dup while 2dup type cr evaluate opcode r@ execute repeat 2drop r> drop ;
: on-none  try ;
: on-one  on-none  #edges 0 do i edge try loop ;
: on-two  1 try  #edges 0 do #edges 0 do j edge i edge try loop loop ;
: on-three  1 2 try  #edges 0 do #edges 0 do #edges 0 do
   k edge j edge i edge try  3 +loop loop 2 +loop ;
: on-depth  #edges 0 do 11 22 33 i edge try loop  11 22 33 3 try ;

' on-none each $02 $0F $38 $74 $00 $07 $FF
' on-one each $18 $19 $20 $27 $30 $31 $50 $51 $52 $5B
' on-two each $1A $1C $1D $21 $22 $23 $24 $25 $26 $32 $35 $39 $4E $4F
' on-two each $53 $54 $55 $56 $57 $58 $59 $5A $5C $5D $5E
' on-three each $1B $33 $34
' on-depth each $36 $37 $3A

.( memory) cr
create area 32 allot
: reset  32 0 do i 37 * 128 + area i + c! loop ;
: .area  32 0 do area i + c@ . loop cr ;
: on-load  reset  9 0 do area i + try loop  0 try  $FFFFF try  -1 try  $100100000 try ;
: on-store  reset  $8123456789ABCDEF area 3 + try .area  1 0 try  1 -4 try  1 $100100000 try ;
' on-load each $40 $42 $44 $46 $49
' on-store each $41 $43 $45 $47 $48
$66 opcode
reset area area 3 + 9 try .area  reset area 3 + area 9 try .area  area area 0 try
0 area 1 try  area 0 1 try  area area -1 try  area area $100000001 try
$67 opcode  area 1+ 5 $141 try .area  area -1 0 try  0 1 0 try
$80 opcode  s" text" try  area 0 try  0 1 try  area -1 try
$81 opcode  $141 try

.( literals, calls and branches) cr
code| 08 80 09 00 80 0A 00 00 00 80 0B 01 02 03 04 05 06 07 88 08 7F
try
code| 0C 09 0D 06 00 0E 01 00 00 00 17 08 05
try
code| 10 03 08 01 11 04 00 08 02 16 06 00 00 00 08 03 08 04
try
code| 10 04 08 09 17 11 FC FF
try
code| 12 03 08 01
0 try 1 try $100000000 try
code| 13 04 00 08 01
0 try 1 try
code| 14 03 08 01
0 try 1 try $100000000 try
code| 15 04 00 08 01
0 try 1 try
code| 29 02 00 68 69 80
try
code| 0C 02 49 17 28 63
try
$F4 opcode  5 ' negate try  0 try  -1 try  ' negate $100000000 + try

.( the return stack and loops) cr
code| 60 60 62 63 01 61 61
1 2 try
code| 64 30 08 02 21 65 61 61 33 64 22
try
$65 opcode  -1 try  $100001 try
code| 68 62 6A FE FF 6C
3 0 try  1 -2 try  $8000000000000001 $7FFFFFFFFFFFFFFE try
code| 69 06 00 62 6A FE FF 6C
2 2 try  3 1 try
code| 33 70 68 62 71 00 6B FC FF 6C 73 01
3 10 0 try  5 10 0 try  -3 0 9 try  -1 0 0 try  $4000000000000000 0 0 try
$C000000000000000 0 -1 try  $8000000000000000 5 7 try

.( locals) cr
code| 70 70 71 01 71 00 08 09 72 01 71 01 74 73 02 74
1 2 try
code| 08 03 75 71 02 74 02 75
try
code| 71 00
try
code| 72 00
1 try
code| 73 01
try
$75 opcode  -1 try  $100001 try
code| 02 70 10 FD
try

.( full stacks are caught, however deep the catch) cr
variable deepest
defer deeper
:noname  1 deepest +!  ['] deeper catch drop ; is deeper
deeper deepest ? cr
: flood  begin 1 again ;
' flood catch . depth . cr

.( host calls) cr
code| F0 C8
1 2 3 4 try  1 2 3 try
s" out" stdout write-file .  s" line" stdout write-line .
area 9 stdin read-line . . area swap type cr
area 6 stdin read-file . area swap type cr
area 9 stdin read-line . . area swap type cr
area 9 stdin read-line . . . area 9 stdin read-file . . key . cr
variable rounds
: again?  rounds @ 2 < if 3 pick 3 pick 3 pick 3 pick restore-input . else clear then ;
save-input
1 rounds +! rounds ?
again? cr
