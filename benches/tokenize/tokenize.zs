# Generates LENGTH bytes of names, numbers, strings, operators and comments, then splits them
# into tokens ROUNDS times. Prints the number of tokens and a checksum of their values.

#ROUNDS 130 ;
#LENGTH 1000000 ;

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
#end 8 ;
#kind 12 ;
#first 16 ;
#choices 20 ;
#left 24 ;
#at 28 ;
#c 32 ;
#value 36 ;
#tokens 40 ;
#checksum 44 ;
#round 48 ;
#text 1048576 + ;

# From 0 to one less than the number on the stack.
#below seed get 69069 * 1 + 2147483647 & dup seed set 65536 / swap % ;
#put end get text set8 end inc ;

# Takes most, first and choices: from 1 to most characters, each one of the choices from first on.
#put_run
    choices set first set below 1 + left set
    #10
        first get choices get below + put
        left dec
    10 left get ?
;

#put_piece
    16 below kind set
    20 kind get 7 >= ? 10 97 26 put_run ;
    #20 21 kind get 10 >= ? 4 48 10 put_run ;
    #21 22 kind get 14 >= ? 2 40 8 put_run ;
    #22 23 kind get 14 != ? 34 put 20 35 90 put_run 34 put ;
    #23 35 put 40 32 95 put_run 10 put ;

#generate
    #30
        put_piece
        31 4 below not ?
        32 put
        #31
    30 end get LENGTH < ?
;

#is_letter dup 97 >= swap 122 <= & ;
#is_digit dup 48 >= swap 57 <= & ;
#next at get text get8 ;

# Takes the kind and the value.
#token tokens inc 4 * + checksum get 31 * + 65535 & checksum set ;

#scan_name
    #40
        value get 33 * next + 65535 & value set
        at inc
    40 next is_letter ?
    40 next is_digit ?
    0 value get token
;

#scan_number
    #41
        value get 10 * next + 48 - 65535 & value set
        at inc
    41 next is_digit ?
    1 value get token
;

#scan_string
    #42
        at inc
        43 next 34 == ?
        value inc
    42 1 ?
    #43
    at inc
    2 value get token
;

#skip_comment
    #44
        at inc
    44 next 10 != ?
;

#scan_one
    next c set
    0 value set
    50 c get 32 > ? at inc ;
    #50 51 c get is_letter not ? scan_name ;
    #51 52 c get is_digit not ? scan_number ;
    #52 53 c get 34 != ? scan_string ;
    #53 54 c get 35 != ? skip_comment ;
    #54 at inc 3 c get token ;

#scan
    0 at set
    #60
        scan_one
    60 next ?
;

#1
1 seed set
generate
#2
    scan
    round inc
2 round get ROUNDS < ?
tokens get print
checksum get print
