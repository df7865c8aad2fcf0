\ The back office of a wholesaler, run for DAYS days. It is here as an application with a flat
\ profile: its time is spread over some 250 words.
\
\ Each day the orders arrive as comma-separated text. They are parsed and checked, priced by rules
\ in a small language, filled from stock, routed to vans and invoiced. The day's journal is written
\ as JSON, read back, compressed and encoded for the archive. All text goes into checksums, which
\ are printed with the totals at the end.

6000 constant days

\ ---- Tools ----

variable seed  2024 seed !
\ From 0 to n - 1.
: below ( n -- n )  seed @ 69069 * 1+ $7FFFFFFF and dup seed ! 12 rshift swap mod ;
: between ( low high -- n )  over - 1+ below + ;
: one-in? ( n -- flag )  below 0= ;

: bump ( addr -- )  1 swap +! ;
: array ( n "name" -- )
   create here over cells allot swap cells erase
   does> ( index -- addr ) swap cells + ;
: member ( offset size "name" -- offset )  create over , +  does> ( addr -- addr ) @ + ;
: slot ( offset "name" -- offset )  1 cells member ;
: enum ( n "name" -- n )  dup constant 1+ ;
: exchange ( addr addr -- )  over @ over @ swap rot ! swap ! ;
: clamp ( n low high -- n )  rot min max ;
: percent ( n rate -- n )  * 50 + 100 / ;

\ A list of names is a table of counted strings, each in 16 bytes.
: name, ( "name" -- )
   parse-name here 16 allot  2dup c!  char+ swap move ;
: more-names ( n "names" -- )  0 ?do name, loop ;
: names ( n "name" "names" -- )  create more-names  does> ( index -- addr u ) swap 16 * + count ;

\ ---- Characters and strings ----

: numeral? ( char -- flag )  [char] 0 [char] 9 1+ within ;
: small? ( char -- flag )  [char] a [char] z 1+ within ;
: capital? ( char -- flag )  [char] A [char] Z 1+ within ;
: letter? ( char -- flag )  dup small? swap capital? or ;
: white? ( char -- flag )  bl 1+ < ;
: >capital ( char -- char )  dup small? if 32 - then ;
: >small ( char -- char )  dup capital? if 32 + then ;

: first-char ( addr u -- addr u char )  dup if over c@ else 0 then ;
: rest ( addr u -- addr u )  dup if 1 /string then ;
: trim-left ( addr u -- addr u )  begin dup while over c@ white? while rest repeat then ;
: trim ( addr u -- addr u )  trim-left -trailing ;
: find-char ( addr u char -- addr u )
   >r begin dup while over c@ r@ <> while rest repeat then  r> drop ;
\ Gives what follows the first `char`, and on top what precedes it.
: cut ( addr u char -- addr u addr u )  >r 2dup r> find-char tuck rest 2>r - 2r> 2swap ;

: same-text? ( addr u addr u -- flag )
   rot over <> if drop 2drop false exit then
   0 ?do
      over i + c@ >small  over i + c@ >small <> if 2drop false unloop exit then
   loop 2drop true ;

: text-hash ( addr u -- x )
   5381 -rot bounds ?do 33 * i c@ >small xor $FFFFFF and loop ;

: parse-natural ( addr u -- n true | false )
   dup 0= if 2drop false exit then
   0 -rot bounds do
      i c@ numeral? 0= if drop false unloop exit then
      10 * i c@ [char] 0 - +
   loop true ;

\ In a pattern, ? is any character, # a digit, @ a letter and * any run.
: fits-char? ( char wanted -- flag )
   case
      [char] ? of drop true endof
      [char] # of numeral? endof
      [char] @ of letter? endof
      tuck >small swap >small = swap
   endcase ;

: matches? { text length pattern size -- flag }
   size 0= if length 0= exit then
   pattern c@ [char] * = if
      text length pattern size rest recurse if true exit then
      length 0= if false exit then
      text length rest pattern size recurse exit
   then
   length 0= if false exit then
   text c@ pattern c@ fits-char? 0= if false exit then
   text length rest pattern size rest recurse ;

\ ---- Buffers of text ----

0
   slot >used
   slot >room
   0 member >text
constant /buffer

: buffer ( size "name" -- )  create 0 , dup , allot align ;
: contents ( buffer -- addr u )  dup >text swap >used @ ;
: reset ( buffer -- )  0 swap >used ! ;

\ The words that write add to this buffer.
0 value sheet
: start ( buffer -- )  dup reset to sheet ;
: claim ( u -- addr )
   sheet >used @ 2dup + sheet >room @ > abort" a buffer is full"
   sheet >text +  swap sheet >used +! ;
: put ( char -- )  1 claim c! ;
: puts ( addr u -- )  dup claim swap move ;
: put-many ( char n -- )  0 max dup claim swap rot fill ;
: put-space ( -- )  bl put ;
: put-line ( -- )  10 put ;
: put-comma ( -- )  [char] , put ;

