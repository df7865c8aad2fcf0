\ Start-up alone.
.( Hello) cr
