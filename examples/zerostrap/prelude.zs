# A standard prelude. zerostrap has no includes, so a program starts with the lines that it needs,
# or is run after the whole of it:
#
#     cat examples/zerostrap/prelude.zs program.zs | bootlace run --lang zerostrap -
#
# Every macro fits on one line, so running steps over it. What follows its last semicolon is never
# reached, and shows the stack before and after. The prelude owns the labels 9001 to 9009 and the
# addresses 2000000 to 2000015.

# The stack

#drop @_;                                                         a --
#dup 2000000@w 2000000@r 2000000@r;                               a -- a a
#swap 2000000@w 2000004@w 2000000@r 2000004@r;                    a b -- b a
#over 2000000@w 2000004@w 2000004@r 2000000@r 2000004@r;          a b -- a b a

# Arithmetic. Division and its remainder go toward zero.

#negate 4294967295@*;                                             a -- -a
#+ negate @-;                                                     a b -- a+b
#- @-;                                                            a b -- a-b
#* @*;                                                            a b -- a*b
#/ @/;                                                            a b -- a/b
#% over over / * - ;                                              a b -- a%b

# Bits

#and @&;                                                          a b -- a&b
#invert negate 1 - ;                                              a -- ~a
#or over over and - + ;                                           a b -- a|b
#xor over over and 2 * - + ;                                      a b -- a^b

# Tests give 1 or 0. Two numbers that are compared must be less than 2^31 apart.

#not 9001 swap ? 1;#9001 0;                                       a -- a==0
#negative 2147483648@& 2147483648@/;                              a -- a<0
#= - not ;                                                        a b -- a==b
#!= = not ;                                                       a b -- a!=b
#< - negative ;                                                   a b -- a<b
#> swap < ;                                                       a b -- a>b
#<= > not ;                                                       a b -- a<=b
#>= < not ;                                                       a b -- a>=b
#min over - dup negative * + ;                                    a b -- the smaller
#max over over min - + ;                                          a b -- the larger

# Bytes in memory

#c@ @r 255@&;                                                     address -- byte
#c! 2000008@w 255@& 2000008@r@r 4294967040@& + 2000008@r@w;       byte address --

# Output. `say` prints the rest of the line that calls it, and returns to the end of that line.

#digit 10 % 48 + . ;                                              n --
#digits 9002 over 10 < ? dup 10 / digits digit ;#9002 digit ;     n --
#newline 10 . ;                                                   --
#type 9003 over c@ 32 < ? dup c@ . 1 + type ;#9003 ;              address -- where its line ends
#say 0@C 4@-@r 1 + type 0@C 4@-@w;                                --
