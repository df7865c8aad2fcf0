# Counts random keys in a hash table with linear probing, then looks others up, ROUNDS times.

#ROUNDS 200 ;
#SLOTS 65536 ;
#INSERTS 45000 ;
#LOOKUPS 90000 ;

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

#seed 4 ;
#key 8 ;
#slot 12 ;
#i 16 ;
#round 20 ;
#checksum 24 ;
#keys 4 * 1048576 + ;
#counts SLOTS + keys ;

# From 1 to 262144: 0 marks an empty slot.
#random_key seed get 69069 * 1 + 2147483647 & dup seed set 8192 / 1 + ;

# The slot that holds the key, or the empty one where it belongs.
#find
    dup key set
    1327217885 * 2147483647 & 32768 / slot set
    #10
        11 slot get keys get 0 == ?
        11 slot get keys get key get == ?
        slot get 1 + SLOTS 1 - & slot set
    10 1 ?
    #11
    slot get
;

#insert dup find swap over keys set counts inc ;

#1
1 seed set
#2
    0 i set
    #3
        0 i get keys set
        0 i get counts set
        i inc
    3 i get SLOTS < ?
    0 i set
    #4
        random_key insert
        i inc
    4 i get INSERTS < ?
    0 i set
    #5
        checksum get 31 * random_key find counts get + 65535 & checksum set
        i inc
    5 i get LOOKUPS < ?
    round inc
2 round get ROUNDS < ?
checksum get print
