\ Prints what each float word makes of edge values, for two machines to be compared. Exact results
\ are printed as bits, and transcendental ones to 12 digits.

create edges
0e f, -0e f, 1e f, -1e f, 0.5e f, -2.5e f, 3.5e f, 0.1e f, 7e f, 1e-310 f, 1e19 f, -1e300 f, inf f, nan f,
14 constant #edges
: edge ( i -- ) ( F: -- r )  floats edges + f@ ;

defer show
: .bits ( F: r -- )  fdup fdup f= if pad f! pad ? else f. then ;
: results ( ... -- ) ( F: ... -- )  begin depth while . repeat  begin fdepth while show repeat ;
0 value word'
: on-one  #edges 0 do i edge word' execute results loop cr ;
: on-two  #edges 0 do #edges 0 do j edge i edge word' execute results loop cr loop ;
: each ( xt "names" -- )
   >r begin parse-name dup while 2dup type cr find-name name>int to word' r@ execute repeat
   2drop rdrop ;
: single ( F: r -- r )  pad sf! pad sf@ ;

' .bits is show
' on-one each fnegate fabs fsqrt floor ftrunc fround f>s f>d single fdup fdrop
' on-two each f+ f- f* f/ f= f< f<= fmod fswap fover fmax

12 set-precision  ' fs. is show
' on-one each fexp fexpm1 fln flnp1 flog fasin facos fatan fsinh fcosh ftanh fasinh facosh fatanh
' on-two each f** fatan2
: turns  40 -40 do i s>f 3e f/ fdup fsincos frot ftan results cr loop ;  turns

' fdrop catch .  1e ' f+ catch . fdepth .  :noname begin 1e again ; catch . fdepth . cr
