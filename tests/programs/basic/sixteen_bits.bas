10 print 3-4
20 print 65535+2
30 print 300*300
40 print 131075
50 print (0-9)/2
60 print 9/(0-2)
70 print 65534/65535
80 print 32768/65535
90 print 40000/2
100 print 0;" ";9;" ";10;" ";100;" ";10000
