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
: redirect ( xt nt -- )  12 + l! ;
: [name] ( "name" -- )  next-word literal, ; immediate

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
   root-wordlist forth-wordlist dup 3 set-order ;

\ Both dialects have Gforth's words, which is what programs ask this for.
3 current !
synonym gforth version-string
: os-class  s" unix" ;
external
