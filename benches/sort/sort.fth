\ Sorts ROUNDS arrays of N random numbers with quicksort.

500 constant rounds
10000 constant n

create items n cells allot
: item ( index -- addr )  cells items + ;

variable seed  1 seed !
\ From 0 to 16383.
: random ( -- n )  seed @ 25173 * 13849 + 65535 and dup seed ! 2 rshift ;

: exchange ( i j -- )  item swap item  2dup @ swap @  rot ! swap ! ;
: rise ( i pivot -- i )  >r begin dup item @ r@ < while 1+ repeat r> drop ;
: fall ( j pivot -- j )  >r begin dup item @ r@ > while 1- repeat r> drop ;
: partition ( low high -- i j )
   2dup + 2/ item @ >r
   begin 2dup <= while
      swap r@ rise swap r@ fall
      2dup <= if 2dup exchange swap 1+ swap 1- then
   repeat r> drop ;

: quicksort ( low high -- )
   2dup partition  >r swap rot r>
   2dup < if recurse else 2drop then
   2dup < if recurse else 2drop then ;

: mix ( checksum n -- checksum )  swap 31 * + 65535 and ;
: scramble ( -- )  n 0 do random i item ! loop ;
: digest ( checksum -- checksum )  n 0 do i item @ mix loop ;
: main ( -- )  0 rounds 0 do scramble  0 n 1- quicksort  digest loop  0 .r cr ;

main bye
