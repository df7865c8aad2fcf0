10 print "one";
20 print 2 ;
30 print
40 print "a;b";1+1;"é"
50 print ""
60 print "no closing quote;
70 cls
