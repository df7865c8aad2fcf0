# Adds up the escape times of a SIZE by SIZE picture of the Mandelbrot set, in fixed point.

#SIZE 1600 ;
#MAX_STEPS 255 ;
#ONE 4096 ;

1 1 ?

# ---- Arithmetic and the stack, over scratch cells at 9000 ----

#- @- ;
#* @* ;
#/ @/ ;
#& @& ;
#drop 9000 @w ;
#dup 9000 @w 9000 @r 9000 @r ;
#swap 9000 @w 9004 @w 9000 @r 9004 @r ;
#over 9000 @w 9004 @w 9004 @r 9000 @r 9004 @r ;
#negate 0 swap - ;
#+ negate - ;
#% over over / * - ;

# ---- Comparisons give 0 or 1 ----

#SIGN 2147483648 ;
#negative SIGN & SIGN / ;
#not 900 swap ? 1 ;
#900 0 ;
#< - negative ;
#> swap < ;
#>= < not ;
#<= > not ;
#== - not ;
#!= == not ;

# ---- Memory starts above the text. A variable is a macro that pushes its address ----

#BASE 98304 ;
#get BASE + @r ;
#set BASE + @w ;
#get8 get 255 & ;
#set8 9008 @w 255 & 9008 @r get 4294967040 & + 9008 @r set ;
#add dup get 9012 @w swap 9012 @r + swap set ;
#inc 1 swap add ;
#dec 1 negate swap add ;

# ---- Output ----

#digits
    dup 10 < 901 swap ?
    dup 10 / digits
    #901
    10 % 48 + .
;
#print digits 10 . ;

# ---- The program ----

#x 4 ;
#y 8 ;
#xx 12 ;
#yy 16 ;
#cx 20 ;
#cy 24 ;
#steps 28 ;
#row 32 ;
#column 36 ;
#total 40 ;

#square dup * ONE / ;
#scale 3 * ONE * SIZE / ;

# 2xy is found as (x+y)^2 - x^2 - y^2, so that no negative number is divided.
#escape_time
    0 x set 0 y set 0 steps set
    #10
        x get square xx set
        y get square yy set
        11 xx get yy get + 4 ONE * > ?
        x get y get + square xx get - yy get - cy get + y set
        xx get yy get - cx get + x set
        steps inc
    10 steps get MAX_STEPS < ?
    #11
    steps get
;

#1
    row get scale 3 ONE * 2 / - cy set
    0 column set
    #2
        column get scale 2 ONE * - cx set
        escape_time total add
        column inc
    2 column get SIZE < ?
    row inc
1 row get SIZE < ?
total get print
