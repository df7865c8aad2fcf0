# Adds up the Collatz steps of the numbers from 250 down: warm, but over too soon to be hot.

#+ 0 1@-@* @-;
#dup 90000@w 90000@r 90000@r;
#n 90004@r;
#n! 90004@w;
#total 90008@r;
#total! 90008@w;
#digit dup 10@/ 10@* @- 48 + . ;
#digits dup 90012@w 9 90012@r 10@/ ? digit ;#9 dup 10@/ digits digit ;

250
#1
  dup n!
  4 1?
  #2
    n 3@* 1 + n!
  #3
    total 1 + total!
  #4
    2 n 1@& n 1@- @* ?
    n 2@/ n!
  3 n ?
  1@- dup n!
1 n ?
total digits 10 .
