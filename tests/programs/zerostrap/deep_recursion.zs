# Nearly a million calls, each with a cell on the stack.
#+ 0 1@-@*@-;
#sum 9000@w 9000@r 1 9000@r ? ;#1 9000@r 1@- sum + ;
999990 sum 9000@w
9000@r . 9001@r . 9002@r . 9003@r .
