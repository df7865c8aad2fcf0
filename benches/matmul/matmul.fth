\ Multiplies ROUNDS pairs of N by N matrices, stored by rows.

600 constant rounds
100 constant n

: matrix ( "name" -- )  create n n * cells allot ;
matrix a  matrix b  matrix c
: at ( row column matrix -- addr )  >r swap n * + cells r> + ;

: fill-in ( round -- )
   n 0 do n 0 do
      dup j i * + 19 mod  j i a at !
      dup j i 3 * + + 17 mod  j i b at !
   loop loop drop ;

: term ( row column k -- n )  tuck swap b at @  -rot a at @ * ;
: product ( row column -- sum )  0 n 0 do 2 pick 2 pick i term + loop nip nip ;
: multiply ( -- )  n 0 do n 0 do j i product j i c at ! loop loop ;

: mix ( checksum n -- checksum )  swap 31 * + 65535 and ;
: digest ( checksum -- checksum )  n n * 0 do c i cells + @ mix loop ;
: main ( -- )  0 rounds 0 do i fill-in multiply digest loop  0 .r cr ;

main bye
