1 . drop 2 .
