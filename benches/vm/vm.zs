# A Brainfuck interpreter. Its program reads INPUT, then writes how many divisors each number
# from INPUT down to 1 has. What it writes goes into the checksum.

#INPUT 230 ;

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

#pc 4 ;
#head 8 ;
#op 12 ;
#length 16 ;
#checksum 20 ;
#program 1024 + ;
#partner 4 * 4096 + ;
#cell head get 8192 + ;

# Appends the comment that follows the call to the program. The return address finds it.
#code
    0 @C 4 - @r 3 + BASE -
    #10
        dup get8 length get program set8
        length inc
        1 +
    dup get8 32 > 10 swap ?
    drop
;

# The open brackets wait on the stack.
#match_brackets
    0 pc set
    #20
        pc get program get8 op set
        21 op get 91 != ?
        pc get
        #21
        22 op get 93 != ?
        dup pc get partner set
        pc get swap partner set
        #22
        pc inc
    20 pc get length get < ?
;

#jump pc get partner get pc set ;

#step
    31 op get 62 != ? head inc ;
    #31 32 op get 60 != ? head dec ;
    #32 33 op get 43 != ? cell get8 1 + cell set8 ;
    #33 34 op get 45 != ? cell get8 1 - cell set8 ;
    #34 35 op get 91 != ? 38 cell get8 ? jump ;
    #35 36 op get 93 != ? 38 cell get8 not ? jump ;
    #36 37 op get 46 != ? checksum get 31 * cell get8 + 65535 & checksum set ;
    #37 38 op get 44 != ? INPUT cell set8 ;
    #38 ;

#run
    0 pc set
    #40
        pc get program get8 op set
        41 op get not ?
        step
        pc inc
    40 1 ?
    #41
;

#1
code # ,[[->+>>>+<<<<]>>>>[-<<<<+>>>>]<<<[<[->>>+>+<<<<]>>>>[-<<<<+>>>>]
code # <[->>>+<[>-]>[-<<<<<[->>>+>+<<<<]>>>[-<<<+>>>]>>>]<<-<<]
code # >>>+<[>-]>[-<<<<+>>>>>]<<[-]<<<<-]>.[-]<<-]
match_brackets run
checksum get print
