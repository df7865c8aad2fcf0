10 dim a(4)
20 a(rnd+5)=1
