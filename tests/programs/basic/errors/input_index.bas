10 dim a(4)
20 input a(2+3)
