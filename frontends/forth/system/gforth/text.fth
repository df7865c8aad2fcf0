\ Gforth's words for characters, strings and output.

\G == Gforth's words for strings and output

\G #bell ( -- char ) Gives the code that rings a terminal's bell.
\G #bs ( -- char ) Gives the code of a backspace.
\G #tab ( -- char ) Gives the code of a tab.
\G #lf ( -- char ) Gives the code of a line feed.
\G #ff ( -- char ) Gives the code of a form feed.
7 constant #bell  8 constant #bs   9 constant #tab  10 constant #lf  12 constant #ff
\G #cr ( -- char ) Gives the code of a carriage return.
\G #esc ( -- char ) Gives the code of Escape.
\G #del ( -- char ) Gives the code 127, which a terminal sends for Backspace.
\G #eof ( -- char ) Gives the code of Ctrl-D.
13 constant #cr   27 constant #esc  127 constant #del  4 constant #eof
\G Converts an ASCII letter to upper case.
: toupper ( char -- char )  dup 97 - 26 u< 32 and - ; inline
\G Gives the value of a digit in the current base, if the byte is one.
: digit? ( char -- u true | false )  digit dup base @ u< if true else drop false then ;

\ Searching and comparing

\G Drops the start of a string, up to the first char in it.
: scan ( addr u char -- addr u )  >r begin dup while over c@ r@ <> while 1 /string repeat then rdrop ;
\G Drops every char from the start of a string.
: skip ( addr u char -- addr u )  >r begin dup while over c@ r@ = while 1 /string repeat then rdrop ;
\G Drops the end of a string, after the last char in it.
: scan-back ( addr u char -- addr u )
   >r begin dup while 2dup + 1- c@ r@ <> while 1- repeat then rdrop ;
\G Drops the first byte of a string.
: +string ( addr u -- addr u )  1 /string ; inline
: x@+/string ( addr u -- addr u xchar )  over xc@ >r +x/string r> ;
\G Takes `-` off the start of a string, and says whether it was there.
: sign? ( addr u -- addr u flag )  [char] - prefix? ;
\G Drops every `0` from the end of a string.
: -zeros ( addr u -- addr u )  begin dup while 2dup + 1- c@ [char] 0 = while 1- repeat then ;
\G Drops the first n bytes of a string, or as many as it has.
: safe/string ( addr u n -- addr u )  over min /string ;
\G Splits a string into what comes before its first char and what comes after.
: $split ( addr u char -- addr u addr u )
   >r 2dup r> scan  dup >r 1 safe/string  2swap r> - 2swap ;
\G Tests whether two strings are equal.
: str= ( addr u addr u -- flag )  same-text? ;
\G Tests whether the first string sorts before the second.
: str< ( addr u addr u -- flag )  compare 0< ;
\G Tests whether the first string starts with the second.
: string-prefix? ( addr u prefix u -- flag )  tuck 2>r min 2r> str= ;
\G Tests whether the first string ends with the second.
: string-suffix? ( addr u suffix u -- flag )  tuck 2>r over swap - 0 max /string 2r> str= ;
\G Does `compare`, with ASCII letters matching in either case.
: capscompare ( addr u addr u -- n )
   rot 2dup swap - >r min bounds ?do
      count toupper i c@ toupper - ?dup if nip sgn unloop rdrop exit then
   loop drop r> sgn ;
synonym capscomp capscompare
\G Does `string-prefix?`, with ASCII letters matching in either case.
: capsstring-prefix? ( addr u prefix u -- flag )  tuck 2>r min 2r> same-name? ;
\G Does `search`, with ASCII letters matching in either case.
: capssearch ( addr u addr u -- addr u flag )
   2>r 2dup begin dup r@ < 0= while
      over r@ 2r@ same-name? if 2nip 2rdrop true exit then  1 /string
   repeat 2drop 2rdrop false ;
\G Gives the part of a path after its last `/`.
: basename ( addr u -- addr u )  2dup [char] / scan-back nip /string ;
\G Gives a path up to its last `/`, with that included.
: dirname ( addr u -- addr u )  [char] / scan-back ;
\G Measures a string that ends in a zero byte.
: cstring>sstring ( addr -- addr u )  0 over if begin 2dup + c@ while 1+ repeat then ;

\ Building

