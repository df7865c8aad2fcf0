/* A host that forbids executable memory runs a hot guest loop, which is then interpreted.
 *
 * The status is 77 if the kernel has no PR_SET_MDWE.
 */
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>

#include "bootlace.h"

#ifndef PR_SET_MDWE
#define PR_SET_MDWE 65
#define PR_MDWE_REFUSE_EXEC_GAIN 1
#endif

static bool sums(uint32_t strategy)
{
    const char *text = ": sum 0 swap 0 do i + loop ;";
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    BootlaceModule *module = NULL;
    BootlaceInstance *guest = NULL;
    BootlaceError *error;
    int64_t sum = 0;
    if ((error = bootlace_module_new(engine, "forth", "a", text, strlen(text), &module)) ||
        (error = bootlace_instance_new(module, BOOTLACE_UNSET, BOOTLACE_UNSET, &guest)) ||
        (error = bootlace_run(guest)) ||
        (error = bootlace_call(guest, "sum", (int64_t[]){3000000}, 1)))
        printf("%s\n", bootlace_error_message(error));
    else if (bootlace_results(guest, &sum, 1) != 1 || sum != 4499998500000)
        printf("the sum is wrong: %lld\n", (long long)sum);
    bootlace_error_free(error);
    bootlace_instance_free(guest);
    bootlace_module_free(module);
    bootlace_engine_free(engine);
    return sum == 4499998500000;
}

int main(void)
{
    if (prctl(PR_SET_MDWE, (long)PR_MDWE_REFUSE_EXEC_GAIN, 0L, 0L, 0L)) {
        perror("PR_SET_MDWE, which needs Linux 6.3");
        return 77;
    }
    if (!sums(BOOTLACE_INTERPRETER) || !sums(BOOTLACE_AUTO) || !sums(BOOTLACE_JIT))
        return 1;
    puts("ok");
    return 0;
}
