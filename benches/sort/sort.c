/* Sorts ROUNDS arrays of N random numbers with quicksort. */
#include <stdio.h>

#define ROUNDS 500
#define N 10000

static int items[N];
static int seed = 1;

/* From 0 to 16383. */
static int next_random(void) {
    seed = (seed * 25173 + 13849) & 65535;
    return seed / 4;
}

static void quicksort(int low, int high) {
    int pivot = items[(low + high) / 2];
    int i = low, j = high;
    while (i <= j) {
        while (items[i] < pivot)
            i++;
        while (items[j] > pivot)
            j--;
        if (i <= j) {
            int item = items[i];
            items[i++] = items[j];
            items[j--] = item;
        }
    }
    if (low < j)
        quicksort(low, j);
    if (i < high)
        quicksort(i, high);
}

int main(void) {
    int checksum = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < N; i++)
            items[i] = next_random();
        quicksort(0, N - 1);
        for (int i = 0; i < N; i++)
            checksum = (checksum * 31 + items[i]) & 65535;
    }
    printf("%d\n", checksum);
}
