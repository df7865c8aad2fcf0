10 rem Multiplies n pairs of 100 by 100 matrices, stored by rows.
20 n=600
30 dim a(9999),b(9999),c(9999)
40 gosub 200
50 gosub 400
60 i=0
70 s=s*31+c(i)
80 i=i+1
90 if i-10000 goto 70
100 r=r+1
110 if r-n goto 40
120 print s
130 end

200 rem Fills a and b for round r.
210 i=0
220 j=0
230 t=i*j+r
240 a(i*100+j)=t-t/19*19
250 t=i+3*j+r
260 b(i*100+j)=t-t/17*17
270 j=j+1
280 if j-100 goto 230
290 i=i+1
300 if i-100 goto 220
310 return

400 rem Sets c to the product of a and b.
410 i=0
420 j=0
430 t=0
440 k=0
450 t=t+a(i*100+k)*b(k*100+j)
460 k=k+1
470 if k-100 goto 450
480 c(i*100+j)=t
490 j=j+1
500 if j-100 goto 430
510 i=i+1
520 if i-100 goto 420
530 return
