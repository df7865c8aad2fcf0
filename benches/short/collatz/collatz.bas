10 rem Adds up the Collatz steps of the numbers from 250 down: warm, but over too soon to be hot.
20 i=250
30 n=i
40 goto 80
50 t=t+1
60 h=n/2
70 n=h+(n-h-h)*(n+n+h+2)
80 if n-1 goto 50
90 i=i-1
100 if i goto 30
110 print t
