# Sorts ROUNDS arrays of N random numbers with quicksort.

#ROUNDS 500 ;
#N 10000 ;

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

# ---- Activation records: a local is a macro that pushes its address in the current one ----

#frame 0 ;
#FRAMES 4096 ;
#enter 32 frame add ;
#leave 32 negate frame add ;
#local 4 * frame get + ;

# ---- The program ----

#seed 4 ;
#at 8 ;
#round 12 ;
#checksum 16 ;
#item 4 * 1048576 + ;

# From 0 to 16383.
#next_random seed get 25173 * 13849 + 65535 & dup seed set 4 / ;

#low 0 local ;
#high 1 local ;
#pivot 2 local ;
#i 3 local ;
#j 4 local ;

#quicksort
    enter high set low set
    low get high get + 2 / item get pivot set
    low get i set
    high get j set
    #10
        11 i get item get pivot get >= ?
        i inc
    10 1 ?
    #11
        12 j get item get pivot get <= ?
        j dec
    11 1 ?
    #12
    13 i get j get > ?
    i get item get j get item get i get item set j get item set
    i inc j dec
    10 i get j get <= ?
    #13
    14 low get j get >= ?
    low get j get quicksort
    #14
    15 i get high get >= ?
    i get high get quicksort
    #15
    leave
;

#1
FRAMES frame set
1 seed set
#2
    0 at set
    #3
        next_random at get item set
        at inc
    3 at get N < ?
    0 N 1 - quicksort
    0 at set
    #4
        checksum get 31 * at get item get + 65535 & checksum set
        at inc
    4 at get N < ?
    round inc
2 round get ROUNDS < ?
checksum get print
