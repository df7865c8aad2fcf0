\ Gforth's words for files, the program's surroundings and debugging.

\G == Gforth's words for files, arguments and debugging

\ Files

\G Tests whether a read has met the end of a file.
: file-eof? ( fileid -- flag )  0 0 0 host-at-end drop ;
\G Reads the rest of an open file into a string on the heap.
: slurp-fid ( fileid -- addr u )
   0 0 {: file text length :}  begin
      text length 2* 4096 + resize throw to text
      text length + length 4096 + file read-file throw  dup length + to length
   0= until  text length resize throw length ;
\G Reads the file with this name into a string on the heap.
: slurp-file ( addr u -- addr u )  r/o open-file throw  dup slurp-fid  rot close-file throw ;
\G Reads the rest of an open file into a string variable.
: $slurp ( fileid variable -- )  >r slurp-fid 2dup r> $! drop free throw ;
\G Reads the file with this name into a string variable.
: $slurp-file ( addr u variable -- )  >r slurp-file 2dup r> $! drop free throw ;
\G Appends the rest of an open file to a string variable.
: $+slurp ( fileid variable -- )  >r slurp-fid 2dup r> $+! drop free throw ;
\G Appends the file with this name to a string variable.
: $+slurp-file ( addr u variable -- )  >r slurp-file 2dup r> $+! drop free throw ;
\G Reads the lines of an open file into an array of strings.
: $[]slurp ( fileid array -- )
   dup $[]free  swap slurp-fid over >r begin dup while
      #lf $split 2swap  dup if 2dup + 1- c@ #cr = + then  4 pick $+[]!
   repeat 2drop drop  r> free throw ;
\G Reads the lines of the file with this name into an array of strings.
: $[]slurp-file ( addr u array -- )  >r r/o open-file throw dup r> $[]slurp close-file throw ;
\ The rest of the word that calls it writes to standard error.
\G Sends the rest of the running word's output to standard error.
: >stderr ( -- )  r> stderr outfile-execute ;

\ An open folder is a file with a name on each line.
\G Opens the folder with this name for `read-dir`.
: open-dir ( addr u -- fileid ior )  0 0 host-open-folder ;
\G read-dir ( addr room fileid -- u flag ior ) Reads the next name in a folder, if one is left.
\G close-dir ( fileid -- ior ) Closes a folder.
synonym read-dir read-line  synonym close-dir close-file
\G Makes a folder. The mode is ignored.
: =mkdir ( addr u mode -- ior )  drop 0 0 host-make-folder nip ;
\G Makes a folder, and those above it that are missing. The mode is ignored.
: mkdir-parents ( addr u mode -- ior )
   >r dup 1 +do over i + c@ [char] / = if over i 0 =mkdir drop then loop  r> =mkdir ;
\G Puts the name of the working folder in a buffer.
: get-dir ( addr room -- addr u )  over swap 2 0 host-place throw ;

\ The pattern may hold `*` and `?`.
\G Tests whether a name fits a pattern, where `*` is any text and `?` any byte.
: filename-match ( addr u pattern u -- flag )
   begin dup while
      over c@ [char] * = if
         1 /string 2swap begin 2over 2over 2swap recurse 0= while
            dup 0= if 2drop 2drop false exit then  1 /string
         repeat 2drop 2drop true exit
      then
      2 pick 0= if 2drop 2drop false exit then
      over c@ dup [char] ? <> swap 5 pick c@ <> and if 2drop 2drop false exit then
      1 /string 2swap 1 /string 2swap
   repeat 2drop nip 0= ;

\ Source files

\G Removes every folder from a search path.
: clear-path ( path -- )  dup fpath = fpath-cleared @ or fpath-cleared !  off ;
\G Adds the folder with this name to a search path.
: also-path ( addr u path -- )
   2dup @ + /path >= if -18 throw then
   >r tuck r@ path-text + swap move  1+ r@ +!  0 r> path-text + 1- c! ;
\G Adds a folder to a search path.
: path+ ( path "folder" -- )  next-name rot also-path ;
\G Replaces the folders of a search path.
: path= ( path "folder|folder" -- )
   dup >r clear-path  next-name begin dup while [char] | $split 2swap r@ also-path repeat
   2drop rdrop ;
