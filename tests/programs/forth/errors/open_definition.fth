: finished ;
: unfinished 1 2

