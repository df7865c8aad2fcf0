\ Classes, selectors and interfaces, with the words of Gforth's file of this name.
\
\ Every selector has a number of its own, whichever class or interface declares it. An object
\ starts with the address of its class, whose map is a string variable with a cell for each number.

struct  cell% field object-map  end-struct object%
struct
   cell% field class->map
   cell% field class-parent
   cell% field class-wordlist
   double% field class-inst-size
end-struct class%

variable current-interface
variable #selectors
0 value this
: to-this ( object -- )  to this ;
: catch ( ... xt -- ... n )  this >r catch r> to-this ;

: method-slot ( selector class -- addr )  swap >body @ swap class->map $[] ;
: class-override! ( xt selector class -- )  method-slot ! ;
: <bind> ( class selector -- xt )  swap method-slot @ dup 0= abort" no method for this selector" ;
: selector ( "name" -- )
   create #selectors @ ,  1 #selectors +!
   does> ( ... object -- ... )  over object-map @ swap body> <bind> execute ;
: overrides ( xt "selector" -- )  ' current-interface @ class-override! ;
: method ( xt "name" -- )  selector latestxt current-interface @ class-override! ;

: bind' ( "class" "selector" -- xt )  ' execute ' <bind> ;
: bind ( ... "class" "selector" -- ... )  bind' execute ;
: [bind] ( "class" "selector" -- )  bind' compile, ; immediate
: current' ( "selector" -- xt )  current-interface @ ' <bind> ;
: [current] ( "selector" -- )  current' compile, ; immediate
: [parent] ( "selector" -- )  current-interface @ class-parent @ ' <bind> compile, ; immediate

\ Each class has a list for its protected words, which its descendants search too.
variable public-wordlist
: protected ( -- )
   public-wordlist @ 0= if get-current public-wordlist ! then
   current-interface @ class-wordlist @ set-current ;
: public ( -- )  0 public-wordlist !@ ?dup if set-current then ;
: class>order ( class -- )  ?dup if dup class-parent @ recurse class-wordlist @ >order then ;
: class-previous ( class -- )  begin ?dup while previous class-parent @ repeat ;
: methods ( class -- )  dup current-interface !  class>order ;
: end-methods ( -- )  public  current-interface @ class-previous ;

: new-class ( parent | 0 -- class )
   class% %allot dup class% %size erase  tuck class-parent !  wordlist over class-wordlist ! ;
: implementation ( interface -- )
   class->map dup $[]# 0 ?do
      i over $[] @ ?dup if i current-interface @ class->map $[] ! then
   loop drop ;
: class ( parent -- align offset )
   dup new-class methods  dup implementation  class-inst-size 2@ ;
: end-class-noname ( align offset -- class )
   end-methods  current-interface @ dup >r class-inst-size 2! r> ;
: end-class ( align offset "name" -- )  end-class-noname constant ;
: interface ( -- )  0 new-class current-interface ! ;
: end-interface-noname ( -- interface )  current-interface @ ;
: end-interface ( "name" -- )  end-interface-noname constant ;

\ A method that starts with M: takes its object off the stack, and finds it in THIS.
: enter-method ( -- )  ]] this >r to-this [[ ;
: m: ( -- xt colon-sys )  :noname enter-method ;
: :m ( "name" -- xt colon-sys )  : latestxt -rot enter-method ;
: exitm ( -- )  ]] r> to-this exit [[ ; immediate
: ;m ( colon-sys -- )  ]] r> to-this ; [[ ; immediate

: instance-field ( align offset align size "name" -- align offset )
   get-current >r  current-interface @ class-wordlist @ set-current  create  r> set-current
   >r tuck naligned dup , -rot max swap r> + ;
: inst-var ( align offset align size "name" -- align offset )  instance-field does> @ this + ;
: inst-value ( align offset "name" -- align offset )  cell% instance-field does> @ this + @ ;
: <to-inst> ( x xt -- )  >body @ this + ! ;
: [to-inst] ( "name" -- )  ' >body @ ]] literal this + ! [[ ; immediate

0 new-class dup methods constant object
:noname ( object -- )  drop ; method construct
:noname ( object -- )  ." object:" dup . ." class:" object-map @ . ; method print
object% end-class-noname drop

: init-object ( ... class object -- )  tuck object-map ! construct ;
: xt-new ( ... class xt -- object )  over class-inst-size 2@ rot execute dup >r init-object r> ;
: dict-new ( ... class -- object )  ['] %allot xt-new ;
: heap-new ( ... class -- object )  ['] %alloc xt-new ;
