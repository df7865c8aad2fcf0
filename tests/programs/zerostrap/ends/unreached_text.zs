65 . 10 . 1 1?
This is never run, so it may hold anything: 404 1? ; @/
#1
