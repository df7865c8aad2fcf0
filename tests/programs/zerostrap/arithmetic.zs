# The four operations, on 32 bits.
#nibble 15@& 9100@w 9100@r 10@/ 39@* 0 9100@r@-@- 0 48@-@- . ;
#byte 9104@w 9104@r 240@& 16@/ nibble 9104@r nibble ;
#show 9108@w 9111@r byte 9110@r byte 9109@r byte 9108@r byte 10 . ;

7 9@- show                                       # subtraction wraps
25 25@* show                                     # a product
65537 65537@* show                               # only its low half
4042322160 267390960@& show                      # and
7 2@/ show                                       # division goes toward zero
0 7@- 2@/ show                                   # from below too
7 0 2@-@/ show                                   # with a negative divisor
0 7@- 0 2@-@/ show                               # and with both negative
2147483648 4294967295@/ show                     # the minimum over -1 wraps
4294967296 show                                  # a number wraps
99999999999999999999 show                        # however long it is
007 show                                         # zeros may lead
1 2@+ show                                       # any other character only pops
