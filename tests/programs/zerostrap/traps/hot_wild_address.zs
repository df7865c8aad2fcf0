# The address is the sign bit of a count that passes zero.
#put @w;
50000 9000@w
#1
  9000@r 1@- 9000@w
  0 9000@r 2147483648@& put
1 1?
