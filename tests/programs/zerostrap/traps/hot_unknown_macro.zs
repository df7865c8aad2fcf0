# The last round reaches a word that names nothing.
#finish oops ;
50000 9000@w
#1
  9000@r 1@- 9000@w
  1 9000@r ? finish
1 1?
