\ Tests in the form `T{ code -> results }T`, with the words of Gforth's file of this name.

base @ decimal

variable verbose
variable #errors
variable error-xt
: error ( addr u -- )  error-xt perform ;
: empty-stack ( ... -- ) ( F: ... -- )  clearstacks ;

variable start-depth   variable start-fdepth
variable actual-depth  variable actual-fdepth
create actual-results 256 cells allot
create actual-fresults 256 floats allot

: error1 ( addr u -- )
   type source type cr  1 #errors +!
   begin depth start-depth @ > while drop repeat
   begin fdepth start-fdepth @ > while fdrop repeat ;
' error1 error-xt !

\ Floats must be the same, or after SET-NEAR within either of two tolerances.
true value exact?
fvariable rel-near  1e-12 rel-near f!
fvariable abs-near
: set-exact ( -- )  true to exact? ;
: set-near ( -- )  false to exact? ;
: fexactly= ( -- flag ) ( F: a b -- )  0e f~ ;
: fabs= ( -- flag ) ( F: a b -- )  abs-near f@ f~ ;
: frel= ( -- flag ) ( F: a b -- )  rel-near f@ fnegate f~ ;
: fnearly= ( -- flag ) ( F: a b -- )  fover fover fexactly=  fover fover fabs= or  frel= or ;
: fconf= ( -- flag ) ( F: a b -- )  exact? if fexactly= else fnearly= then ;

: f{ ( -- )  fdepth start-fdepth ! ;
: f-> ( F: ... -- )
   fdepth actual-fdepth !  fdepth start-fdepth @ - 256 min 0 +do actual-fresults i th f! loop ;
: f} ( F: ... -- )
   fdepth actual-fdepth @ <> if s" WRONG NUMBER OF FLOAT RESULTS: " error exit then
   fdepth start-fdepth @ - 256 min 0 +do
      actual-fresults i th f@ fconf= 0= if s" INCORRECT FP RESULT: " error unloop exit then
   loop ;

: t{ ( -- )  depth start-depth !  f{ ;
: -> ( ... -- ) ( F: ... -- )
   depth actual-depth !  depth start-depth @ - 256 min 0 +do actual-results i th ! loop  f-> ;
: }t ( ... -- ) ( F: ... -- )
   depth actual-depth @ <> if s" WRONG NUMBER OF RESULTS: " error exit then
   depth start-depth @ - 256 min 0 +do
      actual-results i th @ <> if s" INCORRECT RESULT: " error unloop exit then
   loop f} ;

\ These say which results are floats, which matters only without a float stack.
synonym x}t }t    synonym r}t }t    synonym xx}t }t   synonym xr}t }t   synonym rx}t }t
synonym rr}t }t   synonym xxx}t }t  synonym xxr}t }t  synonym xrx}t }t  synonym xrr}t }t
synonym rxx}t }t  synonym rxr}t }t  synonym rrx}t }t  synonym rrr}t }t  synonym rrrr}t }t

: testing ( "text" -- )  source verbose @ if 2dup type cr then  >in ! drop ;

base !
