10 print -3
20 print 4*-1
30 print 9--2
40 print 4*(-1)
50 print 6+
60 print ()
70 a=5
80 a=
90 print a
