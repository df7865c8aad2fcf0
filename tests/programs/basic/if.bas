10 if 0 print "no"
20 if 256 print "any value"
30 if 1 if 2 a=7
40 if 1 if 0 a=8
50 if a-7 goto 70
60 print a
70 if 65535+1 print "no"
80 if 1 end
90 print "no"
