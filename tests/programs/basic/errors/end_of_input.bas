10 input a
20 goto 10
