# In a comment, 終 and é are comment.
#newline 10 . ;
65 . newline終 66 .
