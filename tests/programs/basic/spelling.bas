10 PRINT "Case";
20 A=2
	30	printa*A
40 ifa-2goto70
050 RemARK "
60 Print  ( a )  +  1
70 End
