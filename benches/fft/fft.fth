\ Takes the Fourier transform of ROUNDS signals of N points in place, and sums weighted powers.

5000 constant rounds
4096 constant n

: array ( u "name" -- )  create floats allot  does> ( i -- addr ) swap floats + ;
n array re  n array im  n 2/ array cosines  n 2/ array sines

: tabulate ( -- )
   n 2/ 0 do -2e pi f* i s>f f* n s>f f/ fsincos i cosines f! i sines f! loop ;
: fill-in ( round -- )
   n 0 do dup i i * + 15 and s>f i re f!  dup i + 3 and s>f i im f! loop drop ;

: exchange ( addr addr -- )  dup f@ over f@ f! f! ;

\ Puts each point at the index that has its own bits in reverse.
: shuffle ( -- )
   0 n 1 do
      n 2/ begin 2dup and while tuck xor swap 2/ repeat xor
      i over < if i re over re exchange  i im over im exchange then
   loop drop ;

: butterfly { a b turn -- }
   b re f@ turn cosines f@ f*  b im f@ turn sines f@ f* f-
   b re f@ turn sines f@ f*  b im f@ turn cosines f@ f* f+ { f: x f: y }
   a re f@ x f- b re f!  a im f@ y f- b im f!
   a re f@ x f+ a re f!  a im f@ y f+ a im f! ;
: pass { half stride -- }
   n 0 do  half 0 do j i +  dup half +  i stride * butterfly loop  half 2* +loop ;
: transform ( -- )
   shuffle  1 n 2/ begin dup while 2dup pass  swap 2* swap 2/ repeat 2drop ;

: power ( i -- ) ( F: -- r )  dup re f@ fdup f*  im f@ fdup f* f+ ;
: main ( -- )
   tabulate  0e rounds 0 do
      i fill-in transform  n 0 do i power i s>f f* f+ loop
   loop  1e9 f/ f>d 0 d.r cr ;

main bye
