# Only the last of many calls returns elsewhere.
#+ 0 1@-@*@-;
#last? 1 9000@r ? 0@C 4@-@r 5+ 0@C 4@-@w ;#1 ;
50000 9000@w
#2
  9000@r 1@- 9000@w
  last? 2 1? 79 . 75 . 10 .
