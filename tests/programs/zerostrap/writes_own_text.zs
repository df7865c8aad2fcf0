# A write to the text changes what later runs, in a hot loop too.
#+ 0 1@-@*@-;
#here 0@C 4@-@r 1+ 9004@w;
30000 9000@w
#1
  here 65   9008@w
  2 9000@r 10000@/ 10000@* 9000@r@- ?
    9008@r .
    9004@r@r 256+ 9004@r@w
  #2
  9000@r 1@- 9000@w
1 9000@r ?
10 .
