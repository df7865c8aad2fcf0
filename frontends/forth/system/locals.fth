\ The Locals word set and its extensions, with Gforth's types.
\
\ Locals live on a stack of their own, each at a depth that the compiler knows.
\ kernel/compiler.fth draws the nodes that describe them.

\G == Locals

internal
0 constant cell-local
1 constant char-local
2 constant double-local
3 constant float-local
4 constant xt-local
\ Added to one of those for a local that gives its address. The value then lies in memory, and the
\ locals stack holds the address and, for a double, one cell more.
8 constant addressed
\ Added for a local that takes no argument, until it is on the stack.
16 constant uninitialised

: local-kind ( scope -- x )  local-names + 5 + c@ ; inline
: local-name ( scope -- addr u )  local-names + 7 + count ; inline
: expired? ( scope -- flag )  local-names + 6 + c@ ; inline
: parent! ( scope scope -- )  local-names + l! ; inline

: local-named ( addr u expired? -- scope | 0 )
   >r scope @ begin dup while
      2dup local-name nip = if
         dup expired? 0= r@ or if
            2 pick 2 pick 2 pick local-name same-name? if nip nip r> drop exit then
         then
      then parent
   repeat nip nip r> drop ;
: find-local ( addr u -- scope | 0 )
   2dup true local-named dup 0= if nip nip exit then
   dup expired? 0= if nip nip exit then
   >r 2dup false local-named ?dup if nip nip r> drop exit then
   2dup find-name -rot s>number? nip nip or 0= r> and ;

\ Compiles an access to the cell that lies `n` under the top one of a local.
: access, ( scope n opcode -- )  c,  swap scope-cells - #locals @ + c, ;
: fetch-local, ( scope -- )
   dup local-kind double-local = if dup 1 op-local@ access, then
   dup 0 op-local@ access,  local-kind
   dup float-local = if postpone bits>f then  xt-local = if postpone execute then ;
: store-local, ( scope -- )
   dup local-kind  dup addressed and if drop local-name -32 throw-about then
   dup float-local = if postpone f>bits then
   dup char-local = if 255 literal, postpone and then
   over 0 op-local! access,  double-local = if 1 op-local! access, else drop then ;
: local, ( addr u -- flag )  find-local dup if fetch-local, true then ;
: to-local, ( addr u -- flag )  find-local dup if store-local, true then ;
' local, 'local, !
' to-local, 'to-local, !

\ The locals that have a name but are not on the stack yet, chained by their parents, newest first.
variable pending

: too-many ( -- )  0 pending !  -259 throw ;
: name-local ( addr u kind -- )
   >r dup 255 u> if -19 throw then
   scopes-used @ 8 max  2dup + 8 +  dup $11000 > if too-many then  scopes-used !
   pending @ over parent!  dup pending !  local-names +
   r> over 5 + w!  7 + 2dup c! 1+ swap move ;

\ Memory for the next local. It mirrors the locals stack, down from the end of the lines.
: local-cell ( -- addr )
   lines-end @ ldepth 2 + cells -  dup line-top @ < if -3 throw then ;
: store-addressed, ( kind -- )
   postpone local-cell  dup double-local = if 8 literal, postpone - then
   postpone dup op->local c,
   dup double-local = if drop postpone dup op->local c, postpone 2! exit then
   float-local = if postpone f! else postpone ! then ;
: zero, ( kind -- )
   0 literal,  dup double-local = if 0 literal, then  float-local = if postpone bits>f then ;
: push-value, ( kind -- )
   dup float-local = if postpone f>bits then
   dup char-local = if 255 literal, postpone and then
   double-local = if postpone swap op->local c, then  op->local c, ;
: push-local ( scope -- )
   dup local-kind  dup uninitialised and if 15 and 2dup swap local-names + 5 + c!  dup 7 and zero, then
   dup addressed and if dup 7 and store-addressed, else dup push-value, then
   7 and double-local = 1 swap - #locals @ +  dup 255 > if too-many then
   over local-names + 4 + c!  scope @ over parent!  scope! ;

\ The first pending local takes the top of its stack.
: push-pending ( -- )  pending @ begin dup while dup parent swap push-local repeat pending ! ;
: reverse-pending ( -- )
   0 pending @ begin dup while dup parent -rot tuck parent! swap repeat drop pending ! ;

\ The next name, from a later line if need be. Its length is 0 at the end of the input.
: name-ahead ( "name" -- addr u )  begin parse-name dup 0= while refill while 2drop repeat then ;
: list-item ( "name" -- addr u )
   begin name-ahead  dup 0= if 0 pending ! -260 throw then  2dup s" \" same-name? while
      2drop postpone \
   repeat ;

7 current !
cell-local constant w:      cell-local addressed + constant w^
char-local constant c:      char-local addressed + constant c^
double-local constant d:    double-local addressed + constant d^
float-local constant f:     float-local addressed + constant f^
xt-local constant xt:
internal

\ `{:` may end with `}` too, and `{` with `:}`.
: closer? ( addr u -- flag )  [char] : prefix? drop s" }" same-name? ;

\ Reads `arguments | others -- comment` up to the closing word. A comment in parentheses may stand
\ among the names.
: declare-locals ( "names" -- )
   0 pending !  0
   begin list-item  2dup closer? 0= while  2dup s" --" same-name? 0= while
      2dup s" |" same-name? if 2drop drop uninitialised else
      2dup s" (" same-name? if 2drop postpone ( else
      2dup 7 find-name-in ?dup if nip nip name>xt execute or else
      2 pick name-local uninitialised and then then then
   repeat
      begin 2drop list-item 2dup closer? until
   then
   2drop drop  push-pending ;

external
\G Declares a local with this name while compiling. An empty name ends the list.
: (local) ( addr u -- )
   dup if cell-local name-local else 2drop reverse-pending push-pending then ;
\G {: ( x ... "names" -- ) Takes locals from the stack, as in `{: a b | spare -- comment :}`.
: {: ( "names" -- )  declare-locals ; immediate compile-only
\G { ( x ... "names" -- ) Takes locals from the stack, as in `{ a b -- comment }`.
: { ( "names" -- )  declare-locals ; immediate compile-only
\G locals| ( x ... "names" -- ) Takes locals from the stack, the top first, as in `locals| b a |`.
: locals| ( "names" -- )
   begin list-item 2dup s" |" same-name? 0= while (local) repeat drop 0 (local)
; immediate compile-only

\G scope ( -- ) Starts a part of a definition whose locals end at `endscope`.
: scope ( -- scope-sys )  0 scope-kind tag ; immediate compile-only
\G endscope ( -- ) Ends the locals that were declared since `scope`.
: endscope ( scope-sys -- )
   scope-kind ?tag scope @ common-scope keep-locals drop ; immediate compile-only
\G Tells the compiler that control never comes here.
: unreachable ( -- )  dead ; immediate compile-only
