/* A Brainfuck interpreter. Its program reads INPUT, then writes how many divisors each number
   from INPUT down to 1 has. What it writes goes into the checksum. */
#include <stdio.h>

#define INPUT 230

static const char program[] = ",[[->+>>>+<<<<]>>>>[-<<<<+>>>>]<<<[<[->>>+>+<<<<]>>>>[-<<<<+>>>>]"
                              "<[->>>+<[>-]>[-<<<<<[->>>+>+<<<<]>>>[-<<<+>>>]>>>]<<-<<]"
                              ">>>+<[>-]>[-<<<<+>>>>>]<<[-]<<<<-]>.[-]<<-]";
static int partner[1024];
static unsigned char tape[30000];

static void match_brackets(void) {
    int open[64], depth = 0;
    for (int pc = 0; program[pc]; pc++) {
        if (program[pc] == '[') {
            open[depth++] = pc;
        } else if (program[pc] == ']') {
            partner[pc] = open[--depth];
            partner[partner[pc]] = pc;
        }
    }
}

static int run(void) {
    int head = 0, checksum = 0;
    for (int pc = 0; program[pc]; pc++) {
        switch (program[pc]) {
        case '>': head++; break;
        case '<': head--; break;
        case '+': tape[head]++; break;
        case '-': tape[head]--; break;
        case '[': if (!tape[head]) pc = partner[pc]; break;
        case ']': if (tape[head]) pc = partner[pc]; break;
        case '.': checksum = (checksum * 31 + tape[head]) & 65535; break;
        case ',': tape[head] = INPUT; break;
        }
    }
    return checksum;
}

int main(void) {
    match_brackets();
    printf("%d\n", run());
}
