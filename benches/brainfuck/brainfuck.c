/* A Brainfuck interpreter that first joins each run of + and -, or of > and <, into one
   instruction. Its program prints 3 to the power 1600, keeping a decimal digit in every six cells. */
#include <stdio.h>

static const char source[] =
    ">>>>>>>>+>+<<<<<<<<<++++++++++++++++++++++++++++++++++++++++"
    "[>++++++++++++++++++++++++++++++++++++++++[>>>>>>>"
    "[>[->+++<]>>++++++++++<[-<+>>->+<[>-]>"
    "[-<<<[-]>>++++++++++>>>[-]+>>+<<<]<<<]>[-]>>>]"
    "<<<<<<[<<<<<<]<-]<-]>>>>>>>>[>>>>>>]<<<<<<"
    "[>>++++++[-<++++++++>]<.<<<<<<<]++++++++++.";

/* The amount is what to add, how far to move, or how far to jump. */
static struct instruction {
    int kind, amount;
} program[1024], *last = program;
static unsigned char tape[30000];

static void append(int kind, int amount) {
    *++last = (struct instruction){kind, amount};
}

static void extend(int kind, int amount) {
    if (last->kind == kind)
        last->amount += amount;
    else
        append(kind, amount);
}

static void compile(void) {
    struct instruction *open[64];
    int depth = 0;
    for (const char *c = source; *c; c++) {
        switch (*c) {
        case '+': extend('+', 1); break;
        case '-': extend('+', -1); break;
        case '>': extend('>', 1); break;
        case '<': extend('>', -1); break;
        case '.': append('.', 0); break;
        case '[': append('[', 0); open[depth++] = last; break;
        case ']':
            depth--;
            append(']', open[depth] - last - 1);
            open[depth]->amount = -last->amount;
            break;
        }
    }
}

static void run(void) {
    unsigned char *head = tape;
    for (struct instruction *pc = program + 1; pc->kind; pc++) {
        switch (pc->kind) {
        case '>': head += pc->amount; break;
        case '+': *head += pc->amount; break;
        case ']': if (*head) pc += pc->amount; break;
        case '[': if (!*head) pc += pc->amount; break;
        case '.': putchar(*head); break;
        }
    }
}

int main(void) {
    compile();
    run();
}
