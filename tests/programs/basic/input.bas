10 dim v(2)
20 input a
30 input b
40 input v(a-2)
50 input c
60 input d
70 print a;" ";b;" ";v(2);" ";c;" ";d
