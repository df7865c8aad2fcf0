\ The Extended-Character word set.
require test/ttester.fs

t{ $7F xc-size $80 xc-size $7FF xc-size $800 xc-size $FFFF xc-size $10000 xc-size -> 1 2 2 3 3 4 }t
t{ s" €x" x-size  s" €x" drop xc@+ nip  s" é😀" +x/string drop xc@ -> 3 $20AC $1F600 }t
t{ $20AC pad xc!+ pad -  pad 3 + xchar- pad -  pad xchar+ pad - -> 3 0 3 }t
t{ $20AC pad 2 xc!+? nip nip  $20AC pad 4 xc!+? rot drop -> false 1 true }t
t{ s" aé" x\string- nip  s" a€" 1- -trailing-garbage nip  s" a€" -trailing-garbage nip -> 1 1 4 }t
t{ 'a' xc-width  $6F22 xc-width  $301 xc-width  s" a漢" x-width -> 1 2 0 3 }t
t{ '€' parse one€ nip -> 3 }t
t{ here $E9 xc, here swap - align -> 2 }t
$E9 xemit  0. <# $20AC xhold #> type  xkey . xkey . cr
