Prints a greeting and then copies its input

++++++++++[>+++++++>++++++++++>+++>+<<<<-]   four cells near the letters
>++.>+++++.>++++++++++++++.------------.     the greeting
,[.,]                                        the name
>.                                           a newline
!world