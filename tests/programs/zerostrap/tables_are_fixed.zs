#a 65 . ;
908091939 32776@w
a 10 .
b
# The tables are made once: renaming a macro in memory defines nothing.
