10 a=1
print a
