#/ @/;
#half-of-nothing 1 0 / ;
65 . half-of-nothing
