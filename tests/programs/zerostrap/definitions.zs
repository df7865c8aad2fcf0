# A hash defines wherever it stands, even here: #hidden 104 . ;
hidden
# A longer macro must be jumped over.
1 1?
#long 97 .
  98 . ;
#1
long
# Running skips a definition up to the next control character, and a tab is one.
#skipped 120 .	116 .
# A label's target is the second character after its digits.
2 1? #2X99 .
10 .
