10 rem Guess the number that the computer has drawn.
20 s=rnd+1
30 print "I have a number from 1 to 256."
40 t=0
50 input g
60 t=t+1
70 if g-s goto 130
80 print "Yes! Tries: ";t
110 end
120 rem g/s is 0 when g is below s.
130 if g/s goto 160
140 print "Higher."
150 goto 50
160 print "Lower."
170 goto 50
