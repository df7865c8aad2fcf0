-- Start-up alone.
print("Hello")
