\ Random numbers in the sequence that Gforth 0.7's file of this name gives.

variable seed
: rnd ( -- x )  seed @ #272958469 * 1+  dup seed ! ;
: random ( u -- u )  rnd um* nip ;
