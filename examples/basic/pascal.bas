10 rem Pascal's triangle. Each row is made from the one above, in place, from right to left.
20 n=12
30 dim p(12)
40 p(0)=1
45 r=0
50 gosub 200
60 if r-n goto 80
70 end
80 r=r+1
90 k=r
100 p(k)=p(k)+p(k-1)
110 k=k-1
120 if k goto 100
130 goto 50

200 rem Prints row r, centred, in columns four wide.
210 k=r
220 if k-n goto 240
230 goto 270
240 print "  ";
250 k=k+1
260 goto 220
270 k=0
280 if 99/p(k) print " ";
290 if 9/p(k) print " ";
300 print " ";p(k);
310 k=k+1
320 if k-r-1 goto 280
330 print
340 return
