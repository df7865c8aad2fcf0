/* Multiplies ROUNDS pairs of N by N matrices, stored by rows. */
#include <stdio.h>

#define ROUNDS 600
#define N 100

static int a[N * N], b[N * N], c[N * N];

static void fill(int round) {
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            a[i * N + j] = (i * j + round) % 19;
            b[i * N + j] = (i + 3 * j + round) % 17;
        }
    }
}

static void multiply(void) {
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            int sum = 0;
            for (int k = 0; k < N; k++)
                sum += a[i * N + k] * b[k * N + j];
            c[i * N + j] = sum;
        }
    }
}

int main(void) {
    int checksum = 0;
    for (int round = 0; round < ROUNDS; round++) {
        fill(round);
        multiply();
        for (int i = 0; i < N * N; i++)
            checksum = (checksum * 31 + c[i]) & 65535;
    }
    printf("%d\n", checksum);
}
