\ The File-Access word set and its extensions. The host does the work, and may refuse it.

\G == Files

\G r/o ( -- fam ) Opens a file for reading.
1 constant r/o
\G w/o ( -- fam ) Opens a file for writing.
2 constant w/o
\G r/w ( -- fam ) Opens a file for reading and writing.
3 constant r/w
\G Opens a file as binary, which changes nothing here.
: bin ( fam -- fam ) ;

\G Opens the file with this name, which must exist.
: open-file ( addr u fam -- fileid ior )  false host-open ;
\G Makes the file with this name, or empties it, and opens it.
: create-file ( addr u fam -- fileid ior )  true host-open ;
\G Closes a file.
: close-file ( fileid -- ior )  0 0 0 host-close nip ;
\G Removes the file with this name.
: delete-file ( addr u -- ior )  0 0 host-delete nip ;
\G Gives the file with the first name the second.
: rename-file ( addr u addr u -- ior )  host-rename nip ;
\G Says how the file with this name could be opened. The ior is 0 if it exists.
: file-status ( addr u -- fam ior )  0 0 host-status ;

\ What lies wholly in a window needs no call of the host, and nor does standard input if it is
\ a pipe or a file.
internal
: take ( to from u skipped -- u )
   >r rot swap 2 pick over + r> + reading window-next !  dup >r move r> ;
: line-length ( addr u -- u )
   over >r bounds ?do i c@ dup 10 = swap 13 = or if i unloop r> - exit then loop r> drop -1 ;
: input-line ( addr u -- u | -1 )
   tuck 0 ?do
      get dup 0< if drop 2drop i 0= i or unloop exit then
      dup 10 = if drop nip  i dup if + 1- c@ 13 = i + else nip then unloop exit then
      over i + c!
   loop drop ;

external
\G read-file ( addr room fileid -- u ior ) Reads bytes into a buffer. u is 0 at the end of the file.
: read-file ( addr u fileid -- u ior )
   dup reading window-rest 3 pick u> if nip swap 0 take 0 exit then  drop 0 host-read ;
\G read-line ( addr room fileid -- u flag ior ) Reads a line. The flag is false if none was left.
: read-line ( addr u fileid -- u flag ior )
   dup reading window-rest 1- 0 max 3 pick min over swap 0 max line-length dup 0< 0= if
      2swap 2drop  2dup + sw@ $0A0D = 1 swap - take  true 0 exit
   then 2drop
   dup stdin = hosted @ and is-terminal @ 0= and 2 pick 0> and if
      2 pick 2 pick input-line dup 0< 0= if nip nip nip true 0 exit then drop
   then
   0 host-read-line >r  dup 0 max swap 0< 0= r@ 0= and  r> ;
\G Writes a string to a file.
: write-file ( addr u fileid -- ior )  0 write ;
\G Writes a string and an LF to a file.
: write-line ( addr u fileid -- ior )  1 write ;
\G Delivers what has been written to a file.
: flush-file ( fileid -- ior )  0 0 0 host-flush nip ;

\G Gives the offset of the next read or write.
: file-position ( fileid -- ud ior )  0 0 0 host-position 0 swap ;
\G Gives the size of a file in bytes.
: file-size ( fileid -- ud ior )  0 0 0 host-size 0 swap ;
\G Sets the offset of the next read or write.
: reposition-file ( ud fileid -- ior )  -rot 0<> or 0 0 host-seek nip ;
\G Cuts or extends a file to a size in bytes.
: resize-file ( ud fileid -- ior )  -rot 0<> or 0 0 host-resize nip ;

: ( ( "text" -- )
   begin [char] ) parse-byte + source + = while source-id 0> while refill 0= until then then
; immediate

internal
\ Throws if a definition is open, other than the one with the header `nt`.
: ?closed ( nt | 0 -- )
   defining @ <> state @ and defining @ and ?dup if name>string -39 throw-about then ;

external
\G include-file ( ... fileid -- ... ) Interprets the rest of an open file, and closes it.
: include-file ( fileid -- )
   line-top @ 0 rot push-input  defining @ >r
   begin refill while interpret repeat  r> ?closed pop-input ;

\ A search path is a length, then the names of folders, each with a zero byte after it.
internal
2040 constant /path
variable fpath-cleared

external
\G Gives the search path that `include` uses.
: fpath ( -- path )  source-path ;

internal
: path-text ( path -- addr u )  dup cell+ swap @ ;
: first-folder ( addr u -- addr u folder u )
   over >r begin dup while over c@ while 1 /string repeat then
   over r@ - >r  1 /string 0 max  2r> ;
: joined ( folder u name u -- addr u )
   2 pick over + 1+ dup >r transient >r  2swap tuck r@ swap move
   r@ + [char] / over c!  1+ swap move  r> r> ;

\ A name that starts with one of `/`, `./`, `../` and `~` says where it is.
: anchored? ( addr u -- flag )
   [char] . prefix? drop [char] . prefix? drop  [char] / prefix? >r [char] ~ prefix? nip nip r> or ;
: open-in-fpath ( addr u once? -- fileid | 0 ior )
   >r 2dup anchored? if r> drop 2drop 0 -38 exit then
   fpath path-text begin dup while
      first-folder 5 pick 5 pick joined over release r@ 0 host-source
      0= if nip nip nip nip r> drop 0 exit then drop
   repeat r> drop 2drop 2drop 0 -38 ;

\ The host looks beside the current file, in the working folder and in its own list. Then come
\ FPATH and the built-in library. The last try is the first again, for its error.
: open-source ( addr u once? -- fileid | 0 ior )
   >r 2>r
   fpath-cleared @ if 2r@ [ op-rpick c, 2 c, ] open-in-fpath else 0 true then
   dup if 2drop 2r@ [ op-rpick c, 2 c, ] 0 host-source then
   dup if 2drop 2r@ [ op-rpick c, 2 c, ] open-in-fpath then
   dup if 2drop 2r@ [ op-rpick c, 2 c, ] 0 host-library then
   dup if 2drop 2r@ [ op-rpick c, 2 c, ] 0 host-source then
   unloop r> drop ;
: include-named ( addr u once? -- )
   >r 2dup r> open-source  ?dup if nip throw-about then
   nip nip ?dup if include-file then ;

external
\G included ( ... addr u -- ... ) Interprets the file with this name.
: included ( addr u -- )  false include-named ;
\G required ( ... addr u -- ... ) Interprets the file with this name, unless that has been done.
: required ( addr u -- )  true include-named ;
\G include ( ... "name" -- ... ) Interprets a file.
: include ( "name" -- )  next-name included ;
\G require ( ... "name" -- ... ) Interprets a file, unless that has been done.
: require ( "name" -- )  next-name required ;
