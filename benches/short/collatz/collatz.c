/* Adds up the Collatz steps of the numbers from 250 down: warm, but over too soon to be hot. */
#include <stdio.h>

static int steps(int n) {
    int count = 0;
    for (; n != 1; count++)
        n = n % 2 ? 3 * n + 1 : n / 2;
    return count;
}

int main(void) {
    int total = 0;
    for (int n = 250; n > 0; n--)
        total += steps(n);
    printf("%d\n", total);
}
