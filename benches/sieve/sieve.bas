10 rem Counts the primes below 16000 with the sieve of Eratosthenes, n times.
20 n=13000
30 dim c(15999)
40 gosub 100
50 s=s*31+p+r
60 r=r+1
70 if r-n goto 40
80 print s
90 end

100 rem Sets p to the number of primes. c(i) is 1 if i is composite.
110 i=0
120 c(i)=0
130 i=i+1
140 if i-16000 goto 120
150 p=0
160 i=2
170 if c(i) goto 240
180 p=p+1
190 j=i+i
200 if j/16000 goto 240
210 c(j)=1
220 j=j+i
230 goto 200
240 i=i+1
250 if i-16000 goto 170
260 return
