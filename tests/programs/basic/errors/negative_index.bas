10 n=4
20 dim a(n)
30 print 1+a(n-5)
