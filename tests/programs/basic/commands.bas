10 n=n+1
20   if n-1 goto 40
30 run
40 list
50 system
60 print "no"
