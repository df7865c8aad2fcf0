# Multiplies ROUNDS pairs of N by N matrices, stored by rows.

#ROUNDS 600 ;
#N 100 ;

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

#i 4 ;
#j 8 ;
#k 12 ;
#sum 16 ;
#round 20 ;
#checksum 24 ;
#index swap N * + ;
#a 4 * 1024 + ;
#b N N * + a ;
#c N N * + b ;

#fill
    0 i set
    #10
        0 j set
        #11
            i get j get * round get + 19 % i get j get index a set
            i get 3 j get * + round get + 17 % i get j get index b set
            j inc
        11 j get N < ?
        i inc
    10 i get N < ?
;

#multiply
    0 i set
    #20
        0 j set
        #21
            0 sum set
            0 k set
            #22
                i get k get index a get k get j get index b get * sum add
                k inc
            22 k get N < ?
            sum get i get j get index c set
            j inc
        21 j get N < ?
        i inc
    20 i get N < ?
;

#1
    fill multiply
    0 i set
    #2
        checksum get 31 * i get c get + 65535 & checksum set
        i inc
    2 i get N N * < ?
    round inc
1 round get ROUNDS < ?
checksum get print
