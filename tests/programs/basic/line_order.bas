new
rem A typed session.
30 print "c"

10 print "a"
20 this line is replaced
25 print "deleted"
20 print "b"
25
run
system
