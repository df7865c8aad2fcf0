\ The Floating-Point word set.
require test/ttester.fs
: same ( addr u addr u -- flag )  compare 0= ;

t{ 1e 2e 3e frot fswap fover fdup fdrop fdepth -> 4 2e 1e 3e 1e }t
t{ 7e 2e f- 3e f* 2e f/ 0.5e f+ fnegate -> -8e }t
t{ -2.5e floor -2.5e ftrunc -2.5e fround 3.5e fround -> -3e -2e -2e 4e }t
t{ 1e 2e f<  2e 2e f<  -0e f0=  -0e f0<  0e 0e f/ fdup f= -> true false true false false }t
t{ 1e 2e fmax 1e 2e fmin -4e fabs fsqrt -> 2e 1e 2e }t
t{ 0e -0e 0e f~  1e 1.05e 0.1e f~  100e 101e -0.01e f~  100e 110e -0.01e f~ -> false true true false }t
t{ 2e 10e f**  0e falog  1e fln  0e fexp  0e fsincos -> 1024e 1e 0e 1e 0e 1e }t
t{ 0e -1e fatan2  1e fatan 4e f* -> pi pi }t

t{ -3. d>f  0 1 d>f  1 $4000000000000000 d>f -> -3e 18446744073709551616e 85070591730234615865843651857942052864e }t
t{ -2.9e f>d  18446744073709551616e f>d -> -2. 0 1 }t

fvariable v  create single 1 sfloats allot  align
t{ 1.25e v f!  v f@  v df@  0.1e single sf!  single sf@ -> 1.25e 1.25e 0.100000001490116119384765625e }t
t{ 3 floats  1 faligned  1 sfaligned  8 float+  8 sfloat+ -> 24 8 4 16 12 }t
2.5e fconstant half-five
: compiled ( F: -- r r )  half-five [ 1e 4e f/ ] fliteral ;
t{ compiled -> 2.5e 0.25e }t

\ Text is rounded correctly, however long it is.
t{ s" 1.5" >float  s" -1+2" >float  s" 1d-1" >float  s"  " >float -> true true true true 1.5e -100e 0.1e 0e }t
t{ s" 1.5x" >float  s" e5" >float  s" 1e 5" >float -> false false false }t
: bits ( -- x ) ( F: r -- )  v f! v @ ;
t{ 0.1e bits  1e23 bits -> $3FB999999999999A $44B52D02C7E14AF6 }t
t{ 9007199254740993e bits  9007199254740993.000000000000000000001e bits -> $4340000000000000 $4340000000000001 }t
t{ 2.2250738585072011e-308 bits  4.9e-324 bits  2.4e-324 bits -> $FFFFFFFFFFFFF 1 0 }t
t{ 1.7976931348623157e308 bits  1.8e308 bits -> $7FEFFFFFFFFFFFFF $7FF0000000000000 }t
t{ -999.96e pad 4 represent  pad 4 s" 1000" same -> 4 true true true }t
t{ 0.1e pad 17 represent  pad 17 s" 10000000000000001" same -> 0 false true true }t

\ In hex the same text is an integer.
t{ hex 1e 2E5 decimal -> 30 741 }t

: fail ( F: r -- )  fdrop 1e 2e 3e 1 throw ;
t{ 5e 6e ' fail catch fdrop -> 1 5e }t

1e f. 1234.5e f. 0.00125e f. 1e20 f. -0.5e f. cr
5 set-precision  1e 3e f/ fdup f. fdup fs. fe.  12345.678e fdup fs. fe.  precision . cr
3.14159e 8 2 1 f.rdp  -0.5e 8 3 1 f.rdp  1e12 8 2 1 f.rdp cr