: numerals ( u -- addr u )  0 <# #s #> ;
: put-number ( n -- )  dup 0< if [char] - put then  abs numerals puts ;
: put-padded ( u width -- )  >r numerals [char] 0 r> 2 pick - put-many puts ;
: put-right ( addr u width -- )  over - bl swap put-many puts ;
: put-left ( addr u width -- )  over - >r puts bl r> put-many ;
: put-capitals ( addr u -- )  bounds ?do i c@ >capital put loop ;
: put-title ( addr u -- )  first-char >capital put rest puts ;

\ Cents, as 1,234.50.
: money ( n -- addr u )
   dup abs 0 <# # # [char] . hold
   begin
      # 2dup or if # then 2dup or if # then
      2dup or
   while [char] , hold repeat
   rot sign #> ;

variable checksum
: absorb ( x -- )  checksum @ 31 * + $FFFFFFF and checksum ! ;
\ Takes the length and every eleventh byte, so that the sum does not become the hot spot.
: absorb-text ( addr u -- )
   dup absorb  dup 0= if 2drop exit then  bounds do i c@ absorb 11 +loop ;

\ ---- The calendar. A date is a number of days since the first of January 2000. ----

create month-lengths  31 c, 28 c, 31 c, 30 c, 31 c, 30 c, 31 c, 31 c, 30 c, 31 c, 30 c, 31 c, align
6 names month-name  January February March April May June
6 more-names  July August September October November December
7 names weekday-name  Monday Tuesday Wednesday Thursday Friday Saturday Sunday

: leap? ( year -- flag )
   dup 400 mod 0= if drop true exit then
   dup 100 mod 0<> swap 4 mod 0= and ;
: month-length ( month year -- n )
   leap? over 2 = and if drop 29 else 1- month-lengths + c@ then ;
: year-start ( year -- date )
   2000 - >r  r@ 365 *  r@ 3 + 4 / +  r@ 99 + 100 / -  r> 399 + 400 / + ;

: >date { day month year -- date }
   year year-start  month 1 ?do i year month-length + loop  day + 1- ;
: date>year ( date -- year )
   dup 366 / 2000 +  begin 2dup 1+ year-start >= while 1+ repeat nip ;
: date> ( date -- day month year )
   dup date>year dup >r year-start -
   1 begin 2dup r@ month-length >= while tuck r@ month-length - swap 1+ repeat
   swap 1+ swap r> ;
: weekday ( date -- n )  5 + 7 mod ;

: easter { year -- date }
   year 19 mod 19 * 24 + 30 mod { moon }
   year 4 mod 2*  year 7 mod 4 * +  moon 6 * + 5 + 7 mod
   moon +  22 3 year >date + ;
: holiday? ( date -- flag )
   dup date> { date day month year }
   month 1 = day 1 = and if true exit then
   month 12 = day 25 27 within and if true exit then
   month 3 5 within if date year easter - dup -2 = swap 1 = or else false then ;
: working-day? ( date -- flag )  dup weekday 5 < if holiday? 0= else drop false then ;
: working-days+ ( date n -- date )  0 ?do begin 1+ dup working-day? until loop ;

: put-iso-date ( date -- )
   date> 4 put-padded [char] - put 2 put-padded [char] - put 2 put-padded ;
: ordinal ( n -- addr u )
   dup 11 14 within if drop s" th" exit then
   10 mod case
      1 of s" st" endof
      2 of s" nd" endof
      3 of s" rd" endof
      s" th" rot
   endcase ;
: put-long-date ( date -- )
   dup weekday weekday-name puts s"  the " puts
   date> rot dup put-number ordinal puts s"  of " puts
   swap 1- month-name puts put-space put-number ;

: real-date? { day month year -- flag }
   year 2000 2100 within  month 1 13 within and
   dup if drop day 1 month year month-length 1+ within then ;
: parse-date ( addr u -- date true | false )
   2dup s" ####-##-##" matches? 0= if 2drop false exit then
   drop dup 8 + 2 parse-natural drop
   over 5 + 2 parse-natural drop
   rot 4 parse-natural drop
   2 pick 2 pick 2 pick real-date? if >date true else drop 2drop false then ;

variable today  3 1 2001 >date today !

\ ---- Numbers in words ----

11 names small-number  zero one two three four five six seven eight nine ten
9 more-names  eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen
8 names tens-name  twenty thirty forty fifty sixty seventy eighty ninety

: say-tens ( n -- )
   dup 20 < if small-number puts exit then
   10 /mod 2 - tens-name puts  ?dup if [char] - put small-number puts then ;
: say-hundreds ( n -- )
   100 /mod ?dup if
      small-number puts s"  hundred" puts
      dup 0= if drop exit then  s"  and " puts
   then say-tens ;
: say-number ( n -- )
   dup 1000 < if say-hundreds exit then
   dup 1000000 < if 1000 /mod recurse s"  thousand" else 1000000 /mod recurse s"  million" then
   puts  ?dup if dup 100 < if s"  and " else s" , " then puts recurse then ;
: say-units ( n addr u -- )  rot dup say-number put-space -rot puts 1 <> if [char] s put then ;
: say-money ( cents -- )
   100 /mod s" crown" say-units  ?dup if s"  and " puts s" cent" say-units then ;

