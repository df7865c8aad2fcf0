# The second loop takes one cell more than the first has left.
#drop @_;
50000 9000@w
#1
  7 9000@r 1@- 9000@w
1 9000@r ?
#2
  drop
2 1?
