\ Blocks keep their content through any order of ALLOCATE, RESIZE and FREE, and memory that has
\ been freed in small pieces can be had again in one.

variable seed
: random ( n -- n )  seed @ 6364136223846793005 * 1+ dup seed ! 33 rshift swap mod ;

64 constant slots
slots cells buffer: blocks
slots cells buffer: sizes
variable damaged
: block ( slot -- addr )  cells blocks + ;
: size ( slot -- addr )  cells sizes + ;
: inspect {: slot len :}  slot block @ len bounds ?do i c@ slot <> damaged +! loop ;
: renew {: slot len :}
   slot block @ if
      2 random if
         slot block @ len resize throw slot block !  slot slot size @ len min inspect
      else
         slot slot size @ inspect  slot block @ free throw  len allocate throw slot block !
      then
   else len allocate throw slot block ! then
   len slot size !  slot block @ len slot fill ;
: churn ( -- )  1500 0 do slots random 1 11 random lshift random renew loop ;
churn damaged ? cr

: hoard ( -- list )  0 begin 1000 allocate 0= while tuck ! repeat drop ;
: release ( list -- )  begin ?dup while dup @ swap free throw repeat ;
hoard 500000 allocate nip . release  500000 allocate . free . cr
-1 allocate nip .  here free .  8 allocate throw dup free . free . cr