\G Stores a string as a counted string.
: place ( addr u to -- )  2dup 2>r 1+ swap move 2r> c! ;
\G Appends a string to a counted string.
: +place ( addr u to -- )  2dup 2>r count + swap move 2r> tuck c@ + swap c! ;
\G Appends a counted string to the dictionary, and aligns `here`.
: s, ( addr u -- )  dup c, bytes, align ;
\G Appends the text up to the next `"` to the dictionary, as `s,` does.
: ," ( "text" -- )  [char] " parse s, ;
\G Appends a counted string to the dictionary.
: string, ( addr u -- )  dup c, bytes, ;
\G Appends the second string to the first, which must be on the heap and may move.
: append ( addr u addr u -- addr u )  dup >r swap >r extend-mem rot r> swap r> move ;
\G Joins two strings into a new one on the heap.
: s+ ( addr u addr u -- addr u )  2swap save-mem 2swap append ;
\G Puts a string at the start of a buffer, and moves up as much of the rest as fits.
: insert ( addr u buffer size -- )
   rot over min >r  over r@ + swap r@ - 2 pick -rot move  r> move ;
\G Removes the first u bytes of a buffer, and fills its end with spaces.
: delete ( buffer size u -- )
   over min >r r@ -  2dup over r@ + -rot move  + r> blank ;

\ A string variable holds 0, or the address of an allocated length and text.
\G Gives the text of a string variable.
: $@ ( variable -- addr u )  @ dup if dup cell+ swap @ else 0 then ;
\G Gives the length of a string variable.
: $@len ( variable -- u )  $@ nip ;
\G Empties a string variable, and frees its memory.
: $free ( variable -- )  0 swap !@ free throw ;
synonym $off $free
\G Sets the length of a string variable.
: $!len ( u variable -- )  2dup @ swap cell+ resize throw tuck swap ! ! ;
\G Stores a copy of a string in a string variable, which is any cell that holds 0 at first.
: $! ( addr u variable -- )
   >r dup cell+ allocate throw >r  dup r@ !  r@ cell+ swap move  2r> swap !@ free throw ;
\G Stores an empty string in a string variable.
: $init ( variable -- )  >r 0 0 r> $! ;
\G Makes a string variable u bytes longer, and gives their address.
: $+!len ( u variable -- addr )  dup $@len dup >r rot + over $!len  @ cell+ r> + ;
\G Appends a string to a string variable.
: $+! ( addr u variable -- )  over swap $+!len swap move ;
\G Appends a byte to a string variable.
: c$+! ( char variable -- )  1 swap $+!len c! ;
\G Inserts a string into a string variable.
: $ins ( addr u variable offset -- )  >r 2dup $+!len drop $@ r> safe/string insert ;
\G Removes u bytes from a string variable.
: $del ( variable offset u -- )
   >r over $@ rot safe/string r> over min dup >r delete  dup $@len r> - swap $!len ;
\G Writes a string over part of a string variable, which grows if need be.
: $over ( addr u variable offset -- )
   {: text length string offset :}  offset length + string $@len - dup 0> if
      dup string $+!len swap blank
   else drop then  text string $@ drop offset + length move ;
\G Prints a string variable.
: $. ( variable -- )  $@ type ;
\G Runs xt with each part of a string variable, where char separates the parts.
: $iter ( ... variable char xt -- ... )
   {: char xt :}  $@ begin dup while char $split 2>r xt execute 2r> repeat 2drop ;
\G Counts the strings in an array of string variables.
: $[]# ( array -- u )  $@len cell/ ;
\G Gives string variable u of an array, which grows if need be.
: $[] ( u array -- addr )
   over 1+ over $[]# - cells dup 0> if 2dup swap $+!len swap erase else drop then
   @ cell+ swap th ;
