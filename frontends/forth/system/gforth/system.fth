\ Gforth's words for files, the program's surroundings and debugging.

\ Files

: file-eof? ( fileid -- flag )  0 0 0 host-at-end drop ;
: slurp-fid ( fileid -- addr u )
   0 0 {: file text length :}  begin
      text length 2* 4096 + resize throw to text
      text length + length 4096 + file read-file throw  dup length + to length
   0= until  text length resize throw length ;
: slurp-file ( addr u -- addr u )  r/o open-file throw  dup slurp-fid  rot close-file throw ;
: $slurp ( fileid variable -- )  >r slurp-fid 2dup r> $! drop free throw ;
: $slurp-file ( addr u variable -- )  >r slurp-file 2dup r> $! drop free throw ;
: $+slurp ( fileid variable -- )  >r slurp-fid 2dup r> $+! drop free throw ;
: $+slurp-file ( addr u variable -- )  >r slurp-file 2dup r> $+! drop free throw ;
: $[]slurp ( fileid array -- )
   dup $[]free  swap slurp-fid over >r begin dup while
      #lf $split 2swap  dup if 2dup + 1- c@ #cr = + then  4 pick $+[]!
   repeat 2drop drop  r> free throw ;
: $[]slurp-file ( addr u array -- )  >r r/o open-file throw dup r> $[]slurp close-file throw ;
\ The rest of the word that calls it writes to standard error.
: >stderr ( -- )  r> stderr outfile-execute ;

\ An open folder is a file with a name on each line.
: open-dir ( addr u -- fileid ior )  0 0 host-open-folder ;
synonym read-dir read-line  synonym close-dir close-file
: =mkdir ( addr u mode -- ior )  drop 0 0 host-make-folder nip ;
: mkdir-parents ( addr u mode -- ior )
   >r dup 1 +do over i + c@ [char] / = if over i 0 =mkdir drop then loop  r> =mkdir ;
: get-dir ( addr room -- addr u )  over swap 2 0 host-place throw ;

\ The pattern may hold `*` and `?`.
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

: clear-path ( path -- )  dup fpath = fpath-cleared @ or fpath-cleared !  off ;
: also-path ( addr u path -- )
   2dup @ + /path >= if -18 throw then
   >r tuck r@ path-text + swap move  1+ r@ +!  0 r> path-text + 1- c! ;
: path+ ( path "folder" -- )  next-name rot also-path ;
: path= ( path "folder|folder" -- )
   dup >r clear-path  next-name begin dup while [char] | $split 2swap r@ also-path repeat
   2drop rdrop ;
: fpath+ ( "folder" -- )  fpath path+ ;
: fpath= ( "folder|folder" -- )  fpath path= ;
: .path ( path -- )  path-text begin dup while first-folder type space repeat 2drop ;
: .fpath ( -- )  fpath .path ;
synonym needs require
: sourcefilename ( -- addr u )  4096 transient dup 4096 0 0 host-place drop  2dup + release ;
: absolute-file? ( addr u -- flag )  anchored? ;
synonym absolut-path? absolute-file?
: open-path-file ( addr u path -- fileid addr u 0 | ior )
   {: name length path :}  path path-text  name length anchored? if drop 0 then
   begin dup while
      first-folder name length joined  2dup r/o open-file 0= if -rot 2>r nip nip 2r> 0 exit then
      drop drop release
   repeat 2drop
   name length r/o open-file ?dup if nip else name length 0 then ;
: open-fpath-file ( addr u -- fileid addr u 0 | ior )
   2dup anchored? 0= if
      sourcefilename dirname dup if
         1- 2over joined 2dup r/o open-file 0= if -rot 2>r nip nip 2r> 0 exit then drop
      then 2drop
   then fpath open-path-file ;

: sourceline# ( -- u )  0 0 1 0 host-place drop ;
: input-error-data ( -- line u token u number file u )
   source 'token @ #token @ sourceline# sourcefilename ;
: .error-line ( line u token u -- )
   {: line length token size :}
   token line dup length + within 0= if line length type exit then
   line token line - type  ." >>>" token size type ." <<<"
   token size + line length + over - type ;

\ Arguments. Argument 0 is the program's name, and a zero byte follows each.

variable argc
internal
variable args-taken
variable 'argv

external
: arg ( n -- addr u )
   dup argc @ u< 0= if drop 0 0 exit then  dup if args-taken @ + then
   dup 0 0 0 host-argument drop  swap 1 0 0 host-argument drop ;
: shift-args ( -- )  argc @ 1 > if -1 argc +!  1 args-taken +! then ;
: next-arg ( -- addr u )  1 arg shift-args ;
: argv ( -- addr )
   0 2 0 0 host-argument drop 1+
   'argv @ 0= if dup cells reserve throw 'argv ! then
   0 do i arg drop 'argv @ i th ! loop  'argv ;
true constant script?

\ The process

: getenv ( addr u -- addr u )
   longest-string transient dup >r longest-string host-environment
   if drop r> release 0 0 else r> swap 2dup + release then ;
:noname ( addr u -- )  2 /string 1-  state @ if string, postpone getenv else getenv then ;
is variable-token
: (bye) ( status -- )  0 0 0 host-exit 2drop bye ;
: system ( addr u -- )  -262 throw ;
: sh ( "command" -- )  0 parse system ;
0 value $?
: open-pipe ( addr u fam -- fileid ior )  drop 2drop 0 -262 ;
: close-pipe ( fileid -- status ior )  drop 0 -262 ;
\ There is no assembler, but a program that wraps each word that ends a definition names this.
: ;code ( colon-sys -- )  -21 throw ; immediate compile-only
: version-string ( -- addr u )  s" 0.7.3" ;

: utime ( -- ud )  microseconds 0 ;
: ntime ( -- ud )  microseconds 1000 um* ;
: cputime ( -- user system )  1 0 0 0 host-clock throw 0  0. ;
: ns ( ud -- )  1000 um/mod nip $7FFFFFFFFFFFF umin sleep ;

\ Debugging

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
: assert0( ( "text" -- )  0 assertion ; immediate
: assert1( ( "text" -- )  1 assertion ; immediate
: assert2( ( "text" -- )  2 assertion ; immediate
: assert3( ( "text" -- )  3 assertion ; immediate
synonym assert( assert1(
\ One that is left over from a comment does no harm outside a definition.
: ) ( -- )  state @ if postpone ?assert else false asserting !@ if ?assert then then ; dual
: ~~ ( -- )
   sourcefilename state @ if string, sourceline# literal, postpone debug-line
   else sourceline# debug-line then ; dual
: ... ( -- )  .s fdepth if cr ." F:" f.s then ;
: .error ( n -- )  message type ;
: ?stack ( -- ) ;
: prompt ( -- )  state @ if ."  compiled" else ."  ok" then ;
: name-see ( nt -- )  see-name ;
synonym simple-see see  synonym see-code see
: xt-see ( xt -- )  xt>name dup 0= if -32 throw then see-name ;

\ Variables that tune Gforth or belong to its compiler. Programs set them, and nothing here looks.
variable leave-sp  variable dead-code  variable slowvoc
variable locals-list
variable store-backtrace  variable first-throw  variable errorhandler

\ The hooks of Gforth's own start-up and prompt, which never run here.
internal
: hook ( "name" -- )  defer  ['] noop latestxt defer! ;

external
hook 'cold  hook bootmessage  hook process-option  hook 'quit  hook .status  hook everyline
