# The divisor counts down to zero.
#/ @/;
50000 9000@w
#1
  9000@r 1@- 9000@w
  100 9000@r / 9004@w
1 1?