\G Stores a copy of a string in an array.
: $[]! ( addr u index array -- )  $[] $! ;
\G Appends a string to one of those in an array.
: $[]+! ( addr u index array -- )  $[] $+! ;
\G Gives one of the strings in an array, or an empty one past its end.
: $[]@ ( index array -- addr u )  2dup $[]# u< if $[] $@ else 2drop 0 0 then ;
\G Adds a string to the end of an array.
: $+[]! ( addr u array -- )  dup $[]# swap $[]! ;
\G Runs xt with each string of an array.
: $[]map ( ... array xt -- ... )  {: array xt :}  array $[]# 0 ?do i array $[]@ xt execute loop ;
\G Empties an array of strings, and frees their memory.
: $[]free ( array -- )  dup $@ bounds ?do i $free 8 +loop $free ;
\G $variable ( "name" -- ) Defines a string variable.
\G $[]variable ( "name" -- ) Defines an array of string variables.
synonym $variable variable  synonym $[]variable variable
\G Prints the strings of an array, one on each line.
: $[]. ( array -- )  dup $[]# 0 ?do i over $[]@ type cr loop drop ;

\ A stack of the program's own is a string variable that holds cells. It grows at either end.
\G Makes a stack of the program's own. It grows as needed, so u is ignored.
: stack ( u -- stack )  drop align here 0 , ;
\G Defines a word that gives a new stack. It grows as needed, so u is ignored.
: stack: ( u "name" -- )  drop variable ;
\G stack# ( stack -- u ) Counts the cells on a stack.
synonym stack# $[]#
\G Pushes a cell on a stack.
: >stack ( x stack -- )  cell swap $+!len ! ;
\G Pops a cell from a stack, or gives 0 if it is empty.
: stack> ( stack -- x | 0 )
   dup $@len 0= if drop 0 exit then  dup $@ cell- tuck + @ -rot swap $!len ;
\G Puts a cell at the bottom of a stack.
: >back ( x stack -- )  swap {: w^ x :}  x cell rot 0 $ins ;
\G Takes the cell at the bottom of a stack, or gives 0 if it is empty.
: back> ( stack -- x | 0 )  dup $@len 0= if drop 0 exit then  dup $@ drop @ swap 0 cell $del ;
\G Copies all the cells of a stack, and counts them.
: get-stack ( stack -- x ... n )  $@ dup >r bounds ?do i @ cell +loop r> cell/ ;
\G Replaces the cells of a stack.
: set-stack ( x ... n stack -- )
   over cells over $!len  $@ drop swap begin dup while 1- rot 2 pick 2 pick th! repeat 2drop ;

\ Output

\ A nested picture keeps the end of the outer one just above its own.
\G Starts the text of a number while another is being built. `#>>` must follow its `#>`.
: <<# ( -- )
   held @ 8 -  dup hold-start < if -17 throw then  hold-end @ over !  dup held ! hold-end ! ;
\G Gives back the room that `<<#` took.
: #>> ( -- )
   hold-end @ hold-top < if hold-end @ dup cell+ held !  @ hold-end ! else <# then ;

