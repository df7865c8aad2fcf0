10 print "before"
20 gosub 100
100 print 1/(a-a)
