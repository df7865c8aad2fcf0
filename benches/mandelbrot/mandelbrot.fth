\ Adds up the escape times of a SIZE by SIZE picture of the Mandelbrot set, in fixed point.

1600 constant size
255 constant max-steps
4096 constant one

variable cx
variable cy

: squared ( x -- xx )  dup * one / ;
: escaped? ( xx yy -- flag )  + 4 one * > ;

\ 2xy is found as (x+y)^2 - x^2 - y^2, so that no negative number is divided.
: advance ( x y xx yy -- x y )
   2swap + squared  over - 2 pick - cy @ +  -rot - cx @ + swap ;

: escape-time ( -- steps )
   0 0 max-steps 0 do
      over squared over squared
      2dup escaped? if 2drop 2drop i unloop exit then  advance
   loop 2drop max-steps ;

: scaled ( pixel -- x )  3 * one * size / ;
: row ( total -- total )  size 0 do i scaled 2 one * - cx !  escape-time + loop ;
: main ( -- )  0 size 0 do i scaled 3 one * 2/ - cy !  row loop  0 .r cr ;

main bye
