10 dim s(255)
20 s(rnd)=1
30 i=i+1
40 if i-20000 goto 20
50 n=n+s(j)
60 j=j+1
70 if j-256 goto 50
80 print n
