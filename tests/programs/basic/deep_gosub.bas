10 gosub 100
20 print n;" ";m
30 end
100 n=n+1
110 if n-60000 gosub 100
120 m=m+1
130 return
