10 rem A Brainfuck interpreter. Its program reads n, then writes how many divisors each number
20 rem from n down to 1 has. What it writes goes into the checksum.
30 n=230
40 dim c(40),p(1023),m(1023),o(63),t(29999)
50 gosub 600
60 gosub 400
70 gosub 500
80 i=0
90 goto 100+p(i)*20

100 print s
110 end
120 h=h+1
130 goto 280
140 h=h-1
150 goto 280
160 t(h)=t(h)+1
170 goto 280
180 t(h)=t(h)-1
190 goto 280
200 if t(h) goto 280
210 i=m(i)
215 goto 280
220 if t(h) i=m(i)
230 goto 280
240 s=s*31+t(h)
250 goto 280
260 t(h)=n
280 i=i+1
290 goto 90

400 rem Unpacks c into p, one operation to an element.
410 i=0
420 d=1000
430 p(l)=c(i)/d-c(i)/d/10*10
440 l=l+1
450 d=d/10
460 if d goto 430
470 i=i+1
480 if i-41 goto 420
490 return

500 rem Sets m(i) to the partner of the bracket at i. The d open ones wait in o.
505 i=0
510 if p(i)-5 goto 540
520 o(d)=i
530 d=d+1
540 if p(i)-6 goto 580
550 d=d-1
560 m(i)=o(d)
570 m(o(d))=i
580 i=i+1
590 if i-l goto 510
595 return

600 rem The program. The digits 1 to 8 stand for > < + - [ ] . and , and 0 ends it.
605 c(0)=8554
610 c(1)=1311
615 c(2)=1322
620 c(3)=2261
625 c(4)=1115
630 c(5)=4222
635 c(6)=2311
640 c(7)=1162
645 c(8)=2252
650 c(9)=5411
655 c(10)=1313
660 c(11)=2222
665 c(12)=6111
670 c(13)=1542
675 c(14)=2223
680 c(15)=1111
685 c(16)=6254
690 c(17)=1113
695 c(18)=2514
700 c(19)=6154
705 c(20)=2222
710 c(21)=2541
715 c(22)=1131
720 c(23)=3222
725 c(24)=2611
730 c(25)=1542
735 c(26)=2231
740 c(27)=1161
745 c(28)=1162
750 c(29)=2422
755 c(30)=6111
760 c(31)=3251
765 c(32)=4615
770 c(33)=4222
775 c(34)=2311
780 c(35)=1116
785 c(36)=2254
790 c(37)=6222
795 c(38)=2461
800 c(39)=7546
805 c(40)=2246
810 return
