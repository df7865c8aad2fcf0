\ Teaches the compiler infix notation: `let[ ( 2 * n + 1 ) * 3 ]` compiles to `2 n * 1 + 3 *`.
\ An operand is a number, a local or any word that gives one cell.

2variable token
: advance ( -- )  parse-name dup 0= abort" the formula is not closed" token 2! ;
: token? ( addr u -- flag )  token 2@ compare 0= ;
: taken? ( addr u -- flag )  token? dup if advance then ;

defer sum
: operand ( -- )
   s" -" taken? if recurse postpone negate exit then
   s" (" taken? if sum s" )" taken? 0= abort" a parenthesis is not closed" exit then
   token 2@ evaluate advance ;

: product ( -- )
   operand begin
      s" *" taken? if operand postpone * true else
      s" /" taken? if operand postpone / true else false then then
   0= until ;

:noname ( -- )
   product begin
      s" +" taken? if product postpone + true else
      s" -" taken? if product postpone - true else false then then
   0= until ; is sum

: let[ ( "formula" -- )  advance sum  s" ]" token? 0= abort" an operator is missing" ; immediate

: precedence ( -- n )  let[ 2 + 3 * 4 ] ;
: discriminant {: a b c :} let[ b * b - 4 * a * c ] ;
: odd-squares ( -- )  5 0 do let[ ( 2 * i + 1 ) * ( 2 * i + 1 ) ] . loop ;

precedence . cr
1 2 2 discriminant . cr
odd-squares cr
