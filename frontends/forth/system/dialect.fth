\ Where Gforth contradicts this system. Other words look at `is-gforth` for themselves.

internal
: floored-m*/ ( d n n -- d )
   2dup xor 3 pick xor 0< 0= if m*/ exit then
   abs >r abs >r dabs r> ut*  r@ um/mod -rot r> um/mod swap >r swap  dnegate r> 0<> m+ ;
: first-xchar ( "name" -- xchar )  next-name utf8@ drop ;
: [first-xchar] ( "name" -- )  first-xchar literal, ;
: gforth-key ( -- char )
   (key) dup 0< if drop #eof then  dup #lf = is-terminal @ and if drop #cr then ;
: gforth-accept ( addr u -- u )
   infile-id stdin <> if accept exit then
   over swap read-keys 0= if bye then  is-terminal @ if nip else tuck type space then ;
: warn-unset ( -- )  s" warning: a deferred word has not been set" stderr write-line drop ;
: word-set? ( addr u -- flag )
   s" -ext" 2over 2over string-suffix? if nip - else 2drop then
   s" block double exception facility file locals memory-alloc search-order string tools" one-of? ;
: gforth-environment? ( addr u -- false | ... true )
   2dup 3 find-name-in if environment? else word-set? dup if true then then ;
: redirect ( xt nt -- )  12 + l! ;
: [name] ( "name" -- )  next-word literal, ; immediate

\ A program for Gforth 0.7.3 finds its own word behind FORTH if that version lacks the name. So the
\ words of later versions move to ROOT, which is searched last, when a program takes their names.
: later ( "names" -- )
   begin parse-name dup while
      2dup forth-wordlist find-name-in dup 0= if drop undefined then  l, 2drop
   repeat 2drop ;
create later-words
later !@ $! $!len $+! $+!len $+[]! $+slurp $+slurp-file $. $@ $@len $[] $[]! $[]# $[]+! $[]. $[]@
later $[]free $[]map $[]slurp $[]slurp-file $[]variable $del $exec $free $init $ins $iter $off
later $over $slurp $slurp-file $split $tmp $variable */f */modf */mods */s *align *aligned +!@ +to
later ->here -[do -inf -infinity ... /f /modf /mods /s /x 2+! 2lit, :is ;inline >back >pow2 >stack
later >string-execute ?of [noop] \\\ absolute-file? addr addressable: and! array>mem arshift back>
later be-l! be-ul@ be-uw@ be-ux@ be-w! be-x! c$+! c+! c>s capssearch capsstring-prefix? catch-nobt
later cell- cell/ compile-only? contof cs-drop cs-vocabulary cs-wordlist ctz darshift default-color
later delete delta-i dfloat/ dlshift drol dror drshift error-color execute-exit extend-structure
later f+! f-rot f>r fast-throw fclearstack fcopysign ffourth find-name-in flit, float/ forward
later fourth fr> fr@ fthird get-stack h. immediate? in in-colon-def? in-wordlist inf infinity
later info-color inline: input-color int-[i] k-backspace k-enter k-tab l+! l, l>< l>s lalign
later laligned latestnt lbe le-l! le-ul@ le-uw@ le-ux@ le-w! le-x! lfield: lit, lle log2 lrol lror
later mem+do mem-do modf mods mux name>link nan next-case ns ntime opt: or! pow2? preserve r'@
later random rnd rol ror rpick safe/string sc@ seed! select set-does> set-optimizer set-stack
later sfloat/ slit, stack stack# stack: stack> string-parse string-suffix? success-color th! th@
later third u*/ u*/mod u-[do u/ u/mod umax umod w+! w, w>< w>s walign waligned warning"
later warning-color wbe wfield: wle wrap-xt wrol wror x! x, x>< x>s x@ xalign xaligned xbe xfield:
later xle xt>name
0 l,
: later? ( nt -- flag )
   later-words begin 2dup sl@ <> over sl@ and while 4 + repeat nip sl@ 0<> ;
: give-way ( addr u -- addr u )
   2dup forth-wordlist find-name-in  dup if dup later? and then  ?dup if
      dup unlink  dup name>string hash root-wordlist + over 8 + l!  link  1 #names +!
   then ;

8 current !
public forth  public forth-wordlist  public set-order  public order  public words
internal

: become-gforth ( -- )
   true is-gforth !
   ['] /f [name] / redirect  ['] modf [name] mod redirect  ['] /modf [name] /mod redirect
   ['] */f [name] */ redirect  ['] */modf [name] */mod redirect
   ['] floored-m*/ [name] m*/ redirect
   ['] first-xchar [name] char redirect  ['] [first-xchar] [name] [char] redirect
   ['] gforth-accept [name] accept redirect  ['] gforth-key is key
   ['] gforth-environment? [name] environment? redirect  ['] warn-unset 'unset !
   ['] give-way 'naming !  root-wordlist forth-wordlist dup 3 set-order ;

\ Both dialects have Gforth's words, which is what programs ask this for.
3 current !
synonym gforth version-string
: os-class  s" unix" ;
external