\G Runs xt with `base` set to u.
: base-execute ( ... xt u -- ... )  base !@ >r catch r> base ! throw ;
\G Prints an unsigned double and a space.
: ud. ( ud -- )  0 signed>text type space ;
\G Prints an unsigned double at the right of a field.
: ud.r ( ud width -- )  >r 0 signed>text r> type-right ;
\G Prints a number in base ten, and a space.
: dec. ( n -- )  10 base !@ swap . base ! ;
\G Prints a number in base ten at the right of a field.
: dec.r ( n width -- )  10 base !@ -rot .r base ! ;
\G Prints `$`, an unsigned number in base sixteen, and a space.
: hex. ( u -- )  ." $" 16 base !@ swap u. base ! ;
synonym h. hex.
\G Is `."` with the escapes of `s\"`.
: .\" ( "text" -- )  [ ' s\" compile, ] state @ if postpone type else type then ; dual
\G Rings the terminal's bell.
: bell ( -- )  #bell emit ;
\G Prints the digit 0 n times.
: zeros ( n -- )  0 max 0 ?do [char] 0 emit loop ;
\G Prints n backspaces.
: backspaces ( n -- )  0 max 0 ?do #bs emit loop ;
\G Prints a space for each byte of a string, but a tab for a tab.
: typewhite ( addr u -- )  bounds ?do i c@ #tab = if #tab else bl then emit loop ;
\G Gives the size of the terminal, which is taken to be 24 by 80.
: form ( -- rows columns )  24 80 ;
\ Gforth colours its own messages on a terminal. These leave the colour as it is.
\G default-color error-color warning-color ( -- ) Does nothing. In Gforth it sets the colour.
synonym default-color noop  synonym error-color noop    synonym warning-color noop
\G info-color success-color input-color ( -- ) Does nothing. In Gforth it sets the colour.
synonym info-color noop     synonym success-color noop  synonym input-color noop
\G Gives the height that `form` does.
: rows ( -- u )  form drop ;
\G Gives the width that `form` does.
: cols ( -- u )  form nip ;
\G Prints the start of a terminal's control sequence.
: esc[ ( -- )  #esc emit [char] [ emit ;
\G Prints the first parameter of a control sequence.
: pn ( n -- )  0 dec.r ;
\G Prints a later parameter of a control sequence.
: ;pn ( n -- )  [char] ; emit pn ;
\G Gives the code of a letter that is typed with Ctrl.
: ctrl ( "letter" -- char )  char 31 and state @ if literal, then ; dual
synonym u8emit xemit  synonym u8key xkey  synonym u8len xc-size  synonym u8@+ xc@+  synonym u8!+ xc!+
synonym wcwidth xc-width
\G Moves the terminal's cursor by some columns and rows.
: at-deltaxy ( columns rows -- )
   ?dup if dup abs swap 0< if [char] A else [char] B then escape then
   ?dup if dup abs swap 0< if [char] D else [char] C then escape then ;

\G Runs xt with its output going to a file.
: outfile-execute ( ... xt fileid -- ... )
   outfile-id >r to outfile-id  catch  r> to outfile-id  throw ;
\G Runs xt with its input coming from a file.
: infile-execute ( ... xt fileid -- ... )
   infile-id >r to infile-id  catch  r> to infile-id  throw ;

internal
variable collector
: collect-type ( addr u -- )  0 max collector @ $+! ;
: collect-emit ( char -- )  collector @ c$+! ;

external
\G Runs xt with its output appended to a string variable.
: $exec ( ... xt variable -- ... )
   collector !@ >r  action-of type >r  action-of emit >r
   ['] collect-type is type  ['] collect-emit is emit  catch
   r> is emit  r> is type  r> collector !  throw ;
\G Runs xt, and gives its output as a string on the heap.
: >string-execute ( ... xt -- ... addr u )
   0 {: w^ text :}  text $exec  text $@ save-mem  text $free ;
\G Runs xt, and gives its output as a string that need not be freed.
: $tmp ( ... xt -- ... addr u )
   0 {: w^ text :}  text $exec  text $@ dup transient swap 2dup 2>r move 2r>  text $free ;

\ Input

\G span ( -- addr ) Holds the length of the line that `expect` last read.
variable span
\G Reads a line of input into a buffer, and stores its length in `span`.
: expect ( addr u -- )  accept span ! ;
\G Reads a line of input into a buffer after its first u bytes, and gives the whole length.
: edit-line ( addr room u -- u )  dup >r /string accept r> + ;
\G k-enter k-backspace k-tab ( -- char ) Gives the code that a terminal sends for this key.
synonym k-enter #cr  synonym k-backspace #del  synonym k-tab #tab
synonym k1 k-f1  synonym k2 k-f2  synonym k3 k-f3  synonym k4 k-f4    synonym k5 k-f5    synonym k6 k-f6
synonym k7 k-f7  synonym k8 k-f8  synonym k9 k-f9  synonym k10 k-f10  synonym k11 k-f11  synonym k12 k-f12
\G Adds the digits from addr+1 on to ud, and gives the address of the first other byte.
: convert ( ud addr -- ud addr )  1+ -1 1 rshift >number drop ;
\G Reads text as an integer, or gives zero if it is none.
: s>number ( addr u -- d )  s>number? 0= if 2drop 0. then ;
\G Does `s>number?`, but refuses a leading `-`.
: s>unumber? ( addr u -- ud flag )  over c@ [char] - = if false else s>number? then ;
\G Reads text as an integer. The top cell is 0 for none, -1 for a single, or else positive.
: snumber? ( addr u -- 0 | n -1 | d 0> )
   s>number? 0= if 2drop 0 exit then  dpl @ dup 0< if nip else 1+ then ;
\G Does `snumber?` for a counted string, which it keeps if that is no integer.
: number? ( addr -- addr 0 | n -1 | d 0> )  dup >r count snumber? dup if rdrop else r> swap then ;
\G Reads a counted string as an integer, or throws -13.
: number ( addr -- d )  count 2dup s>number? 0= if 2drop undefined then 2nip ;
