/* The Nth Fibonacci number, by the doubly recursive definition. */
#include <stdio.h>

#define N 41

static int fib(int n) {
    if (n < 2)
        return n;
    return fib(n - 1) + fib(n - 2);
}

int main(void) {
    printf("%d\n", fib(N));
}
