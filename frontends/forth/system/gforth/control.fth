\ Gforth's control structures.

\G == Gforth's control structures

synonym endif then
\G ?dup-if ( x -- x | ) Does `?dup if`.
: ?dup-if ( -- orig )  postpone ?dup postpone if ; immediate compile-only
\G ?dup-0=-if ( x -- x | ) Does `?dup 0= if`.
: ?dup-0=-if ( -- orig )  postpone ?dup postpone 0= postpone if ; immediate compile-only
\G ?exit ( flag -- ) Returns from the running word if the flag is not zero.
: ?exit ( -- )  postpone if postpone exit postpone then ; immediate compile-only
\G ?leave ( flag -- ) Jumps out of the innermost counted loop if the flag is not zero.
: ?leave ( -- )  postpone if postpone leave postpone then ; immediate compile-only
\G execute-exit ( ... xt -- ... ) Runs xt, and then returns from the running word.
: execute-exit ( xt -- )  postpone execute postpone exit ; immediate compile-only
synonym ;s exit
\G Does nothing, and compiles nothing.
: [noop] ( -- ) ; immediate
synonym assume-live [noop]
\G cs-item-size ( -- u ) Gives the number of cells in an entry of the control-flow stack.
synonym cs-item-size cs-cells
\G Removes the top entry of the control-flow stack.
: cs-drop ( dest -- )  narrow 2drop ;
\G Exchanges the top two entries of the control-flow stack.
: but ( orig orig -- orig orig )  cs-swap ; immediate compile-only
\G Copies the top entry of the control-flow stack.
: yet ( dest -- dest dest )  0 cs-pick ; immediate compile-only

\ A loop that must not run has its limit moved to its index.
internal
: bounded-do, ( xt -- do-sys )  postpone tuck compile, postpone swap postpone ?do ;
: count-down ( u -- flag )  r> dup r@ - 2 pick u> 0=  -rot swap - >r ; inline
: count-either ( n -- flag )
   dup 0< if negate count-down else r> over + dup >r i' - u> then ; inline

