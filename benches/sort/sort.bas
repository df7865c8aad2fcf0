10 rem Sorts n arrays of 10000 random numbers with quicksort.
20 n=500
30 dim a(9999),w(19999)
40 z=1
50 k=0
60 gosub 300
70 a(k)=v
80 k=k+1
90 if k-10000 goto 60
100 l=0
110 h=9999
120 gosub 400
130 k=0
140 s=s*31+a(k)
150 k=k+1
160 if k-10000 goto 140
170 r=r+1
180 if r-n goto 50
190 print s
200 end

300 rem Sets v to the top 14 bits of the next seed z. Division is signed, so it takes four steps.
310 z=z*25173+13849
320 v=z-z/4*4+4
330 v=v-v/4*4
340 v=(z-v)/4+16384
350 v=v-v/16384*16384
360 return

400 rem Sorts a(l) to a(h). The test (x-y+16384)/16384 holds when x is at least y.
410 p=a((l+h)/2)
420 i=l
430 j=h
440 if (a(i)-p+16384)/16384 goto 470
450 i=i+1
460 goto 440
470 if (p-a(j)+16384)/16384 goto 500
480 j=j-1
490 goto 470
500 if (i-j+16383)/16384 goto 570
510 t=a(i)
520 a(i)=a(j)
530 a(j)=t
540 i=i+1
550 j=j-1
560 if (j-i+16384)/16384 goto 440
570 if (l-j+16384)/16384 goto 670
580 rem The right part waits in w, which holds d numbers.
590 w(d)=i
600 w(d+1)=h
610 d=d+2
620 h=j
630 gosub 400
640 d=d-2
650 i=w(d)
660 h=w(d+1)
670 if (i-h+16384)/16384 return
680 l=i
690 goto 400
