10 rem Start-up alone.
20 print "Hello"
