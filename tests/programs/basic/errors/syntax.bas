10 print "never"
20 a=(1+2
