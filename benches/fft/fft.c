/* Takes the Fourier transform of ROUNDS signals of N points in place, and sums weighted powers. */
#include <math.h>
#include <stdio.h>

#define ROUNDS 5000
#define N 4096

static double re[N], im[N], cosines[N / 2], sines[N / 2];

static void tabulate(void) {
    for (int i = 0; i < N / 2; i++) {
        double angle = -2 * 3.141592653589793 * i / N;
        cosines[i] = cos(angle);
        sines[i] = sin(angle);
    }
}

static void fill(int round) {
    for (int i = 0; i < N; i++) {
        re[i] = (i * i + round) & 15;
        im[i] = (i + round) & 3;
    }
}

static void exchange(double *a, double *b) {
    double t = *a;
    *a = *b;
    *b = t;
}

/* Puts each point at the index that has its own bits in reverse. */
static void shuffle(void) {
    for (int i = 1, j = 0; i < N; i++) {
        int bit = N / 2;
        for (; j & bit; bit >>= 1)
            j ^= bit;
        j ^= bit;
        if (i < j) {
            exchange(&re[i], &re[j]);
            exchange(&im[i], &im[j]);
        }
    }
}

static void butterfly(int a, int b, int turn) {
    double x = re[b] * cosines[turn] - im[b] * sines[turn];
    double y = re[b] * sines[turn] + im[b] * cosines[turn];
    re[b] = re[a] - x;
    im[b] = im[a] - y;
    re[a] += x;
    im[a] += y;
}

static void transform(void) {
    shuffle();
    for (int half = 1, stride = N / 2; half < N; half *= 2, stride /= 2)
        for (int start = 0; start < N; start += 2 * half)
            for (int i = 0; i < half; i++)
                butterfly(start + i, start + i + half, i * stride);
}

int main(void) {
    double sum = 0;
    tabulate();
    for (int round = 0; round < ROUNDS; round++) {
        fill(round);
        transform();
        for (int i = 0; i < N; i++)
            sum += (re[i] * re[i] + im[i] * im[i]) * i;
    }
    printf("%ld\n", (long)(sum / 1e9));
}
