# A label is any value, and is looked up only when the jump is taken.
#+ 0 1@-@*@-;
404 0?
0 9000@w
#1
  9000@r 3@& 10+ 1?
  #10 97 . 2 1?
  #11 98 . 2 1?
  #12 99 . 2 1?
  #13 100 . 2 1?
  #2
  9000@r 1+ 9000@w
1 9000@r 10@- ?
10 .
