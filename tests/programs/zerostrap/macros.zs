# A macro may return early, run on into the next, recurse, and leave any depth.
#+ 0 1@-@*@-;
#two 66 65 ;
#either 9000@w 1 9000@r ? 110 ;#1 121 ;
3 1?
#first 49 .
#second	50 . ;
#3
#count-down 9000@w 9000@r 48+ . 2 9000@r ? ;#2 9000@r 1@- count-down ;
two . . 10 .
0 either . 1 either . 10 .
first second 10 .
3 count-down 10 .
later 10 .
#later 76 . ;
