# Counts the primes below LIMIT with the sieve of Eratosthenes, ROUNDS times.

#ROUNDS 13000 ;
#LIMIT 16000 ;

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
#count 12 ;
#round 16 ;
#checksum 20 ;
#composite 1024 + ;

#count_primes
    0 i set
    #10
        0 i get composite set8
        i inc
    10 i get LIMIT < ?
    0 count set
    2 i set
    #11
        13 i get composite get8 ?
        count inc
        i get dup + j set
        #12
            13 j get LIMIT >= ?
            1 j get composite set8
            i get j add
        12 1 ?
        #13
        i inc
    11 i get LIMIT < ?
    count get
;

#1
    checksum get 31 * count_primes + round get + 65535 & checksum set
    round inc
1 round get ROUNDS < ?
checksum get print
