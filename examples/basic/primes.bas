10 rem The primes below 1000, by the sieve of Eratosthenes, twelve to a row.
20 dim c(999)
25 n=0
30 p=2
40 if c(p) goto 90
50 gosub 200
60 if n-n/12*12 print " ";
70 if n-n/12*12 goto 90
80 print
90 p=p+1
100 if p-1000 goto 40
110 print n;" primes"
120 end

200 rem Prints and counts the prime p, and marks its multiples.
210 print p;
220 n=n+1
230 m=p+p
240 rem There is no "less than", but m/1000 is 0 while m is below 1000.
250 if m/1000 return
260 c(m)=1
270 m=m+p
280 goto 250
