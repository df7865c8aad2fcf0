\ The text interpreter.

external
variable base

: source ( -- addr u )  'source @ #source @ ; inline
: source-id ( -- 0 | -1 | fileid )  'source-id @ ; inline

internal
: parse-area ( -- addr end )  source 2dup + >r  >in @ 0 max min +  r> ;
: parsed ( start stop end -- addr u )  over 1+ min 'source @ - >in !  over - ;

external
: parse-name ( "name" -- addr u )
   parse-area >r
   begin dup r@ < while dup c@ 33 < while 1+ repeat then  dup
   begin dup r@ < while dup c@ 32 > while 1+ repeat then  r> parsed ;

: parse ( char "text" -- addr u )
   parse-area >r tuck
   begin dup r@ < while 2dup c@ <> while 1+ repeat then  nip r> parsed ;

: \ ( "text" -- )  #source @ >in ! ; immediate

internal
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
: take-radix ( addr u -- addr u )
   35 prefix? if 10 else 36 prefix? if 16 else 37 prefix? if 2 else base @ then then then
   radix ! ;
: quoted? ( addr u -- flag )
   3 = if dup c@ 39 = swap 2 + c@ 39 = and exit then drop 0 ;

: number ( addr u -- 0 | n 1 | d 2 )
   2dup quoted? if drop 1+ c@ 1 exit then
   take-radix  45 prefix? >r  dup >r  0 0 2swap digits
   dup r> = if 2drop 2drop r> drop 0 exit then
   46 prefix? >r  nip if 2drop r> r> 2drop 0 exit then
   r> r> swap >r if dnegate then  r> if 2 else drop 1 then ;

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

: run-number ( addr u -- n | d )
   2dup >r >r number  r> r> rot  dup 0= if drop undefined then  nip nip
   state @ if 2 = if swap literal, then literal, exit then drop ;

\ An xt ( addr u -- flag ) that compiles the local of that name, if there is one.
variable 'local,

: run-token ( addr u -- )
   2dup token!
   state @ if
      mark  #locals @ if 2dup 'local, @ execute if 2drop exit then then
   then
   2dup find-name  dup 0= if drop run-number exit then  nip nip
   state @ if
      dup flags immediate-flag and 0= if name>xt compile, exit then
   else
      dup flags compile-only-flag and if name>string -14 throw-about then
   then name>xt execute ;

: interpret ( -- )  begin parse-name dup while run-token repeat 2drop ;

\ Whether the prompt reads standard input once the host has no more lines for it.
variable keyboard

\ Reads the next line of a file or of the host's prompt over the current one.
: host-refill ( -- u | -1 ior )
   'source @ lines-end @ over - source-id keyboard @ host-line ;
: new-line ( u -- )
   dup #source !  'source @ + line-top !  0 >in !  'source @ 'token !  0 #token ! ;

external
: : ( "name" -- colon-sys )  next-name open-definition ;
: ( ( "text" -- )  41 parse 2drop ; immediate

internal
: internal ( -- )  2 current ! ;
: external ( -- )  1 current ! ;

: early-throw ( n -- )  'subject @ #subject @ rot 0 host-fail ;

\ Compiles the rest of the system from the lines that the host gives.
: bootstrap ( -- )
   partition  lines 'source !  10 base !  ['] early-throw 'throw !
   1 search-order !  2 search-order cell+ !  2 #order !  external
   begin host-refill throw new-line interpret again ;
