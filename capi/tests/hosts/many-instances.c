/* A host keeps 30,000 instances alive, and each runs native code. It needs about 1 GB.
 *
 * At the kernel's limit on mappings, code is interpreted or bootlace_instance_new gives an error.
 */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "bootlace.h"

enum { COUNT = 30000 };

static BootlaceInstance *guests[COUNT];

int main(void)
{
    const char *text = "sum: 0 >< @' >< 3 + >< -- . ^ .";
    BootlaceEngine *engine = bootlace_engine_new(BOOTLACE_JIT);
    BootlaceModule *module;
    alarm(60);
    bootlace_engine_code_limit(engine, 1 << 16);
    if (bootlace_module_new(engine, "comun", "a", text, strlen(text), &module))
        return 2;
    int made = 0;
    for (; made < COUNT; made++) {
        if (made % 5000 == 0)
            fprintf(stderr, "%d instances\n", made);
        BootlaceError *error = bootlace_instance_new(module, 1 << 16, 256, &guests[made]);
        if (error) {
            /* A refusal is a proper answer. */
            fprintf(stderr, "instance %d: %s\n", made, bootlace_error_message(error));
            bootlace_error_free(error);
            break;
        }
        int64_t sum = 0;
        if ((error = bootlace_run(guests[made])) ||
            (error = bootlace_call(guests[made], "sum", (int64_t[]){100}, 1)) ||
            bootlace_results(guests[made], &sum, 1) != 1 || sum != 300) {
            printf("instance %d: %s\n", made, error ? bootlace_error_message(error) : "wrong sum");
            return 1;
        }
    }
    if (made < 10000) {
        printf("only %d instances\n", made);
        return 1;
    }
    while (made > 0)
        bootlace_instance_free(guests[--made]);
    bootlace_module_free(module);
    bootlace_engine_free(engine);
    puts("ok");
    return 0;
}
