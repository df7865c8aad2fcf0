/* Adds up the escape times of a SIZE by SIZE picture of the Mandelbrot set, in fixed point. */
#include <stdio.h>

#define SIZE 1600
#define MAX_STEPS 255
#define ONE 4096

/* 2xy is found as (x+y)^2 - x^2 - y^2, so that no negative number is divided. */
static int escape_time(int cx, int cy) {
    int x = 0, y = 0, steps = 0;
    while (steps < MAX_STEPS) {
        int xx = x * x / ONE, yy = y * y / ONE;
        if (xx + yy > 4 * ONE)
            break;
        y = (x + y) * (x + y) / ONE - xx - yy + cy;
        x = xx - yy + cx;
        steps++;
    }
    return steps;
}

int main(void) {
    int total = 0;
    for (int row = 0; row < SIZE; row++) {
        int cy = row * 3 * ONE / SIZE - 3 * ONE / 2;
        for (int column = 0; column < SIZE; column++)
            total += escape_time(column * 3 * ONE / SIZE - 2 * ONE, cy);
    }
    printf("%d\n", total);
}
