# Memory is bytes, little-endian, at any alignment.
#nibble 15@& 9100@w 9100@r 10@/ 39@* 0 9100@r@-@- 0 48@-@- . ;
#byte 9104@w 9104@r 240@& 16@/ nibble 9104@r nibble ;
#show 9108@w 9111@r byte 9110@r byte 9109@r byte 9108@r byte 10 . ;

5000@r show                                      # it starts as zeros
305419896 5000@w 5000@r show                     # a cell
5001@r show                                      # a byte further on
4999@r show                                      # a byte before
4294967295 5002@w 5000@r show                    # stores overlap
5004@r show                                      # in both cells
1 0@w 0@r show                                   # the first address
2 134217724@w 134217724@r show                   # the last
32776@r show                                     # the text is at 0x8008
