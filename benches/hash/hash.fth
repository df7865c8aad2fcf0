\ Counts random keys in a hash table with linear probing, then looks others up, ROUNDS times.

200 constant rounds
65536 constant slots
45000 constant inserts
90000 constant lookups

create keys slots cells allot
create counts slots cells allot
: key-at ( slot -- addr )  cells keys + ;
: count-at ( slot -- addr )  cells counts + ;

variable seed  1 seed !
\ From 1 to 262144: 0 marks an empty slot.
: random-key ( -- key )  seed @ 69069 * 1+ 2147483647 and dup seed ! 13 rshift 1+ ;

: home ( key -- slot )  1327217885 * 2147483647 and 15 rshift ;
: following ( slot -- slot )  1+ slots 1- and ;
\ The slot that holds the key, or the empty one where it belongs.
: locate ( key -- slot )
   dup >r home
   begin dup key-at @ while dup key-at @ r@ <> while following repeat then r> drop ;

: clear ( -- )  slots 0 do 0 i key-at !  0 i count-at ! loop ;
: tally ( key -- )  dup locate tuck key-at !  1 swap count-at +! ;
: populate ( -- )  inserts 0 do random-key tally loop ;

: mix ( checksum n -- checksum )  swap 31 * + 65535 and ;
: probe ( checksum -- checksum )  lookups 0 do random-key locate count-at @ mix loop ;
: main ( -- )  0 rounds 0 do clear populate probe loop  0 .r cr ;

main bye
