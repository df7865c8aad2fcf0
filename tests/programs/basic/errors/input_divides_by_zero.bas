10 input a
