\ The text interpreter.

external
\G state ( -- addr ) Holds true while the system is compiling.
\G >in ( -- addr ) Holds the offset in `source` of the text that is still to be read.
\G base ( -- addr ) Holds the radix in which numbers are read and printed.
\G dpl ( -- addr ) Holds the count of digits after the point of the last number read, or -1.
\G blk ( -- addr ) Holds the number of the block that is being interpreted, or 0.
variable blk

\G Gives the line, the string or the block that is being interpreted.
: source ( -- addr u )  'source @ #source @ ; inline
\G Gives 0 for the prompt, -1 for `evaluate`, or the file that is being included.
: source-id ( -- 0 | -1 | fileid )  'source-id @ ; inline

internal
: parse-area ( -- addr end )  source 2dup + >r  >in @ 0 max min +  r> ;
: parsed ( start stop end -- addr u )  over 1+ min 'source @ - >in !  over - ;

external
\G Takes the next word from the source. Its length is 0 at the end of the line.
: parse-name ( "name" -- addr u )
   fast-parse-name if exit then
   parse-area >r
   begin dup r@ < while dup c@ 33 < while 1+ repeat then  dup
   begin dup r@ < while dup c@ 32 > while 1+ repeat then  r> parsed ;

internal
: parse-byte ( char "text" -- addr u )
   fast-parse if exit then
   parse-area >r tuck
   begin dup r@ < while 2dup c@ <> while 1+ repeat then  nip r> parsed ;

external
\ A block has lines of 64 characters.
\G Skips the rest of the line as a comment.
: \ ( "text" -- )  blk @ if >in @ 2 - 63 or 1+ else #source @ then >in ! ; immediate

internal
\ The host points diagnostics at the token. Text from EVALUATE has no place in a file.
: token! ( addr u -- )  source-id -1 = if 2drop exit then  #token ! 'token ! ;

\ Notes that the code at `here` comes from the token. The host takes the notes with each line.
: mark ( -- )
   #marks @ 31 u> if 0 0 0 0 host-marks 2drop  0 #marks ! then
   #marks @ 4 lshift marks +  here over l!  #token @ over 4 + l!  'token @ swap cell+ !
   1 #marks +! ;

: undefined ( addr u -- )  2dup token! -13 throw-about ;
: next-name ( "name" -- addr u )  parse-name dup 0= if -16 throw then ;
: next-word ( "name" -- nt )  next-name 2dup find-name dup 0= if drop undefined then nip nip ;

\ The name for a defining word: the one that NEXTNAME has given, or else the next of the input.
variable name-given
: new-name ( "name" -- addr u )
   name-given @ if 0 name-given !  given-name count exit then  next-name ;

\ Words that are defined later, and what they do:
variable 'local,          \ ( addr u -- flag ) compiles the local of that name, if there is one.
variable 'other-token     \ ( addr u -- ) deals with a token that is neither word nor integer.
variable 'compile-only    \ ( nt -- ) interprets a word that is meant for definitions.

: run-number ( addr u -- | n | d )
   2dup >r >r s>number? 0= if 2drop r> r> 'other-token perform exit then  r> r> 2drop
   dpl @ 0< if drop state @ if literal, then exit then
   state @ if swap literal, literal, then ;

: run-token ( addr u nt | addr u 0 -- )
   state @ if
      #locals @ if >r 2dup 'local, perform if 2drop r> drop exit then r> then
      dup if
         nip nip dup name>xt swap flags immediate-flag and if execute exit then  compile, exit
      then
   else
      dup if
         nip nip dup flags compile-only-flag and if 'compile-only perform exit then
         name>xt execute exit
      then
   then drop run-number ;

\ Before it gives a token, the shortcut may run any plain integers, and compile any words that are
\ not immediate, as `run-token` would.
: next-token ( "name" -- addr u nt | addr u 0 )
   fast-next-token if exit then
   parse-name dup 0= if 0 exit then  2dup token!  state @ if mark then  2dup find-name ;

external
\G interpret ( ... -- ... ) Interprets the rest of the current source.
: interpret ( -- )  begin next-token over while run-token repeat drop 2drop ;

internal
\ Whether the prompt reads standard input once the host has no more lines for it.
variable keyboard

\ Reads the next line of a file or of the host's prompt over the current one.
: host-refill ( -- u | -1 ior )
   'source @ lines-end @ over - source-id keyboard @ host-line ;
: new-line ( u -- )
   dup #source !  'source @ + line-top !  0 >in !  'source @ 'token !  0 #token ! ;

external
\G : ( "name" -- ) Starts the definition of a word, which `;` ends.
: : ( "name" -- colon-sys )  new-name open-definition ;
\G Skips a comment up to `)`. In a file it may span lines.
: ( ( "text" -- )  41 parse-byte 2drop ; immediate

internal
: internal ( -- )  2 current ! ;
: external ( -- )  1 current ! ;

: early-throw ( n -- )  'subject @ #subject @ rot 0 host-fail ;
: refuse ( nt -- )  name>string -14 throw-about ;

\ Compiles the rest of the system from the lines that the host gives. The system's own words are
\ searched first, so that it can give a program other words of the same names.
: bootstrap ( -- )
   partition  lines 'source !  10 base !  ['] early-throw 'throw !
   ['] undefined 'other-token !  ['] refuse 'compile-only !
   2 search-order !  1 search-order cell+ !  2 #order !  external
   begin host-refill throw new-line interpret again ;
