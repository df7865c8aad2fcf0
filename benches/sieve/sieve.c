/* Counts the primes below LIMIT with the sieve of Eratosthenes, ROUNDS times. */
#include <stdio.h>

#define ROUNDS 13000
#define LIMIT 16000

static unsigned char composite[LIMIT];

static int count_primes(void) {
    for (int i = 0; i < LIMIT; i++)
        composite[i] = 0;
    int count = 0;
    for (int i = 2; i < LIMIT; i++) {
        if (!composite[i]) {
            count++;
            for (int j = i + i; j < LIMIT; j += i)
                composite[j] = 1;
        }
    }
    return count;
}

int main(void) {
    int checksum = 0;
    for (int round = 0; round < ROUNDS; round++)
        checksum = (checksum * 31 + count_primes() + round) & 65535;
    printf("%d\n", checksum);
}
