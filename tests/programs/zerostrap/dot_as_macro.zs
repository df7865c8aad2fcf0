# A word that names a macro is a call. Any other that starts with a dot writes a byte.
#.twice 9000@w 9000@r .9000@r .;
#. 91 .93 .;
65 .twice . 266 .0@_