\G Adds a folder to those where `include` looks.
: fpath+ ( "folder" -- )  fpath path+ ;
\G Replaces the folders where `include` looks.
: fpath= ( "folder|folder" -- )  fpath path= ;
\G Prints the folders of a search path.
: .path ( path -- )  path-text begin dup while first-folder type space repeat 2drop ;
\G Prints the folders of `fpath`.
: .fpath ( -- )  fpath .path ;
synonym needs require
\G Gives the name of the file that is being interpreted.
: sourcefilename ( -- addr u )  4096 transient dup 4096 0 0 host-place drop  2dup + release ;
\G Tests whether a name starts with `/`, `./`, `../` or `~`, and so needs no search.
: absolute-file? ( addr u -- flag )  anchored? ;
synonym absolut-path? absolute-file?
\G Looks for a file in a search path, opens it for reading, and gives its full name.
: open-path-file ( addr u path -- fileid addr u 0 | ior )
   {: name length path :}  path path-text  name length anchored? if drop 0 then
   begin dup while
      first-folder name length joined  2dup r/o open-file 0= if -rot 2>r nip nip 2r> 0 exit then
      drop drop release
   repeat 2drop
   name length r/o open-file ?dup if nip else name length 0 then ;
\G Does `open-path-file` beside the current file and then in `fpath`.
: open-fpath-file ( addr u -- fileid addr u 0 | ior )
   2dup anchored? 0= if
      sourcefilename dirname dup if
         1- 2over joined 2dup r/o open-file 0= if -rot 2>r nip nip 2r> 0 exit then drop
      then 2drop
   then fpath open-path-file ;

\G Gives the number of the line that is being interpreted.
: sourceline# ( -- u )  0 0 1 0 host-place drop ;
\G Gives the current line, its token, its number and the name of its file.
: input-error-data ( -- line u token u number file u )
   source 'token @ #token @ sourceline# sourcefilename ;
\G Prints a line with a token of it between `>>>` and `<<<`.
: .error-line ( line u token u -- )
   {: line length token size :}
   token line dup length + within 0= if line length type exit then
   line token line - type  ." >>>" token size type ." <<<"
   token size + line length + over - type ;

\ Arguments. Argument 0 is the program's name, and a zero byte follows each.

\G argc ( -- addr ) Holds the number of arguments that are left, with the program's name.
variable argc
internal
variable args-taken
variable 'argv

external
\G Gives argument n, or an empty string if there is none. Argument 0 is the program's name.
: arg ( n -- addr u )
   dup argc @ u< 0= if drop 0 0 exit then  dup if args-taken @ + then
   dup 0 0 0 host-argument drop  swap 1 0 0 host-argument drop ;
\G Drops the first argument.
: shift-args ( -- )  argc @ 1 > if -1 argc +!  1 args-taken +! then ;
\G Takes the first argument, or gives an empty string if none is left.
: next-arg ( -- addr u )  1 arg shift-args ;
\G Holds the address of an array of the arguments, each of which ends in a zero byte.
: argv ( -- addr )
   0 2 0 0 host-argument drop 1+
   'argv @ 0= if dup cells reserve throw 'argv ! then
   0 do i arg drop 'argv @ i th ! loop  'argv ;
\G script? ( -- true ) Says that the arguments belong to the program.
true constant script?

\ The process

\G Gives the value of a variable of the environment, or an empty string.
: getenv ( addr u -- addr u )
   longest-string transient dup >r longest-string host-environment
   if drop r> release 0 0 else r> swap 2dup + release then ;
:noname ( addr u -- )  2 /string 1-  state @ if string, postpone getenv else getenv then ;
is variable-token
\G Ends the program with an exit status from 0 to 255.
: (bye) ( status -- )  0 0 0 host-exit 2drop bye ;
\G Throws -262, since a guest cannot start other programs.
: system ( addr u -- )  -262 throw ;
\G Throws -262, since a guest cannot start other programs.
: sh ( "command" -- )  0 parse system ;
\G $? ( -- 0 ) Gives the exit status of the last `system`, which never runs a program.
0 value $?
\G Fails with -262, since a guest cannot start other programs.
: open-pipe ( addr u fam -- fileid ior )  drop 2drop 0 -262 ;
\G Fails with -262, since a guest cannot start other programs.
: close-pipe ( fileid -- status ior )  drop 0 -262 ;
\ There is no assembler, but a program that wraps each word that ends a definition names this.
\G ;code ( -- ) Throws -21, since there is no assembler.
: ;code ( colon-sys -- )  -21 throw ; immediate compile-only
\G Gives the version of Gforth that programs should take this for.
: version-string ( -- addr u )  s" 0.7.3" ;

