\ Code that has been hot is given back, and other code takes its addresses.

variable first-xt
: round ( addr u -- )
   s" marker gone" evaluate  evaluate
   s" : run 0 20000 0 do i step + loop ; run . ' step gone" evaluate
   first-xt @ 0= if dup first-xt ! then  first-xt @ = . cr ;

s" : step 1 and ;" round
s" : step 2 and ;" round
s" : step drop 3 ;" round
s" : step 1 and ;" round
[defined] step . [defined] gone . cr

\ Data takes the place of code.
marker gone
: spin 0 20000 0 do 1+ loop ;  spin .
gone
create cells-here 64 allot
: stamp 20000 0 do i cells-here i 7 and cells + ! loop ;  stamp cells-here ? cr
