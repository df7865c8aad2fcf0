\ The outer loop, and what happens when an image starts.

internal
: reset-input ( -- )
   0 #inputs !  0 'source-id !  0 input-rdepth !  lines 'source !  0 new-line ;
: prompt ( -- )
   hosted @ 0= if state @ if ."  compiled" else ."  ok" then cr then ;

: converse ( -- )
   0 rdepth!  0 ldepth!  0 handler !  0 unwind-inputs reset-input  postpone [
   begin refill while interpret prompt repeat  hosted @ if 0 ?closed then bye ;

external
: quit ( -- )  true keyboard !  converse ;

internal
\ After an error or an interrupt. Only the definition that was open is lost.
: restart ( -- )
   0 depth!  0 rdepth!
   rehashing @ if first-table first-mask rehash then
   defining @ ?dup if prune then
   0 #locals !  0 #pending !  0 subject-code !  converse ;

: cold ( -- )
   partition empty-heap reset-input
   0 handler !  0 #marks !  0 #included !  0 subject-code !  0 args-taken !  0 keyboard !
   0 2 0 0 host-argument 0= hosted ! argc !
   'main @ ?dup if execute  hosted @ if converse then bye then
   0 0 0 1 host-source drop ?dup if include-file then
   converse ;

external
' unwind 'throw !
' restart 'restart !
' cold origin 1+ - origin 1+ l!
here fence !
only
