10 dim a(5000)
20 a(i+1)=a(i)+1
30 i=i+1
40 goto 20
