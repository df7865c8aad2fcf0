# Prints a greeting.
#
#     bootlace run examples/zerostrap/hello.zs
#
# zerostrap has no strings. `say` finds its text through its own return address.

# From prelude.zs

#dup 2000000@w 2000000@r 2000000@r;
#over 2000000@w 2000004@w 2000004@r 2000000@r 2000004@r;
#negate 4294967295@*;
#+ negate @-;
#- @-;
#negative 2147483648@& 2147483648@/;
#< - negative ;
#c@ @r 255@&;
#newline 10 . ;
#type 9003 over c@ 32 < ? dup c@ . 1 + type ;#9003 ;
#say 0@C 4@-@r 1 + type 0@C 4@-@w;

# The program

say Hello, world!
newline
