10 print 1+2*3-4
20 print 20-5-3
30 print 100/5/2
40 print 7/2*2
50 print (1+2)*(3+(4-1))
60 print 2*3+4*5