\ ---- Paragraphs ----

variable column
: break-line ( -- )  put-line 0 column ! ;
: flow-word ( addr u width -- )
   over column @ + <= if break-line then
   column @ if put-space column bump then
   dup column +! puts ;
: flow ( addr u width -- )
   >r 0 column !
   begin trim-left dup while bl cut r@ flow-word repeat
   2drop r> drop break-line ;
: put-rule ( char width -- )  put-many put-line ;
: put-centred ( addr u width -- )  over + 2/ put-right put-line ;

\ ---- Pools of records ----

0
   slot >spare
   slot >size
constant /pool

: pool ( size "name" -- )  create 0 , , ;
: take ( pool -- record )
   dup >spare @ if
      dup >spare @ 2dup @ swap >spare !
   else
      dup >size @ allocate throw
   then tuck swap >size @ erase ;
: give ( record pool -- )  2dup >spare @ swap ! >spare ! ;

\ ---- Balanced trees, whose nodes start with these fields ----

0
   slot >left
   slot >right
   slot >height
   slot >key
constant /node

: height ( node | 0 -- n )  dup if >height @ then ;
: measure ( node -- node )  dup >left @ height over >right @ height max 1+ over >height ! ;
: lean ( node -- n )  dup >right @ height swap >left @ height - ;
: turn-left ( node -- node )
   dup >right @  2dup >left @ swap >right !  swap measure over >left !  measure ;
: turn-right ( node -- node )
   dup >left @  2dup >right @ swap >left !  swap measure over >right !  measure ;
: rebalance ( node -- node )
   measure dup lean
   dup 1 > if
      drop dup >right @ lean 0< if dup >right @ turn-right over >right ! then turn-left exit
   then
   -1 < if dup >left @ lean 0> if dup >left @ turn-left over >left ! then turn-right then ;

: branch-for ( key tree -- addr )  tuck >key @ < if >left else >right then ;
: tree-add ( node tree -- tree )
   dup 0= if drop measure exit then
   over >key @ over branch-for  rot over @ recurse swap !  rebalance ;
: tree-find ( key tree -- node | 0 )
   begin dup while 2dup >key @ <> while over swap branch-for @ repeat then nip ;
: tree-first ( tree -- node )  begin dup >left @ while >left @ repeat ;
: tree-rest ( tree -- tree )
   dup >left @ 0= if >right @ exit then
   dup >left @ recurse over >left !  rebalance ;
: tree-each ( xt tree -- )
   dup 0= if 2drop exit then
   2dup >left @ recurse  2dup swap execute  >right @ recurse ;

\ ---- A priority queue of values, least rank first ----

256 array ranks
256 array queued
variable #queued

: swap-places ( i j -- )  over ranks over ranks exchange  queued swap queued exchange ;
: before? ( i j -- flag )  swap ranks @ swap ranks @ < ;
: sift-up ( i -- )
   begin dup while dup 1- 2/ 2dup before? while tuck swap-places repeat drop then drop ;
: lesser-child ( i -- j )
   2* 1+  dup 1+ #queued @ < if dup 1+ over before? if 1+ then then ;
: sift-down ( i -- )
   begin dup 2* 1+ #queued @ < while
      dup lesser-child 2dup swap before? while tuck swap-places
   repeat drop then drop ;
: enqueue ( value rank -- )
   #queued @ tuck ranks ! tuck queued !  #queued bump sift-up ;
: dequeue ( -- value rank )
   0 queued @ 0 ranks @  -1 #queued +!  0 #queued @ swap-places  0 sift-down ;

\ ---- The map ----

14 constant #towns
7 names town-name  Ashby Brindle Corfe Dunmow Elstow Frome Garth
7 more-names  Hythe Ilkley Jarrow Kelso Louth Marlow Nairn

0
   slot >next-road
   slot >far-end
   slot >miles
constant /road

#towns array roads
#towns array distances
#towns array came-from
/road pool road-pool

: one-way { town other miles -- }
   road-pool take
   other over >far-end !  miles over >miles !
   town roads @ over >next-road !  town roads ! ;
: two-way { town other miles -- }  town other miles one-way  other town miles one-way ;
: build-roads ( -- )
   #towns 1 do i i below 5 40 between two-way loop
   6 0 do #towns below #towns below 10 60 between two-way loop ;

: relax { town road -- }
   town distances @ road >miles @ +  road >far-end @ { miles other }
   miles other distances @ < if
      miles other distances !  town other came-from !  other miles enqueue
   then ;
: spread ( town -- )  dup roads @ begin dup while 2dup relax >next-road @ repeat 2drop ;
: survey ( town -- )
   #towns 0 do 1000000 i distances !  -1 i came-from ! loop
   0 over distances !  0 enqueue
   begin #queued @ while
      dequeue over distances @ = if spread else drop then
   repeat ;
: put-route ( town -- )
   dup came-from @ dup 0< if drop else recurse s"  > " puts then  town-name puts ;
