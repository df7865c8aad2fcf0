\ The Block word set and its extensions. Block n is the 1,024 bytes from n times 1,024 on in the
\ block file, and what lies past the end of the file reads as spaces.
\
\ The buffers are taken from the heap when they are first needed:
\
\   | the block's number plus one, or 0 | whether it is updated | 1,024 bytes |

\G == Blocks

\G chars/block ( -- 1024 ) Gives the size of a block.
1024 constant chars/block
\G c/l ( -- 64 ) Gives the length of a block's lines.
64 constant c/l
\G l/s ( -- 16 ) Gives the number of lines in a block.
16 constant l/s
\G scr ( -- addr ) Holds the number of the block that was last listed.
variable scr
\G block-offset ( -- addr ) Holds the number of the first block in the block file.
variable block-offset

internal
32 constant #buffers
1040 constant /buffer
variable buffers
variable newest-buffer
variable next-victim
\ The block file, or 0. It is opened at the first use, and made at the first write.
variable block-file
variable block-method
create block-name 256 allot
: block-file-name ( -- addr u )  block-name count dup 0= if 2drop s" blocks.fb" then ;
: missing? ( ior -- flag )  dup -38 = swap -514 = or ;

: close-blocks ( -- )  block-file @ ?dup if 0 block-file ! close-file throw then ;
: try-open ( fam -- ior )
   dup block-method !  block-file-name rot open-file  dup 0= rot and block-file ! ;
: readable ( -- fileid | 0 )
   block-file @ 0= if r/o try-open dup missing? 0= and throw then  block-file @ ;
: writable ( -- fileid )
   block-file @ 0= block-method @ r/w <> or if
      close-blocks  r/w try-open dup missing? if
         drop block-file-name r/w create-file throw block-file !
      else throw then
   then block-file @ ;

: seek-block ( u fileid -- )  >r block-offset @ - 1024 um* r> reposition-file throw ;
: buffer-text ( buffer -- addr u )  16 + 1024 ;
: save-buffer ( buffer -- )
   dup cell+ @ if
      dup @ 1- writable seek-block  dup buffer-text writable write-file throw  0 over cell+ !
   then drop ;
: each-buffer ( xt -- )
   buffers @ if buffers @ #buffers /buffer * bounds do i over execute /buffer +loop then drop ;
: empty-buffer ( buffer -- )  16 erase ;

external
\G Writes the updated blocks to the block file.
: save-buffers ( -- )  ['] save-buffer each-buffer  block-file @ ?dup if flush-file throw then ;
\G Forgets the blocks in memory, without writing them.
: empty-buffers ( -- )  ['] empty-buffer each-buffer  0 newest-buffer ! ;
\G Writes the updated blocks, and forgets the blocks in memory.
: flush ( -- )  save-buffers empty-buffers ;
\G Marks the block that was last asked for as changed.
: update ( -- )  newest-buffer @ ?dup if true swap cell+ ! then ;

internal
: holder ( u -- buffer | 0 )
   dup block-offset @ - $FFFFFFFF u> if -35 throw then
   buffers @ 0= if
      #buffers /buffer * reserve throw buffers !  empty-buffers  ['] save-buffers 'save-blocks !
   then
   1+ buffers @ #buffers /buffer * bounds do
      dup i @ = if drop i unloop exit then
   /buffer +loop drop 0 ;
: free-buffer ( -- buffer )
   begin
      next-victim @ 1+ #buffers mod dup next-victim !  /buffer * buffers @ +
   dup newest-buffer @ = while drop repeat
   dup save-buffer  dup empty-buffer  dup buffer-text blank ;
: assign ( u buffer -- addr )  swap 1+ over !  dup newest-buffer !  16 + ;

external
\G Gives memory for block u, without reading it from the file.
: buffer ( u -- addr )  dup holder dup 0= if drop free-buffer then assign ;
\G Gives the address of block u, which is read from the file if need be.
: block ( u -- addr )
   dup holder dup 0= if
      drop free-buffer  readable if
         over readable seek-block  dup buffer-text readable read-file throw drop
      then
   then assign ;
\G Tests whether block u has changes that have not been written.
: updated? ( u -- flag )  holder dup if cell+ @ then ;

\G Makes the file with this name the block file.
: open-blocks ( addr u -- )
   ?counted flush close-blocks  dup block-name c!  block-name 1+ swap move ;
\G Makes a file the block file.
: use ( "name" -- )  next-name open-blocks ;
\G Opens the block file for writing, and gives it.
: get-block-fid ( -- fileid )  writable ;

\ The text interpreter reads a copy, so that it does not matter what becomes of the buffer.
internal
: block-line ( -- )
   'source @ 1024 + lines-end @ > if -257 throw then
   blk @ block 'source @ 1024 move  1024 new-line
   'source @ 1024 blk @ block-file @ host-block 2drop ;
' block-line 'block-line !

external
\G Interprets block u.
: load ( ... u -- ... )
   dup 0= if -35 throw then  dup block drop
   line-top @ 0 0 push-input  blk !  block-line interpret pop-input ;
\G Interprets a range of blocks.
: thru ( ... first last -- ... )  1+ over max swap ?do i load loop ;
\G Interprets the block that is n after this one.
: +load ( ... n -- ... )  blk @ + load ;
\G Interprets a range of blocks, counted from this one.
: +thru ( ... n n -- ... )  blk @ + swap blk @ + swap thru ;
\G Goes on with the next block.
: --> ( -- )  refill drop ; immediate
\G Interprets block 1 of the file with this name.
: block-included ( ... addr u -- ... )
   block-file-name dup transient swap 2dup 2>r move  open-blocks 1 load  2r> open-blocks ;

\G Prints block u.
: list ( u -- )
   dup scr !  ." Screen " dup u.  dup updated? 0= if ." not " then  ." modified" 5 spaces cr
   block 16 0 do i 2 .r space dup i 64 * + 64 type cr loop drop ;

3 current !
-1 constant block
-1 constant block-ext
external
