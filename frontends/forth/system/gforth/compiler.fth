\ Gforth's words for defining, compiling and parsing.

\G == Gforth's words for defining, compiling and parsing

\ Defining

\G Gives the next defining word this name, so that it takes none from the source.
: nextname ( addr u -- )  dup 255 u> if -19 throw then  given-name place  true name-given ! ;
\G Makes the next defining word make a word with no name, which `latestxt` then gives.
: noname ( -- )  0 0 nextname ;
\G Gives the execution token of the latest word.
: latestxt ( -- xt )  latest @ name>xt ;
synonym lastxt latestxt
internal
variable 'lastcfa

external
\G Holds what `latestxt` gives.
: lastcfa ( -- addr )  latestxt 'lastcfa !  'lastcfa ;
\G Holds the name token of the latest word.
: last ( -- addr )  latest ;
\G Gives the name token of the latest word.
: latestnt ( -- nt )  latest @ ;
\G Gives the name token of the latest word, or 0 if it has no name.
: latest ( -- nt | 0 )  latest @ dup name>string nip 0<> and ;
\G Defines a name for an execution token.
: alias ( xt "name" -- )  new-name header latest @ 12 + l! reveal ;
\G Lets the open definition call itself by its name.
: recursive ( -- )  latest @ reveal-name ; immediate compile-only
\G Tests whether a definition is open.
: in-colon-def? ( -- flag )  defining @ 0<> ;
\G Lets the search find the latest word.
: reveal ( -- )  latest @ reveal-name ;
synonym restrict compile-only
synonym user variable  synonym avariable variable  synonym auser variable  synonym avalue value
synonym a, ,  synonym a! !

\ Nothing is lost by ignoring an optimiser, which must not change what the word does.
\G Does nothing. In Gforth it sets how the latest word is compiled.
: set-optimizer ( xt -- )  drop ;
\G Makes the latest `create`d word run xt with its address.
: set-does> ( xt -- )  here swap compile, op-exit c, align does ;

internal
: two-meanings ( -- )  does> state @ 0= if cell+ then perform ;

external
\G Defines a word that runs the first xt when interpreted, and else the second.
: interpret/compile: ( xt xt "name" -- )  create , , dual two-meanings ;
\G opt: ( -- ) Starts a definition that is never run. In Gforth it compiles the latest word.
: opt: ( -- colon-sys )  0 0 open-definition ;

\G inline: ( "name" -- ) Starts code that compiles the body of a new word. `;inline` ends it.
: inline: ( "name" -- name u xt colon-sys )  new-name keep-string :noname ;
\G ;inline ( -- ) Ends an `inline:`, and defines its word.
: ;inline ( name u xt colon-sys -- )
   postpone ;  >r open-definition r> execute postpone ; ; immediate compile-only

