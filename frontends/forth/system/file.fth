\ The File-Access word set and its extensions. The host does the work, and may refuse it.

1 constant r/o
2 constant w/o
3 constant r/w
: bin ( fam -- fam ) ;

: open-file ( addr u fam -- fileid ior )  false host-open ;
: create-file ( addr u fam -- fileid ior )  true host-open ;
: close-file ( fileid -- ior )  0 0 0 host-close nip ;
: delete-file ( addr u -- ior )  0 0 host-delete nip ;
: rename-file ( addr u addr u -- ior )  host-rename nip ;
: file-status ( addr u -- fam ior )  0 0 host-status ;

: read-file ( addr u fileid -- u ior )  0 host-read ;
: read-line ( addr u fileid -- u flag ior )
   0 host-read-line >r  dup 0 max swap 0< 0= r@ 0= and  r> ;
: write-file ( addr u fileid -- ior )  0 host-write nip ;
: write-line ( addr u fileid -- ior )  1 host-write nip ;
: flush-file ( fileid -- ior )  0 0 0 host-flush nip ;

: file-position ( fileid -- ud ior )  0 0 0 host-position 0 swap ;
: file-size ( fileid -- ud ior )  0 0 0 host-size 0 swap ;
: reposition-file ( ud fileid -- ior )  -rot 0<> or 0 0 host-seek nip ;
: resize-file ( ud fileid -- ior )  -rot 0<> or 0 0 host-resize nip ;

: ( ( "text" -- )
   begin [char] ) parse + source + = while source-id 0> while refill 0= until then then
; immediate

internal
\ Throws if a definition is open, other than the one with the header `nt`.
: ?closed ( nt | 0 -- )
   defining @ <> state @ and defining @ and ?dup if name>string -39 throw-about then ;

external
: include-file ( fileid -- )
   line-top @ 0 rot push-input  defining @ >r
   begin refill while interpret repeat  r> ?closed pop-input ;

internal
: include-named ( addr u once? -- )
   >r 2dup r> 0 host-source  ?dup if nip throw-about then
   nip nip ?dup if include-file then ;

external
: included ( addr u -- )  false include-named ;
: required ( addr u -- )  true include-named ;
: include ( "name" -- )  next-name included ;
: require ( "name" -- )  next-name required ;
