1000 print 1
