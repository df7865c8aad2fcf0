\ A harness for tests of the form `t{ code -> results }t`, or `{ code -> results }`.

variable passed
variable failed
variable base-depth
variable #results
64 cells buffer: results

: t{ ( -- )  depth base-depth ! ;
: extra ( ... -- ... n )  depth base-depth @ - ;
: -> ( ... -- )  extra dup #results !  0 ?do results i cells + ! loop ;
: matches? ( ... -- flag )
   extra #results @ = >r
   extra 0 max 0 ?do results i cells + @ <> if 2r> r> drop false >r 2>r then loop r> ;
: }t ( ... -- )  matches? if 1 passed +! else 1 failed +! ." failed: " source type cr then ;
: { t{ ;
: } }t ;
: testing ( "text" -- )  postpone \ ;

\ Whoever loads the tests gives each file in turn, and this harness in place of theirs.
: require ( "name" -- )  parse-name 2drop ;

: report ( -- )  decimal cr passed ? ." passed, " failed ? ." failed" cr ;
hex
