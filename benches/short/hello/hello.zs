# Start-up alone.
72 . 101 . 108 . 108 . 111 . 10 .
