\ Moves N bodies under their own gravity for STEPS steps, and prints their energy and one place.

3000000 constant steps
5 constant n
0.001e fconstant dt

begin-structure /body
   ffield: x  ffield: y  ffield: z  ffield: vx  ffield: vy  ffield: vz  ffield: mass
end-structure
create bodies n /body * allot
: body ( i -- addr )  /body * bodies + ;
: f+! ( addr -- ) ( F: r -- )  dup f@ f+ f! ;
: f-! ( addr -- ) ( F: r -- )  dup f@ fswap f- f! ;

\ A heavy body at rest, and light ones on tilted orbits around it.
: place ( -- )
   bodies n /body * erase  1e bodies mass f!
   n 1 do
      i i * s>f i body x f!      1e i s>f f/ i body vy f!
      0.01e i s>f f* i body vz f!  0.0001e i s>f f* i body mass f!
   loop ;

: offset { a b -- } ( F: -- dx dy dz )
   a x f@ b x f@ f-  a y f@ b y f@ f-  a z f@ b z f@ f- ;
: square { f: a f: b f: c -- r }  a a f*  b b f* f+  c c f* f+ ;

: attract { a b -- }
   a b offset { f: dx f: dy f: dz }
   dt  dx dy dz square fdup fsqrt f* f/ { f: pull }
   b mass f@ pull f*  a mass f@ pull f* { f: on-a f: on-b }
   dx on-a f* a vx f-!  dy on-a f* a vy f-!  dz on-a f* a vz f-!
   dx on-b f* b vx f+!  dy on-b f* b vy f+!  dz on-b f* b vz f+! ;
: drift { b -- }  dt b vx f@ f* b x f+!  dt b vy f@ f* b y f+!  dt b vz f@ f* b z f+! ;
: step ( -- )
   n 0 do n i 1+ ?do j body i body attract loop loop  n 0 do i body drift loop ;

: energy ( F: -- r )
   0e n 0 do
      i body vx f@ i body vy f@ i body vz f@ square  i body mass f@ f* 2e f/ f+
      n i 1+ ?do j body mass f@ i body mass f@ f*  j body i body offset square fsqrt f/ f- loop
   loop ;

: main ( -- )
   place  steps 0 do step loop  energy 1e12 f* f>d d.  1 body x f@ 1e6 f* f>d 0 d.r cr ;

main bye
