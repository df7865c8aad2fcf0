10 goto 30
20 dim a(4)
30 a(0)=1
