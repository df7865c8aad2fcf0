10 n=7
20 f=1
30 gosub 100
40 print f
50 if f gosub 190+10
60 gosub 999
70 print "no"
100 if n goto 120
110 return
120 n=n-1
130 gosub 100
140 n=n+1
150 f=f*n
160 return
200 print "computed"
210 return