\G Gives the microseconds since 1970.
: utime ( -- ud )  microseconds 0 ;
\G Gives the nanoseconds since 1970.
: ntime ( -- ud )  microseconds 1000 um* ;
\G Gives two doubles: the microseconds spent awake since its first use, and zero.
: cputime ( -- user system )  1 0 0 0 host-clock throw 0  0. ;
\G Waits for ud nanoseconds.
: ns ( ud -- )  1000 um/mod nip $7FFFFFFFFFFFF umin sleep ;

\ Debugging

\G assert-level ( -- addr ) Holds the highest level of assertion that is compiled, at first 1.
variable assert-level  1 assert-level !

internal
: ?assert ( flag -- )  0= if -261 throw then ;
variable asserting
: assertion ( level "text" -- )
   assert-level @ > if postpone ( else state @ 0= asserting ! then ;
: .place ( file u line -- )  cr -rot type ." :" 0 dec.r ." :" .s cr ;
: debug-line ( file u line -- )
   outfile-id >r  0 0 stderr write-file 0= if stderr to outfile-id then  .place  r> to outfile-id ;

external
\G Starts an assertion of level 0: code up to `)` that must leave a true flag.
: assert0( ( "text" -- )  0 assertion ; immediate
\G Starts an assertion of level 1: code up to `)` that must leave a true flag.
: assert1( ( "text" -- )  1 assertion ; immediate
\G Starts an assertion of level 2: code up to `)` that must leave a true flag.
: assert2( ( "text" -- )  2 assertion ; immediate
\G Starts an assertion of level 3: code up to `)` that must leave a true flag.
: assert3( ( "text" -- )  3 assertion ; immediate
synonym assert( assert1(
\ One that is left over from a comment does no harm outside a definition.
\G ) ( flag -- ) Ends an assertion, and throws -261 if the flag is zero.
: ) ( -- )  state @ if postpone ?assert else false asserting !@ if ?assert then then ; dual
\G Prints its place in the source and the stack on standard error.
: ~~ ( -- )
   sourcefilename state @ if string, sourceline# literal, postpone debug-line
   else sourceline# debug-line then ; dual
\G Prints the stack, and the float stack unless that is empty.
: ... ( -- )  .s fdepth if cr ." F:" f.s then ;
\G Prints the message for a code of `throw`.
: .error ( n -- )  message type ;
\G Does nothing, since every access to a stack is checked.
: ?stack ( -- ) ;
\G Prints `ok`, or `compiled` inside a definition.
: prompt ( -- )  state @ if ."  compiled" else ."  ok" then ;
\G Does `see` for a name token.
: name-see ( nt -- )  see-name ;
synonym simple-see see  synonym see-code see
\G Does `see` for an execution token.
: xt-see ( xt -- )  xt>name dup 0= if -32 throw then see-name ;

\ Variables that tune Gforth or belong to its compiler. Programs set them, and nothing here looks.
\G leave-sp dead-code slowvoc locals-list ( -- addr ) Is a variable of Gforth, ignored here.
variable leave-sp  variable dead-code  variable slowvoc
variable locals-list
\G store-backtrace first-throw errorhandler ( -- addr ) Is a variable of Gforth, ignored here.
variable store-backtrace  variable first-throw  variable errorhandler

\ The hooks of Gforth's own start-up and prompt, which never run here.
internal
: hook ( "name" -- )  defer  ['] noop latestxt defer! ;

external
\G 'cold bootmessage process-option ( -- ) Is a deferred word of Gforth's start-up, never run here.
\G 'quit .status everyline ( -- ) Is a deferred word of Gforth's prompt, never run here.
hook 'cold  hook bootmessage  hook process-option  hook 'quit  hook .status  hook everyline
