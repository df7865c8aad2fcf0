# Draws the Mandelbrot set in VGA mode 13h.
#
#     bootlace run --pc 13h examples/zerostrap/mandelbrot.zs
#
# Numbers are in fixed point, with 4096 for 1. The squares of any that have not yet escaped, and of
# the first that has, fit in 31 bits.

# From prelude.zs

#swap 2000000@w 2000004@w 2000000@r 2000004@r;
#over 2000000@w 2000004@w 2000004@r 2000000@r 2000004@r;
#negate 4294967295@*;
#+ negate @-;
#- @-;
#* @*;
#/ @/;
#% over over / * - ;
#negative 2147483648@& 2147483648@/;
#< - negative ;
#> swap < ;
#c! 2000008@w 255@& 2000008@r@r 4294967040@& + 2000008@r@w;

# The pixel, its point c, the orbit z, and the steps taken

#x 2000100@r;
#x! 2000100@w;
#y 2000104@r;
#y! 2000104@w;
#cr x 225 - 44 * ;
#ci y 100 - 44 * ;
#zr 2000108@r;
#zr! 2000108@w;
#zi 2000112@r;
#zi! 2000112@w;
#steps 2000116@r;
#steps! 2000116@w;

1 1?

#colour # -- black inside the set, and elsewhere one of the palette's 24 bright hues
  0 zr!  0 zi!  0 steps!
  #10
    11 zr zr * zi zi * + 4 4096 * 4096 * > ?
    zr zr * zi zi * - 4096 / cr +
    zr zi * 2048 / ci + zi!
    zr!
    steps 1 + steps!
  10 steps 256 < ?
  0 ;
  #11
  steps 1 - 24 % 32 + ;

#1
0 y!
#2
  0 x!
  #3
    colour  y 320 * x + 655360 +  c!
    x 1 + x!
  3 x 320 < ?
  y 1 + y!
2 y 200 < ?