internal
: define-constants ( x ... cells floats addr "name" -- ) ( F: r ... -- )
   {: #cells #floats code :}  new-name open-definition narrow narrow 2>r
   #cells 0 ?do #cells i - 1- roll literal, loop
   #floats 0 ?do #floats i - 1- fpick postpone fliteral loop  fdepth #floats - fdepth!
   code call,  2r> widen widen postpone ; ;

\ A forward reference is a deferred word, which the next colon definition of its name sets.
: unresolved ( -- )  -263 throw ;
: resolve-forward ( nt -- nt )
   dup name>string current @ find-name-in  dup 0= if drop exit then
   dup kind defer-kind =  swap name>xt tuck defer@ ['] unresolved = and
   if over name>xt swap defer! else drop then ;

external
\G const-does> ( x ... cells floats "name" -- ) Defines a word that pushes these and runs the rest.
: const-does> ( colon-sys -- colon-sys )
   op-lit32 c, here >r 0 l,  postpone define-constants  close-part  here r> l!
; immediate compile-only
\G Defines a name that can be called before its `:` definition.
: forward ( "name" -- )  defer  ['] unresolved latestxt defer!  ['] resolve-forward 'defined ! ;

\ Values and deferred words

\G Gives the address at which a value is kept.
: addr ( "name" -- addr )  next-word dup kind 0= if wrong-name then ['] noop with-body ; dual
\G addressable: ( -- ) Does nothing, since `addr` works on any value.
synonym addressable: noop

\G Adds a float to the one at an address.
: f+! ( addr -- ) ( F: r -- )  dup f@ f+ f! ; inline
\G Adds a double to the one at an address.
: 2+! ( d addr -- )  dup >r 2@ d+ r> 2! ;
\G Adds x to a value or a local.
: +to ( x "name" -- )
   #locals @ state @ and if
      >in @ parse-name find-local ?dup if
         nip dup fetch-local,  dup local-kind case
            float-local of postpone f+ endof  double-local of postpone d+ endof  postpone +
         endcase store-local, exit
      then >in !
   then
   next-word dup storer case
      ['] f! of ['] f+! endof  ['] 2! of ['] 2+! endof  ['] +! swap
   endcase with-body ; dual
synonym what's action-of
\G Sets the action of a deferred word, whose name it takes when it runs.
: <is> ( xt "name" -- )  next-deferred name>xt defer! ;
\G [is] ( xt "name" -- ) Sets the action of a deferred word, whose name it takes while compiling.
: [is] ( "name" -- )  next-deferred ['] ! with-body ; immediate compile-only
\G Compiles the present action of a deferred word.
: defers ( "name" -- )  next-deferred name>xt defer@ compile, ; immediate compile-only
\G Compiles code that gives a deferred word its present action again.
: preserve ( "name" -- )
   next-deferred dup name>xt defer@ literal, ['] ! with-body ; immediate compile-only
\G Runs xt while a deferred word has a new action.
: wrap-xt ( ... new deferred xt -- ... )
   -rot dup defer@ over 2>r defer!  catch  2r> defer!  throw ;
\G :is ( "name" -- ) Starts a definition that becomes the action of a deferred word.
: :is ( "name" -- colon-sys )  next-deferred name>xt >r  opt: latestxt r> defer! ;

\ Names and tokens

\G Gives the name token for an execution token, or 0 if it has no name.
: >name ( xt -- nt | 0 )  xt>name dup if dup name>string nip 0<> and then ;
synonym >head >name
\G xt>name ( xt -- nt | 0 ) Gives the name token for an execution token, or 0 if it is none.
public xt>name
\G Gives the name token of a word.
: (') ( "name" -- nt )  next-word ;
\G Tests whether x is an address in the dictionary.
: in-dictionary? ( x -- flag )  origin here within ;
\G Gives the execution token of the `create`d word whose data are at an address.
: body> ( addr -- xt )  16 - ; inline
\G Gives the execution token of a word.
: name>int ( nt -- xt )  name>xt ;
\G Gives the execution token of a word, or throws -14 if it is compile-only.
: name?int ( nt -- xt )  dup flags compile-only-flag and if refuse then name>xt ;
synonym name>comp name>compile
\G Tests whether a word is immediate.
: immediate? ( nt -- flag )  flags immediate-flag and 0<> ;
\G Tests whether a word is compile-only.
: compile-only? ( nt -- flag )  flags compile-only-flag and 0<> ;
\G Gives the word that was defined before this one in its word list, or 0.
: name>link ( nt -- nt | 0 )
   dup name>key over name>string hash -  swap
   begin previous-name dup while 2dup swap listed? until then nip ;
\G Prints the name of a word and a space.
: id. ( nt -- )  name>string type space ;
synonym .id id.  synonym .name id.
\G Does `find` for a string.
: sfind ( addr u -- 0 | xt 1 | xt -1 )  find-name dup if found then ;
\G Tests whether a name is in the search order, and takes that name when it runs.
: defined ( "name" -- flag )  postpone [defined] ;
\G Lists the words of a word list, newest first.
: wordlist-words ( wid -- )  .names ;
synonym vlist words

\ Compiling

\G Gives the two tokens that `name>compile` does.
: comp' ( "name" -- xt xt )  next-word compiler ;
\G [comp'] ( "name" -- xt xt ) Is `comp'` for use in a definition.
: [comp'] ( "name" -- )  comp' swap literal, literal, ; immediate compile-only
\G Appends code that pushes x to the open definition.
: lit, ( x -- )  literal, ;
\G Appends code that pushes a pair of cells to the open definition.
: 2lit, ( x x -- )  postpone 2literal ;
\G Appends code that pushes a float to the open definition.
: flit, ( F: r -- )  postpone fliteral ;
\G Appends code that pushes a copy of a string to the open definition.
: slit, ( addr u -- )  string, ;
\G Does `] literal`.
: ]l ( x -- )  ] literal, ;
synonym aliteral literal
\G Compiles a string that is on the stack now as a counted string.
: cliteral ( addr u -- )
   ?counted op-string c, dup 1+ w, dup c, bytes, postpone drop ; immediate compile-only
\G csp ( -- addr ) Holds the depth that `!csp` has noted.
variable csp
\G Notes the depth of the stack.
: !csp ( -- )  depth csp ! ;
\G Throws -22 unless the stack has the depth that `!csp` noted.
: ?csp ( -- )  depth csp @ <> if -22 throw then ;

\ A token that is neither a word nor an integer may be a float, "a string", `name, ->name, +>name,
\ <name>, vocabulary:name, ${variable} or an integer with underscores.
internal
: float? ( addr u -- flag ) ( F: -- r | )
   2dup [char] e scan nip >r  2dup [char] E scan nip r> or  base @ 10 = and
   if >float else 2drop false then ;
: without-underscores ( addr u -- addr u )
   dup transient dup 2swap bounds ?do i c@ [char] _ <> if i c@ over c! 1+ then loop
   over release over - ;
: grouped-number? ( addr u -- addr u flag )
   dup 256 < 2 pick c@ [char] _ <> and if
      2dup without-underscores 2dup s>number? nip nip if 2nip true exit then 2drop
   then false ;
: scoped-name ( addr u -- nt | 0 )
   [char] : $split 2swap  2dup s" forth" same-name? if 2drop forth-wordlist else
      find-name dup if dup vocabulary? and then  dup 0= if nip nip exit then  name>xt >body @
   then find-name-in ;
defer variable-token
: other-token ( addr u -- )
   2dup float? if 2drop state @ if postpone fliteral then exit then
   over c@ [char] " = if drop 1+ 'source @ - >in ! [ ' s\" compile, ] exit then
   dup 2 > if
      2dup s" ->" string-prefix? if drop 2 + 'source @ - >in ! [ ' to compile, ] exit then
      2dup s" +>" string-prefix? if drop 2 + 'source @ - >in ! [ ' +to compile, ] exit then
   then
   2dup s" ${" string-prefix? >r 2dup s" }" string-suffix? r> and if variable-token exit then
   2dup s" <" string-prefix? >r 2dup s" >" string-suffix? r> and if
      2dup 1 /string 1- find-name ?dup if nip nip name>xt >body state @ if literal, then exit then
   then
   grouped-number? if run-number exit then
   2dup scoped-name ?dup if run-token exit then
   2dup [char] ` prefix? if find-name else 2drop 0 then
   ?dup if nip nip name>xt state @ if literal, then exit then  undefined ;
' other-token 'other-token !

: cell-later, ( -- )  ['] literal compile, ;
: double-later, ( -- )  ['] 2literal compile, ;
: float-later, ( -- )  ['] fliteral compile, ;
: postpone-number ( addr u -- )
   2dup s>number? if
      2nip dpl @ 0< if drop literal, cell-later, else postpone 2literal double-later, then exit
   then 2drop
   2dup float? 0= if undefined then  2drop postpone fliteral float-later, ;
: postpone-token ( addr u -- )
   2dup token!
   2dup find-local ?dup if
      nip nip dup fetch-local,  local-kind case
         float-local of float-later, endof  double-local of double-later, endof  cell-later,
      endcase exit
   then
   2dup s" \ (" one-of? if find-name name>xt execute exit then
   2dup find-name ?dup if nip nip compiler postpone, else postpone-number then ;

external
\G Postpones every word and number up to `[[`.
: ]] ( "text" -- )
   begin name-ahead dup while 2dup s" [[" str= 0= while postpone-token repeat then 2drop
; immediate compile-only

\ Parsing

synonym parse-word parse-name  synonym name parse-name
\G Does `word`, and gives the text as a string.
: sword ( char "text" -- addr u )  word count ;
\G Takes the source up to the next `"`, with the escapes of `s\"`.
: \"-parse ( "text" -- addr u )  parse-escaped ;
\G Takes the source up to a string, or to the end of the line.
: string-parse ( addr u "text" -- addr u )
   2>r parse-area over - over swap 2r@ search
   if drop dup r@ + else + dup then  2rdrop 'source @ - >in !  over - ;
synonym \g \  synonym #! \
\G Skips the rest of the file.
: \\\ ( "text" -- )  source-id 0> if begin refill 0= until else source >in ! drop then ; immediate
\G Gives the address of the current source.
: tib ( -- addr )  'source @ ;
\G Holds the length of the current source.
: #tib ( -- addr )  #source ;
\G Does `refill`, and drops its flag.
: query ( -- )  refill drop ;
\G Runs xt with a string as the source.
: execute-parsing ( ... addr u xt -- ... )  >r -1 push-input r> execute pop-input ;
\G Runs xt with an open file as the source, and closes the file.
: execute-parsing-file ( ... fileid xt -- ... )
   >r line-top @ 0 rot push-input r> execute pop-input ;
\G warnings ( -- addr ) Is ignored. In Gforth it holds which warnings are printed.
variable warnings
\G warning" ( flag "text" -- ) Drops the flag. In Gforth it prints a warning if the flag is true.
: warning" ( "text" -- )  [char] " parse 2drop postpone drop ; immediate compile-only

\ The next word is interpreted with its definitions going to a word list.
\G Runs the next word, and sends what that defines to a word list.
: in-wordlist ( ... wid "name" -- ... )  current !@ >r  ' catch  r> current !  throw ;
\G Runs a word, and sends what that defines to a vocabulary.
: in ( ... "vocabulary" "name" -- ... )  also ' execute context @ previous in-wordlist ;

\ When they are interpreted, the words of the return stack use a stack in `parking`.
internal
variable #parked
: parked ( -- addr )  #parked @ cells parking + ;
: park ( x -- )  #parked @ 127 > if -5 throw then  parked !  1 #parked +! ;
: unpark ( -- x )  #parked @ 0= if -6 throw then  -1 #parked +!  parked @ ;
: interpreted ( nt -- )
   dup name>string 6 find-name-in  over fence @ < and ?dup if nip name>xt execute else refuse then ;
' interpreted 'compile-only !

6 current !
: >r  park ;
: r>  unpark ;
: r@  #parked @ if unpark dup park else 0 then ;
: rp@  0 ;
: does>  latest @ >r  opt: latestxt  latest @ r> latest ! swap does latest ! ;
: rdrop  unpark drop ;
: 2>r  swap park park ;
: 2r>  unpark unpark swap ;
: 2r@  unpark unpark 2dup park park swap ;
: c"  [char] " parse ?counted  dup 1+ transient dup >r place r> ;
: abort"  [char] " parse ?abort ;
: [']  ' ;
: [char]  char ;
external
