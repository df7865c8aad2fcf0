/* Generates LENGTH bytes of names, numbers, strings, operators and comments, then splits them
   into tokens ROUNDS times. Prints the number of tokens and a checksum of their values. */
#include <stdio.h>

#define ROUNDS 130
#define LENGTH 1000000

static unsigned char text[LENGTH + 64];
static int end;
static unsigned seed = 1;
static int tokens, checksum;

/* From 0 to n - 1. */
static int below(int n) {
    seed = (seed * 69069 + 1) & 2147483647;
    return seed / 65536 % n;
}

static void put(int c) {
    text[end++] = c;
}

/* From 1 to `most` characters, each one of the `choices` that start at `first`. */
static void put_run(int most, int first, int choices) {
    for (int n = below(most) + 1; n > 0; n--)
        put(first + below(choices));
}

static void generate(void) {
    while (end < LENGTH) {
        int kind = below(16);
        if (kind < 7) {
            put_run(10, 'a', 26);
        } else if (kind < 10) {
            put_run(4, '0', 10);
        } else if (kind < 14) {
            put_run(2, '(', 8);
        } else if (kind == 14) {
            put('"');
            put_run(20, '#', 90);
            put('"');
        } else {
            put('#');
            put_run(40, ' ', 95);
            put('\n');
        }
        if (below(4) != 0)
            put(' ');
    }
}

static int is_letter(int c) {
    return c >= 'a' && c <= 'z';
}

static int is_digit(int c) {
    return c >= '0' && c <= '9';
}

static void token(int kind, int value) {
    tokens++;
    checksum = (checksum * 31 + value * 4 + kind) & 65535;
}

static void scan(void) {
    int at = 0;
    while (text[at] != 0) {
        int c = text[at], value = 0;
        if (c <= ' ') {
            at++;
        } else if (is_letter(c)) {
            while (is_letter(text[at]) || is_digit(text[at]))
                value = (value * 33 + text[at++]) & 65535;
            token(0, value);
        } else if (is_digit(c)) {
            while (is_digit(text[at]))
                value = (value * 10 + text[at++] - '0') & 65535;
            token(1, value);
        } else if (c == '"') {
            for (at++; text[at] != '"'; at++)
                value++;
            at++;
            token(2, value);
        } else if (c == '#') {
            while (text[at] != '\n')
                at++;
        } else {
            at++;
            token(3, c);
        }
    }
}

int main(void) {
    generate();
    for (int round = 0; round < ROUNDS; round++)
        scan();
    printf("%d\n%d\n", tokens, checksum);
}
