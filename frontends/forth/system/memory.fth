\ The Memory-Allocation word set.
\
\ The heap grows down towards the dictionary. A block is a cell with its size, then its content.
\ Sizes are rounded up to a class, in steps of 16 bytes and from 512 on of a sixteenth, and each
\ class has a bin of free blocks, so that ALLOCATE and FREE usually take constant time. Free
\ neighbours are joined only when memory runs out.

\G == The heap

internal
$A110C 40 lshift constant in-use   \ Added to the size cell of a block that is allocated.
: block-size ( block -- u )  @ $FFFFFFFFFF and ; inline

\ Runs of joined blocks that belong to no class.
variable spares

: empty-bins ( -- )  bins $1000 erase  0 spares ! ;
: empty-heap ( -- )  empty-bins  0 #blocks ! ;

: classify ( size -- size bin )
   1- 4 rshift  dup 32 < if 1+ dup 4 lshift swap cells bins + exit then
   0 swap begin 2/ swap 1+ swap dup 32 < until  1+
   2dup swap 4 + lshift  -rot swap 4 lshift + cells bins + ;

: push-block ( block list -- )  2dup @ swap cell+ ! ! ; inline
: pop-block ( list -- block | 0 )  dup @ dup if dup cell+ @ rot ! exit then nip ;

: from-gap ( size -- block | 0 )
   heap-start @ swap -  dup here < if drop 0 exit then  dup heap-start ! ;

\ Runs that are too small leave the list. The next sweep finds them again.
: from-spares ( size -- block | 0 )
   begin spares pop-block dup while
      2dup @ = if nip exit then
      2dup @ < if  swap negate over +!  dup spares push-block  dup @ + exit  then
      drop
   repeat nip ;

: skip-blocks ( block used? -- block )
   >r begin dup heap-end @ < while dup @ in-use and 0<> r@ = while
      dup block-size 16 max +
   repeat then r> drop ;
: sweep ( -- )
   empty-bins  heap-start @ false skip-blocks dup heap-start !
   begin true skip-blocks dup heap-end @ < while
      dup false skip-blocks  2dup swap - 2 pick !  swap spares push-block
   repeat drop ;

: from-anywhere ( size -- block | 0 )
   dup from-gap ?dup if nip exit then  from-spares ;
: new-block ( size -- block | 0 )
   dup from-anywhere ?dup if nip exit then  sweep from-anywhere ;

: allocated? ( addr -- flag )
   8 -  dup heap-start @ heap-end @ within if @ $FFFFFFFFFF invert and in-use = exit then
   drop false ;

external
\G Takes u bytes from the heap.
: allocate ( u -- addr ior )
   dup heap-end @ u> if drop 0 -59 exit then
   cell+ classify pop-block  dup 0= if
      drop dup new-block  dup 0= if nip -59 exit then
   then
   swap in-use + over !  1 #blocks +!  cell+ 0 ;

\G Gives a block back to the heap.
: free ( addr -- ior )
   dup allocated? 0= if 0<> -60 and exit then
   -1 #blocks +!  8 -  dup block-size 2dup swap !
   dup $1000 > if over heap-start @ = if heap-start +! drop 0 exit then then
   classify nip push-block 0 ;

\G Changes the size of a block from the heap, which may move it.
: resize ( addr u -- addr ior )
   over 0= if nip allocate if -61 else 0 then exit then
   over allocated? 0= if drop -61 exit then
   over 8 - block-size 8 - >r
   dup r@ u> 0=  over r@ 4 / < 0= and if r> 2drop 0 exit then
   dup allocate if drop r> u> -61 and exit then
   swap r> min >r  2dup r> move  swap free ;

\ Memory that the system takes for itself does not stop a program from being saved as an image.
internal
: reserve ( u -- addr ior )  allocate dup 0= #blocks +! ;

\ Interpreted strings may take a quarter of memory.
variable #chunks
: new-chunk ( -- )
   #chunks @ 1+ /chunk * 4 * heap-end @ origin - > if exit then
   /chunk reserve if drop else chunk !  1 #chunks +! then ;
' new-chunk 'new-chunk !

external
