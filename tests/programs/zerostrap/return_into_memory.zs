# Text that a program writes anywhere in memory runs if a return goes there.
#go 0@C 4@-@w;
#run 5000 go 88 . ;
773862710 5000@w     # 65 .
15136 5004@w         # a blank and a semicolon
run 10 .