: road-works ( -- )
   #towns below roads @ >miles  dup @ -6 6 between + 5 70 clamp swap ! ;

\ ---- Products, in a hash table by code ----

0
   slot >next-product
   16 member >code
   slot >kind
   slot >price
   slot >weight
   slot >stock
   slot >on-order
   slot >demand
   slot >sold
constant /product

90 constant #products
#products array products
64 array product-buckets
/product pool product-pool
6 names kind-name  flour candles rope lanterns kettles blankets
32 buffer scrap

: product-code ( product -- addr u )  >code count ;
: product-bucket ( addr u -- addr )  text-hash 63 and product-buckets ;
: find-product ( addr u -- product | 0 )
   2dup product-bucket @ begin dup while
      >r 2dup r@ product-code same-text? if 2drop r> exit then  r> >next-product @
   repeat nip nip ;

: new-product { number -- }
   product-pool take { product }
   6 below product >kind !
   scrap start
   product >kind @ kind-name drop 2 put-capitals  [char] - put  number 7 * 100 + put-number
   scrap contents dup product >code c!  product >code char+ swap move
   150 9000 between product >price !
   1 25 between product >weight !
   20 60 between product >stock !
   product product-code product-bucket  dup @ product >next-product !  product swap !
   product number products ! ;

\ ---- Customers, in a tree by account number ----

/node
   16 member >surname
   slot >town
   slot >grade
   slot >owed
   slot >limit
   slot >orders
constant /customer

120 constant #customers
#customers array accounts
variable customers
/customer pool customer-pool
10 names syllable  ash bel cor dun ham ley mor pen ton wick

\ The digit that Luhn's rule appends to a number.
: check-digit ( n -- digit )
   0 true rot begin ?dup while
      10 /mod >r  over if 2* dup 9 > if 9 - then then  rot + swap 0=  r>
   repeat drop 9 * 10 mod ;
: account-valid? ( account -- flag )  10 /mod check-digit = ;
: surname ( customer -- addr u )  >surname count ;

\ Names that sound alike get the same number.
: sound-class ( char -- n )
   >small [char] a - s" 01230120022455012623010202" drop + c@ [char] 0 - ;
: sound ( addr u -- n )
   over c@ >small -rot  0 -rot rest bounds ?do
      i c@ sound-class  tuck <> over 0<> and if tuck swap 7 * + swap then
   loop drop ;

: new-customer { number -- }
   customer-pool take { customer }
   number 37 * 1009 mod 50000 + dup check-digit swap 10 * +
   dup customer >key !  number accounts !
   scrap start  10 below syllable put-title  1 2 between 0 do 10 below syllable puts loop
   scrap contents dup customer >surname c!  customer >surname char+ swap move
   #towns below customer >town !
   4 below customer >grade !
   2000 9000 between 100 * customer >limit !
   customer customers @ tree-add customers ! ;

\ ---- The language of the pricing rules ----
\
\ An expression has numbers, facts, ( ), * /, + -, < > =, & | and c ? a : b. It is parsed to a tree,
\ whose nodes each name the word that evaluates them.

6 constant #facts
#facts names fact-name  count price grade kind day miles
#facts array facts

0
   slot >action
   slot >first
   slot >second
   slot >third
constant /term
/term pool term-pool

: term ( first second third xt -- term )
   term-pool take >r  r@ >action !  r@ >third !  r@ >second !  r@ >first !  r> ;
: worth ( term -- n )  dup >action @ execute ;
: operands ( term -- a b )  dup >first @ worth swap >second @ worth ;

: do-number ( term -- n )  >first @ ;
: do-fact ( term -- n )  >first @ facts @ ;
: do-add ( term -- n )  operands + ;
: do-subtract ( term -- n )  operands - 0 max ;
: do-multiply ( term -- n )  operands * ;
: do-divide ( term -- n )  operands 1 max / ;
: do-less ( term -- n )  operands < 1 and ;
: do-greater ( term -- n )  operands > 1 and ;
: do-equal ( term -- n )  operands = 1 and ;
: do-and ( term -- n )  dup >first @ worth if >second @ worth else drop 0 then ;
: do-or ( term -- n )  dup >first @ worth ?dup if nip else >second @ worth then ;
: do-choose ( term -- n )  dup >first @ worth if >second else >third then @ worth ;

