\ Classes with single inheritance and late binding, with the words of Gforth's file of this name.
\
\ An object starts with the address of its class:
\
\   | the size of an object | the size of this table | an execution token for each method |

create object  cell , 2 cells ,

: class ( parent -- parent table-size object-size )  dup cell+ @ over @ ;
: var ( table-size object-size size "name" -- table-size object-size )  +field ;
: method ( table-size object-size "name" -- table-size object-size )
   create over ,  cell under+  does> @ over @ + perform ;
: end-class {: parent table-size object-size -- :}
   create  here {: child :}
   table-size cell/ 0 do ['] noop , loop  parent child parent cell+ @ move
   object-size child !  table-size child cell+ ! ;

: method-slot ( "name" -- u )  ' >body @ ;
: defines ( xt class "name" -- )  method-slot + ! ;
: :: ( class "name" -- )  method-slot + @ compile, ;
: new ( class -- object )  align here  over @ allot  tuck ! ;