external
\G +do ( limit index -- ) Starts a counted loop, which is skipped unless index is below limit.
: +do ( -- do-sys )  ['] max bounded-do, ; immediate compile-only
\G u+do ( limit index -- ) Is `+do` for unsigned numbers.
: u+do ( -- do-sys )  ['] umax bounded-do, ; immediate compile-only
\G -do ( limit index -- ) Starts a loop for `-loop`, which is skipped unless index is above limit.
: -do ( -- do-sys )  ['] min bounded-do, ; immediate compile-only
\G u-do ( limit index -- ) Is `-do` for unsigned numbers.
: u-do ( -- do-sys )  ['] umin bounded-do, ; immediate compile-only
\G -loop ( u -- ) Subtracts u from the index, and goes round again while it is above the limit.
: -loop ( do-sys -- )  postpone count-down op-qnbranch16 close-loop ; immediate compile-only
\G s+loop ( n -- ) Adds n to the index, and goes round until it reaches the limit from either side.
: s+loop ( do-sys -- )  postpone count-either op-qnbranch16 close-loop ; immediate compile-only
\G for ( u -- ) Starts a loop whose index counts down from u to 0, so that it runs u+1 times.
: for ( -- do-sys )  0 literal, postpone swap postpone do ; immediate compile-only
\G next ( -- ) Ends a `for` loop.
: next ( do-sys -- )  -1 literal, postpone +loop ; immediate compile-only
\G Gives the limit of the innermost counted loop less its index.
: delta-i ( -- n )  i' i - ; inline compile-only

\ A loop that is skipped unless a flag is true, whatever its limit and its index are.
internal
: guarded-do, ( xt -- do-sys )
   postpone 2dup compile, postpone -rot op-do c, op-qnbranch16 jump, open-loop ;
\ The size of an element waits in a local with no name.
: step-loop, ( scope do-sys -- )
   cs-cells 2 + pick fetch-local, postpone +loop  parent keep-locals ;
: keep-step, ( -- scope )  s" " cell-local name-local push-pending scope @ ;
: last-to-first ( addr u size -- limit index -size )  >r over + r@ - r> negate ;

external
\G -[do ( limit index -- ) Starts a loop that counts down by `+loop`, unless index is below limit.
: -[do ( -- do-sys )  ['] <= guarded-do, ; immediate compile-only
\G u-[do ( limit index -- ) Is `-[do` for unsigned numbers.
: u-[do ( -- do-sys )  ['] u<= guarded-do, ; immediate compile-only
\G Turns a count of elements into a count of bytes, for `mem+do` or `mem-do`.
: array>mem ( u size -- u size )  tuck * swap ; inline
\G mem+do ( addr u size -- ) Starts a `loop` whose index is each element's address, first to last.
: mem+do ( -- do-sys )
   keep-step, postpone bounds postpone u+do ['] step-loop, stepped-kind ; immediate compile-only
\G mem-do ( addr u size -- ) Starts a `loop` whose index is each element's address, last to first.
: mem-do ( -- do-sys )
   postpone last-to-first keep-step, postpone -[do ['] step-loop, stepped-kind
; immediate compile-only

internal
: restart-case, ( case-sys orig ... -- case-sys orig ... )
   0 begin dup 1+ pick case? 0= while cs-cells + repeat
   cs-cells / cs-pick case-kind op-branch16 back, dead ;

external
\G ?of ( flag -- ) Starts a branch of a `case` that runs if the flag is not zero.
: ?of ( -- orig )  postpone if ; immediate compile-only
\G contof ( -- ) Ends the branch of an `of`, and goes back to `case`.
: contof ( case-sys ... orig -- case-sys ... )  restart-case, resolve ; immediate compile-only
\G next-case ( -- ) Ends a `case`, and goes back to its start if no branch has matched.
: next-case ( case-sys orig ... -- )  restart-case, close-case ; immediate compile-only

\ Quotations. The code around one jumps over it, and its locals are out of the quotation's sight.
\G [: ( -- ) Starts a definition with no name, even inside another. `;]` ends it.
: [: ( -- quotation-sys )
   state @ 0= if :noname exit then
   self @ leaves @ loop-locals @ postpone ahead  0 c, here quotation-kind open-code ; dual
\G ;] ( -- xt ) Ends the definition that `[:` began, and gives its execution token.
: ;] ( quotation-sys -- | xt )
   dup colon-kind = if postpone ; exit then
   dup quotation-kind <> if -22 throw then  drop exit,
   >r 0 cs-pick orig-kind ?tag scope! drop resolve  loop-locals ! leaves ! self !
   r> literal,
; immediate compile-only

\ TRY makes a frame as CATCH does, whose return address is the code that handles an exception.
internal
: try-frame, ( addr -- operand )
   op-lit32 c, here swap l,  postpone dup postpone >r postpone push-frame postpone drop ;
: end-frame, ( -- )  postpone pop-frame postpone rdrop ;
: handler, ( try-sys -- orig )
   try-kind ?tag >r >r  postpone ahead  label, r> l!  r> scope! ;
: guarded-handler, ( try-sys -- try-sys orig )
   0 cs-pick handler,  here 1- literal, postpone >r postpone push-frame ;

external
\G try ( -- ) Starts code whose exceptions go to `iferror`, `restore` or `endtry-iferror`.
: try ( -- try-sys )  0 try-frame, try-kind tag ; immediate compile-only
\G iferror ( -- n ) Starts the code, up to `then`, that gets the exceptions of a `try`.
: iferror ( try-sys -- try-sys orig )  guarded-handler, ; immediate compile-only
\G restore ( -- | n ) Starts code that runs whether the `try` has thrown or not.
: restore ( try-sys -- try-sys )  guarded-handler, resolve ; immediate compile-only
\G endtry-iferror ( -- n ) Ends a `try`. The code up to `then` gets its exceptions.
: endtry-iferror ( try-sys -- orig )  end-frame, handler, ; immediate compile-only
\G endtry ( -- ) Ends a `try`.
: endtry ( try-sys -- )
   cs-cells 1- pick sl@ 0= if postpone iferror end-frame, postpone throw postpone then then
   try-kind ?tag 2drop  end-frame, ; immediate compile-only
\G nothrow ( -- ) Does nothing. In Gforth it makes the next exception record its backtrace.
synonym nothrow noop  synonym catch-nobt catch  synonym fast-throw throw

\ Loops for the text interpreter. Each has an input position, an index and a limit in `input-loops`.
internal
variable #loops
: top-loop ( -- addr )  #loops @ 0= if -22 throw then  #loops @ 1- 40 * input-loops + ;
: open-input-loop ( limit index -- )
   #loops @ 15 > if -257 throw then  1 #loops +!
   top-loop 24 + 2!  save-input drop top-loop 8 + 2!  top-loop ! ;
: go-round ( flag -- )
   if top-loop dup @ swap 8 + 2@ 3 restore-input drop else top-loop drop -1 #loops +! then ;
: one-of? ( addr u names u -- flag )
   begin dup while bl $split 2>r 2over same-name? if 2drop 2rdrop true exit then 2r> repeat
   2drop 2drop false ;
: skip-loop ( "text" -- )
   1 begin
      name-ahead dup 0= if -58 throw then
      2dup s" [do] [?do] [for] [begin]" one-of? >r
      s" [loop] [+loop] [next] [until] [again] [repeat]" one-of? + r> -
   dup 0= until drop ;

external
\G Is `do` for source that is being interpreted. `[i]` gives its index.
: [do] ( limit index -- )  open-input-loop ; immediate
\G Is `?do` for source that is being interpreted.
: [?do] ( limit index -- )
   2dup = if 2drop skip-loop else open-input-loop then ; immediate
\G Is `+loop` for source that is being interpreted.
: [+loop] ( n -- )
   top-loop 24 + 2@ swap -  over top-loop 24 + +!
   swap dup 0< if negate u< 0= else tuck + u<= then go-round ; immediate
\G Is `loop` for source that is being interpreted.
: [loop] ( -- )  1 postpone [+loop] ; immediate
\G Is `for` for source that is being interpreted.
: [for] ( n -- )  0 swap open-input-loop ; immediate
\G Is `next` for source that is being interpreted.
: [next] ( -- )  -1 postpone [+loop] ; immediate
\G Gives the index of the innermost `[do]` when it runs.
: int-[i] ( -- n )  top-loop 24 + @ ;
\G Gives the index of the innermost `[do]`. A definition keeps the one that it was compiled with.
: [i] ( -- n )  int-[i] state @ if literal, then ; dual
\G Is `begin` for source that is being interpreted.
: [begin] ( -- )  0 0 open-input-loop ; immediate
\G Is `until` for source that is being interpreted.
: [until] ( flag -- )  0= go-round ; immediate
\G Is `again` for source that is being interpreted.
: [again] ( -- )  true go-round ; immediate
\G [repeat] ( -- ) Is `repeat` for source that is being interpreted.
synonym [repeat] [again]
\G Is `while` for source that is being interpreted.
: [while] ( flag -- )  0= if false go-round skip-loop then ; immediate
