# A macro may send its return anywhere, to the middle of a word too.
#+ 0 1@-@*@-;
#skip 9000@w 0@C 4@-@r 9000@r + 0@C 4@-@w;
#depth 0@C 9004@r@- 4@/ 48+ . ;
#deeper depth ;
5 skip 88 . 65 .
2 skip 166 . 10 .
0@C 9004@w
depth deeper 10 .
