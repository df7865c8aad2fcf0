create line 8 allot
line 8 accept line swap type cr
line 8 accept line swap type cr
key emit key . cr
line 8 stdin read-line throw . line swap type cr
quit .( not reached)
