# The label changes when the count passes zero.

50000 9000@w
#1
  9000@r 1@- 9000@w
  1 9000@r 2147483648@&@- 1?
