# The whole address space, but for the call stack at its top.
65 4000000000@w 4000000000@r . 10 .
