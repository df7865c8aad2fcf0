\ Kinds of fault that stopped other people's programs.
require test/ttester.fs
warnings off

\ Data space is aligned after every definition.
: aligned? ( -- flag )  here 7 and 0= ;
t{ : a ; aligned?  1 constant bb aligned?  1 2 2constant ccc aligned? -> true true true }t
t{ :noname 1 ; drop aligned?  1e fconstant dd aligned?  defer e aligned?  1 value f aligned? -> true true true true }t
t{ marker g aligned?  vocabulary h aligned?  ' a alias iii aligned? -> true true true }t
t{ begin-structure jj aligned? -rot  field: kk aligned? -rot  end-structure -> true true }t

\ EXIT is an ordinary word, however it is compiled.
: by-bracket 1 [compile] exit 2 ;
: by-comma 1 [ ' exit compile, ] 2 ;
: exit, postpone exit ; immediate
: by-postpone { x } x exit, 2 ;
t{ by-bracket by-comma 1 by-postpone -> 1 1 1 }t

\ Every conditional nests in text that is skipped, in either case.
t{ 0 [if] [ifdef] x 1 [else] 2 [endif] [IFUNDEF] y 3 [THEN] [else] 4 [endif] -> 4 }t
t{ 1 [if] 5 [else] [ifundef] x 6 [else] 7 [then] 8 [then] -> 5 }t

\ Interpreted strings stay as they are.
s" first" s\" second" 2constant second 2constant first
: churn 20000 0 do s\" s\" some more text to keep\" 2drop" evaluate loop ;  churn
t{ first s" first" str=  second s" second" str= -> true true }t

\ IS and TO each take a value or a deferred word.
: set is f ;
t{ 2 is f f  3 set f  ' bb to e e -> 2 3 1 }t

\ A type is no name, in either form of declaration.
: typed { w: a c: b f: c d: d -- }  a b d c ;
t{ 1 2 3e 4. typed -> 1 2 4. 3e }t

\ A REFILL that fails leaves nothing to interpret again.
t{ s" refill 1" evaluate -> false 1 }t
: rest ( -- )  begin refill while source type cr repeat ;
rest
the last line
