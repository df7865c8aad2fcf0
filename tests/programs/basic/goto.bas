10 goto 25
20 print "no"
30 a=a+1
40 goto 100+a*10
110 print "first"
115 goto 30
121 print "second"
125 goto 30
130 b=b+1
140 if b-1 goto -1
150 print "again"
160 a=0
170 goto 0
999 print "no"
