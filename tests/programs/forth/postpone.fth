\ What POSTPONE appends compiles, even when it runs between brackets.

0 value v
defer d
: text, postpone s" ;  : escaped, postpone s\" ;  : print, postpone ." ;
: to, postpone to ;  : is, postpone is ;  : action, postpone action-of ;
: by-name, [ s" to" find-name ] literal name>compile execute ;

: all ( -- )
   [ text, a" ] type  [ escaped, \x62" ] type  [ print, c" ]
   1 [ to, v ] v .  2 [ by-name, v ] v .  ['] cr [ is, d ]  [ action, d ] execute ;
v . all
