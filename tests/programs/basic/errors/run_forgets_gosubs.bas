10 if a return
20 a=1
30 gosub 40
40 run