: constant-term? ( term -- flag )  >action @ ['] do-number = ;
: leaf? ( term -- flag )  dup constant-term? swap >action @ ['] do-fact = or ;
: free-term ( term | 0 -- )
   ?dup 0= if exit then
   dup leaf? 0= if dup >first @ recurse dup >second @ recurse dup >third @ recurse then
   term-pool give ;
: number-term ( n -- term )  0 0 ['] do-number term ;
: binary-term ( a b xt -- term )
   >r 2dup constant-term? swap constant-term? and -rot 0 r> term
   swap if dup worth swap free-term number-term then ;

2variable unread
: peek-char ( -- char )  unread 2@ trim-left first-char -rot unread 2! ;
: skip-char ( -- )  unread 2@ rest unread 2! ;
: next-is? ( char -- flag )  peek-char = dup if skip-char then ;
: expect ( char -- )  next-is? 0= abort" a character is missing" ;
\ Takes the characters that satisfy a test.
: take-run ( xt -- addr u )
   >r unread 2@ over swap begin first-char r@ execute while rest repeat
   r> drop  2dup unread 2! drop over - ;
: take-natural ( -- n )  ['] numeral? take-run parse-natural 0= abort" a number is missing" ;
: find-fact ( addr u -- n )
   #facts 0 do 2dup i fact-name same-text? if 2drop i unloop exit then loop
   true abort" no such fact" ;

defer expression
: primary ( -- term )
   [char] ( next-is? if expression [char] ) expect exit then
   peek-char numeral? if take-natural number-term exit then
   ['] letter? take-run find-fact 0 0 ['] do-fact term ;
: product-term ( -- term )
   primary begin
      [char] * next-is? if primary ['] do-multiply binary-term false else
      [char] / next-is? if primary ['] do-divide binary-term false else true then then
   until ;
: sum-term ( -- term )
   product-term begin
      [char] + next-is? if product-term ['] do-add binary-term false else
      [char] - next-is? if product-term ['] do-subtract binary-term false else true then then
   until ;
: comparison ( -- term )
   sum-term
   [char] < next-is? if sum-term ['] do-less binary-term exit then
   [char] > next-is? if sum-term ['] do-greater binary-term exit then
   [char] = next-is? if sum-term ['] do-equal binary-term then ;
: conjunction ( -- term )
   comparison begin [char] & next-is? while comparison ['] do-and binary-term repeat ;
: disjunction ( -- term )
   conjunction begin [char] | next-is? while conjunction ['] do-or binary-term repeat ;
: choice ( -- term )
   disjunction [char] ? next-is? if
      expression [char] : expect expression ['] do-choose term
   then ;
' choice is expression
: compile-rule ( addr u -- term )  unread 2! expression  peek-char abort" a rule goes on" ;

4 constant #rules
#rules array rules
128 buffer rule-text

: put-some ( low high -- )  between put-number ;
: write-rule ( n -- )
   case
      0 of s" count > " puts 3 9 put-some s"  ? count / 3 + " puts 1 3 put-some s"  : 0" puts endof
      1 of s" grade * (1 + " puts 0 2 put-some s" ) - miles / 40" puts endof
      2 of s" kind = " puts 0 5 put-some s"  & day < 2 | price > 8000 ? 5 : 0" puts endof
      s" price * count > " puts 200 600 put-some s"  * 100 ? 2 + grade : 0" puts
   endcase ;
: revise-rule ( n -- )
   rule-text start dup write-rule
   rules dup @ free-term  rule-text contents compile-rule swap ! ;
: discount ( -- rate )  0 #rules 0 do i rules @ worth + loop 0 30 clamp ;

\ ---- The ledger ----

0
   enum cash
   enum debtors
   enum sales
   enum carriage
   enum tax
   enum purchases
constant #books
#books names book-name  cash debtors sales carriage tax purchases
#books array books

: post ( amount debit credit -- )  >r over swap books +!  negate r> books +! ;
: balanced? ( -- flag )  0 #books 0 do i books @ + loop 0= ;

\ Bills wait in a tree by the day on which they fall due.
/node
   slot >debtor
   slot >amount
constant /bill
/bill pool bill-pool
variable bills
variable late-bills

: file-bill ( bill date -- )
   over /node erase  over >key !  bills @ tree-add bills ! ;
: new-bill { customer amount due -- }
   bill-pool take  customer over >debtor !  amount over >amount !  due file-bill
   amount customer >owed +! ;
: pay-bill ( bill -- )
   dup >amount @ cash debtors post
   dup >amount @ negate over >debtor @ >owed +!  bill-pool give ;
: put-off-bill ( bill -- )
   late-bills bump
   dup >debtor @ >grade  dup @ 1- 0 max swap !
   today @ 3 12 between + file-bill ;
: bill-due? ( -- flag )  bills @ dup if tree-first >key @ today @ <= then ;
: collect-bills ( -- )
   begin bill-due? while
      bills @ dup tree-first swap tree-rest bills !
      9 one-in? if put-off-bill else pay-bill then
   repeat ;

\ ---- Stock ----

variable shortages
: reserve { product wanted -- got }
   wanted product >demand +!
   wanted product >stock @ min
   dup wanted < if shortages bump then
   dup negate product >stock +!  dup product >sold +! ;
: receive { product -- }
   product >on-order @ ?dup if
      dup product >stock +!  product >price @ * 55 percent purchases cash post
      0 product >on-order !
   then ;
: reorder { product -- }
   product >stock @ product >demand @ 8 + < if
      product >demand @ 2* 15 + product >on-order !
   then
   product >demand @ 2/ product >demand ! ;
: reprice { product -- }
   product >price @  product >stock @ 45 > if 98 else 102 then percent
   150 9000 clamp product >price ! ;
\ A tenth of the shelves are looked at each day.
: check-shelves ( -- )
   #products today @ 10 mod do
      i products @ dup receive dup reorder reprice
   10 +loop ;

\ ---- The post ----

1024 buffer mail

: write-account ( -- )
   #customers below accounts @  25 one-in? if 1+ then put-number ;
: write-wanted-date ( -- )
   30 one-in? if s" 2003-02-30" puts else today @ 1 9 between + put-iso-date then ;
: write-item ( -- )
   #products below products @ product-code
   40 one-in? if 1- then
   6 one-in? if bounds do i c@ >small put loop else puts then
   [char] x put  1 12 put-some ;
: write-order ( -- )
   write-account put-comma  3 one-in? if put-space then
   write-wanted-date
   1 4 between 0 do put-comma write-item loop put-line ;
: write-mail ( -- )  mail start  1 3 between 0 do write-order loop ;

\ ---- Orders ----

0
   slot >next-item
   slot >product
   slot >count
   slot >rate
   slot >charge
constant /item

0
   slot >next-order
   slot >serial
   slot >customer
   slot >wanted
   slot >items
   slot >goods
   slot >load
   slot >freight
   slot >duty
constant /order

/item pool item-pool
/order pool order-pool
variable serial
variable accepted

1
   enum bad-account
   enum bad-date
   enum bad-product
   enum no-credit
constant #refusals
#refusals names refusal-name  none account date product credit
#refusals array refusals

: each-item ( order xt -- )
   >r >items @ begin ?dup while dup >next-item @ swap r@ execute repeat r> drop ;
: free-item ( item -- )  item-pool give ;
: free-order ( order -- )  dup ['] free-item each-item order-pool give ;
: total ( order -- cents )  dup >goods @ over >freight @ + swap >duty @ + ;

\ The order in hand.
0 value this

: next-field ( addr u -- addr u addr u )  [char] , cut trim ;
: read-account ( addr u -- )
   parse-natural 0= if bad-account throw then
   dup account-valid? 0= if bad-account throw then
   customers @ tree-find dup 0= if bad-account throw then
   dup >owed @ over >limit @ > if no-credit throw then
   this >customer ! ;
: read-date ( addr u -- )
   parse-date 0= if bad-date throw then
   today @ max this >wanted ! ;
: add-item { product count -- }
   this >items @ begin ?dup while
      dup >product @ product = if count swap >count +! exit then  >next-item @
   repeat
   item-pool take  product over >product !  count over >count !
   this >items @ over >next-item !  this >items ! ;
: read-item ( addr u -- )
   2dup s" @@-###x#*" matches? 0= if bad-product throw then
   over 6 find-product dup 0= if bad-product throw then
   -rot 7 /string parse-natural 0= if bad-product throw then
   add-item ;
: read-order ( addr u -- )
   next-field read-account  next-field read-date
   begin dup while next-field read-item repeat 2drop ;

: accept-order ( -- )
   serial bump  serial @ this >serial !
   this >customer @ >orders bump
   accepted @ this >next-order !  this accepted ! ;
: take-order ( addr u -- )
   order-pool take to this
   ['] read-order catch ?dup if refusals bump 2drop this free-order else accept-order then ;
: open-mail ( -- )
   mail contents begin dup while 10 cut take-order repeat 2drop ;
: each-order ( xt -- )
   >r accepted @ begin ?dup while dup to this >next-order @ r@ execute repeat r> drop ;

\ ---- Prices ----

: destination ( -- town )  this >customer @ >town @ ;
: note-facts { item -- }
   item >count @ 0 facts !
   item >product @ >price @ 1 facts !
   this >customer @ >grade @ 2 facts !
   item >product @ >kind @ 3 facts !
   today @ weekday 4 facts !
   destination distances @ 5 facts ! ;
: price-item { item -- }
   item >product @ item >count @ reserve item >count !
   item note-facts  discount item >rate !
   item >count @ item >product @ >price @ *  100 item >rate @ - percent
   dup item >charge !  this >goods +!
   item >count @ item >product @ >weight @ * this >load +! ;
: freight-rate ( pounds -- cents )
   dup 20 < if drop 4 exit then
   dup 100 < if drop 9 exit then
   300 < if 16 else 25 then ;
: hurried? ( -- flag )  this >wanted @ today @ 2 working-days+ < ;
: price-freight ( -- )
   this >goods @ 100000 > if exit then
   this >load @ freight-rate destination distances @ *
   hurried? if 150 percent then this >freight ! ;
: price-order ( -- )
   this ['] price-item each-item  price-freight
   this >goods @ this >freight @ + 17 percent this >duty ! ;
: due-date ( -- date )  today @ this >customer @ >grade @ 1+ 7 * + ;
: book-order ( -- )
   this >goods @ debtors sales post
   this >freight @ debtors carriage post
   this >duty @ debtors tax post
   this >customer @ this total due-date new-bill
   5 one-in? if this >customer @ >grade dup @ 1+ 3 min swap ! then ;

\ ---- Vans ----

4 constant #vans
400 constant van-load
#vans array van-loads
#vans array van-miles
variable miles-driven
variable hired-vans

: queue-order ( -- )  this this >load @ negate enqueue ;
\ The fullest van that still has room.
: best-van ( pounds -- van | -1 )
   -1 #vans 0 do
      over i van-loads @ + van-load <= if
         dup 0< if drop i else i van-loads @ over van-loads @ > if drop i then then
      then
   loop nip ;
: stow ( order -- )
   to this  this >load @ best-van
   dup 0< if drop hired-vans bump exit then
   this >load @ over van-loads +!
   van-miles dup @ destination distances @ 2* max swap ! ;
: send-vans ( -- )
   ['] queue-order each-order
   begin #queued @ while dequeue drop stow repeat
   #vans 0 do i van-miles @ miles-driven +!  0 i van-miles !  0 i van-loads ! loop ;

\ ---- Invoices ----

52 constant page-width
2048 buffer invoice
512 buffer sentence

: put-heading ( -- )
   s" INVOICE" page-width put-centred
   s" No. " puts this >serial @ 6 put-padded  s" , " puts today @ put-long-date put-line
   this >customer @ surname puts s"  of " puts destination town-name put-capitals
   s"  (" puts this >customer @ surname sound put-number [char] ) put put-line
   s" By way of " puts destination put-route put-line
   [char] - page-width put-rule ;
: put-item { item -- }
   item >product @ product-code 8 put-left
   item >product @ >kind @ kind-name 12 put-left
   item >count @ ?dup if numerals else s" none" then 6 put-right
   item >product @ >price @ money 9 put-right
   item >rate @ ?dup if numerals 4 put-right [char] % put else bl 5 put-many then
   item >charge @ money 12 put-right put-line ;
: put-sum ( cents addr u -- )
   2 pick 0= if drop 2drop exit then  40 put-right money 12 put-right put-line ;
: write-terms ( -- )
   sentence start
   s" Please pay " puts this total say-money s"  by " puts due-date put-iso-date [char] . put ;
: write-invoice ( -- )
   write-terms  invoice start put-heading
   this ['] put-item each-item
   this >freight @ s" Carriage" put-sum
   this >duty @ s" Tax" put-sum
   this total s" Total" put-sum
   sentence contents page-width flow
   invoice contents absorb-text ;

\ ---- The journal, in JSON ----

2048 buffer journal
variable needs-comma

: separate ( -- )  needs-comma @ if put-comma then  true needs-comma ! ;
: json-open ( char -- )  separate put false needs-comma ! ;
: json-close ( char -- )  put true needs-comma ! ;
: json-string ( addr u -- )  separate [char] " put puts [char] " put ;
: json-number ( n -- )  separate put-number ;
: json-key ( addr u -- )  json-string [char] : put false needs-comma ! ;

: journal-item ( item -- )  >count @ json-number ;
: journal-order ( -- )
   [char] { json-open
   s" to" json-key this >customer @ surname json-string
   s" n" json-key [char] [ json-open this ['] journal-item each-item [char] ] json-close
   s" sum" json-key this total json-number
   [char] } json-close ;
: write-journal ( -- )
   journal start false needs-comma !
   [char] [ json-open ['] journal-order each-order [char] ] json-close ;

\ The auditor adds up every member that is named "sum".
variable audited
defer read-value
: unquoted? ( char -- flag )  dup [char] " <> and ;
: read-string ( -- addr u )  [char] " expect ['] unquoted? take-run [char] " expect ;
: read-member ( -- )
   read-string [char] : expect
   s" sum" compare if read-value else take-natural audited +! then ;
: read-list ( xt closer -- )
   dup next-is? if 2drop exit then
   >r begin dup execute [char] , next-is? 0= until drop r> expect ;
: read-any ( -- )
   [char] { next-is? if ['] read-member [char] } read-list exit then
   [char] [ next-is? if ['] read-value [char] ] read-list exit then
   peek-char numeral? if take-natural drop else read-string 2drop then ;
' read-any is read-value
: audit-journal ( -- )  journal contents unread 2! read-value ;

\ ---- The archive: repeats become references, and the bits become text ----

2048 buffer packed
2048 buffer unpacked
4096 buffer armoured
256 array last-seen
variable bits
variable #bits
variable archived

: put-bits ( x n -- )
   tuck bits @ swap lshift or bits !  #bits +!
   begin #bits @ 7 > while -8 #bits +!  bits @ #bits @ rshift put repeat
   bits @ 255 and bits ! ;
: end-bits ( -- )  #bits @ if 0 8 #bits @ - put-bits then ;
: get-bits ( n -- x )
   begin dup #bits @ > while
      unread 2@ first-char bits @ 8 lshift or $FFFFFF and bits !  rest unread 2!  8 #bits +!
   repeat
   dup negate #bits +!  1 swap lshift 1-  bits @ #bits @ rshift and ;

: triple-hash ( addr -- n )  dup c@ 25 * over 1+ c@ 5 * + swap 2 + c@ + 255 and ;
: common-length ( addr addr most -- n )
   dup >r 0 ?do
      over i + c@ over i + c@ <> if 2drop i unloop r> drop exit then
   loop 2drop r> ;
\ How far back the text at `at` was last seen, and how much of it.
: earlier { text at size -- distance length }
   size at - 3 < if 0 0 exit then
   text at + triple-hash last-seen  dup @ at rot ! { seen }
   at seen - dup 1 256 within 0= if 0 exit then
   text seen + text at + size at - 18 min common-length ;
: pack { text size -- }
   packed start  0 begin dup size < while
      text over size earlier dup 2 > if
         1 1 put-bits  swap 8 put-bits  dup 3 - 4 put-bits
      else
         2drop dup text + c@ 8 put-bits 1
      then +
   repeat drop end-bits ;
: repeat-text ( distance length -- )  0 do sheet contents + over - c@ put loop drop ;
: unpack ( size -- )
   packed contents unread 2!  unpacked start
   begin dup sheet >used @ > while
      1 get-bits if 8 get-bits 4 get-bits 3 + repeat-text else 7 get-bits put then
   repeat drop 0 #bits ! ;

: armour-char ( n -- char )
   dup 26 < if [char] A + exit then
   dup 52 < if 26 - [char] a + exit then
   dup 62 < if 52 - [char] 0 + exit then
   62 = if [char] + else [char] / then ;
: armour ( -- )
   packed contents unread 2!  armoured start
   packed >used @ 8 * 5 + 6 / 0 ?do 6 get-bits armour-char put loop
   [char] = sheet >used @ negate 3 and put-many  0 #bits ! ;
: spot-check ( -- )
   journal >used @ unpack
   unpacked contents journal contents compare abort" the archive is damaged" ;
: archive-journal ( -- )
   journal contents pack  4 one-in? if spot-check then
   armour  armoured contents dup archived +! absorb-text ;

\ ---- The monthly report ----

2048 buffer report
#products array ranking
4 array grade-counts
variable most-owed

: sells-more? ( product product -- flag )  >sold @ swap >sold @ < ;
: partition { low high -- middle }
   low high low ?do
      i ranking @ high ranking @ sells-more? if dup ranking i ranking exchange 1+ then
   loop dup ranking high ranking exchange ;
\ Sorts as much as is needed to find the first five.
: sort-ranking { low high -- }
   low high < low 5 < and if
      low high partition  low over 1- recurse  1+ high recurse
   then ;
: put-best-sellers ( -- )
   0 products 0 ranking #products cells move  0 #products 1- sort-ranking
   5 0 do
      i ranking @ dup product-code 8 put-left
      [char] * swap >sold @ 40 min put-many put-line
   loop
   #products 0 do 0 i products @ >sold ! loop ;

: square-root ( n -- n )
   dup 2 < if exit then
   dup begin 2dup / over + 2/ 2dup > while nip repeat drop nip ;
: put-price-spread ( -- )
   0 0 #products 0 do i products @ >price @ tuck dup * + -rot + swap loop
   #products / swap #products /  dup money puts s"  +- " puts
   dup * - 0 max square-root money puts put-line ;

: tally-customer ( customer -- )
   dup >grade @ grade-counts bump  >owed @ most-owed @ max most-owed ! ;
: put-grades ( -- )
   4 0 do 0 i grade-counts ! loop  0 most-owed !
   ['] tally-customer customers @ tree-each
   4 0 do i grade-counts @ numerals 5 put-right loop
   most-owed @ money 14 put-right put-line ;
: put-books ( -- )
   #books 0 do i book-name 12 put-left i books @ money 18 put-right put-line loop ;
: write-report ( -- )
   report start
   today @ put-long-date put-line
   put-best-sellers put-price-spread put-grades put-books
   report contents absorb-text ;

\ ---- The days ----

: open-depot ( -- )
   build-roads 0 survey
   #products 0 do i new-product loop
   #customers 0 do i new-customer loop
   #rules 0 do i revise-rule loop ;

: handle-order ( -- )  price-order book-order write-invoice ;
: drop-order ( -- )  this free-order ;
: trade ( -- )
   write-mail open-mail
   ['] handle-order each-order  send-vans
   write-journal audit-journal archive-journal
   ['] drop-order each-order  0 accepted ! ;

: pass-day ( -- )
   2 one-in? if road-works 0 survey then
   #rules below revise-rule
   check-shelves collect-bills
   today @ working-day? if trade then
   today @ date> 2drop 1 = if write-report then
   today bump ;

: put-figure ( n addr u -- )  12 put-left numerals 18 put-right put-line ;
: close-depot ( -- )
   balanced? 0= abort" the books do not balance"
   sales books @ carriage books @ + tax books @ + negate audited @ <> abort" the audit fails"
   write-report
   serial @ s" orders" put-figure
   #refusals 1 do i refusals @ i refusal-name put-figure loop
   shortages @ s" shortages" put-figure
   late-bills @ s" late bills" put-figure
   miles-driven @ s" miles" put-figure
   hired-vans @ s" hired vans" put-figure
   archived @ s" archived" put-figure
   checksum @ s" checksum" put-figure
   report contents type ;

: main ( -- )  open-depot  days 0 do pass-day loop  close-depot ;

main bye
