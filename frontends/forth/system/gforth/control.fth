\ Gforth's control structures.

synonym endif then
: ?dup-if ( -- orig )  postpone ?dup postpone if ; immediate compile-only
: ?dup-0=-if ( -- orig )  postpone ?dup postpone 0= postpone if ; immediate compile-only
: ?exit ( -- )  postpone if postpone exit postpone then ; immediate compile-only
: ?leave ( -- )  postpone if postpone leave postpone then ; immediate compile-only
: execute-exit ( xt -- )  postpone execute postpone exit ; immediate compile-only
synonym ;s exit
: [noop] ( -- ) ; immediate
synonym assume-live [noop]
synonym cs-item-size cs-cells
: cs-drop ( dest -- )  narrow 2drop ;
: but ( orig orig -- orig orig )  cs-swap ; immediate compile-only
: yet ( dest -- dest dest )  0 cs-pick ; immediate compile-only

\ A loop that must not run has its limit moved to its index.
internal
: bounded-do, ( xt -- do-sys )  postpone tuck compile, postpone swap postpone ?do ;
: count-down ( u -- flag )  r> dup r@ - 2 pick u> 0=  -rot swap - >r ; inline
: count-either ( n -- flag )
   dup 0< if negate count-down else r> over + dup >r i' - u> then ; inline

external
: +do ( -- do-sys )  ['] max bounded-do, ; immediate compile-only
: u+do ( -- do-sys )  ['] umax bounded-do, ; immediate compile-only
: -do ( -- do-sys )  ['] min bounded-do, ; immediate compile-only
: u-do ( -- do-sys )  ['] umin bounded-do, ; immediate compile-only
: -loop ( do-sys -- )  postpone count-down op-qnbranch16 close-loop ; immediate compile-only
: s+loop ( do-sys -- )  postpone count-either op-qnbranch16 close-loop ; immediate compile-only
: for ( -- do-sys )  0 literal, postpone swap postpone do ; immediate compile-only
: next ( do-sys -- )  -1 literal, postpone +loop ; immediate compile-only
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
: -[do ( -- do-sys )  ['] <= guarded-do, ; immediate compile-only
: u-[do ( -- do-sys )  ['] u<= guarded-do, ; immediate compile-only
: array>mem ( u size -- u size )  tuck * swap ; inline
: mem+do ( -- do-sys )
   keep-step, postpone bounds postpone u+do ['] step-loop, stepped-kind ; immediate compile-only
: mem-do ( -- do-sys )
   postpone last-to-first keep-step, postpone -[do ['] step-loop, stepped-kind
; immediate compile-only

internal
: restart-case, ( case-sys orig ... -- case-sys orig ... )
   0 begin dup 1+ pick case? 0= while cs-cells + repeat
   cs-cells / cs-pick case-kind op-branch16 back, dead ;

external
: ?of ( -- orig )  postpone if ; immediate compile-only
: contof ( case-sys ... orig -- case-sys ... )  restart-case, resolve ; immediate compile-only
: next-case ( case-sys orig ... -- )  restart-case, close-case ; immediate compile-only

\ Quotations. The code around one jumps over it, and its locals are out of the quotation's sight.
: [: ( -- quotation-sys )
   state @ 0= if :noname exit then
   self @ leaves @ loop-locals @ postpone ahead  0 c, here quotation-kind open-code ; dual
: ;] ( quotation-sys -- | xt )
   dup colon-kind = if postpone ; exit then
   quotation-kind <> if -22 throw then  exit,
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
: try ( -- try-sys )  0 try-frame, try-kind tag ; immediate compile-only
: iferror ( try-sys -- try-sys orig )  guarded-handler, ; immediate compile-only
: restore ( try-sys -- try-sys )  guarded-handler, resolve ; immediate compile-only
: endtry-iferror ( try-sys -- orig )  end-frame, handler, ; immediate compile-only
: endtry ( try-sys -- )
   cs-cells 1- pick sl@ 0= if postpone iferror end-frame, postpone throw postpone then then
   try-kind ?tag 2drop  end-frame, ; immediate compile-only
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
: [do] ( limit index -- )  open-input-loop ; immediate
: [?do] ( limit index -- )
   2dup = if 2drop skip-loop else open-input-loop then ; immediate
: [+loop] ( n -- )
   top-loop 24 + 2@ swap -  over top-loop 24 + +!
   swap dup 0< if negate u< 0= else tuck + u<= then go-round ; immediate
: [loop] ( -- )  1 postpone [+loop] ; immediate
: [for] ( n -- )  0 swap open-input-loop ; immediate
: [next] ( -- )  -1 postpone [+loop] ; immediate
: int-[i] ( -- n )  top-loop 24 + @ ;
: [i] ( -- n )  int-[i] state @ if literal, then ; dual
: [begin] ( -- )  0 0 open-input-loop ; immediate
: [until] ( flag -- )  0= go-round ; immediate
: [again] ( -- )  true go-round ; immediate
synonym [repeat] [again]
: [while] ( flag -- )  0= if false go-round skip-loop then ; immediate
