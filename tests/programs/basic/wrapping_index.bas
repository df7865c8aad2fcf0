10 rem An index that was in range wraps, or does not, when a constant is added.
20 dim a(39999)
30 i=30000
40 a(i)=i
50 a(i+40000)=a(i)+1
60 a(i+100)=a(i-1)+2
70 s=s*3+a(i+40000)+a(i+100)
80 i=i+1
90 if i-39000 goto 40
100 print s
110 print a(4464)
