/* Runs a comun script that calls C, calls back into it, and stops it when it runs too long.
 *
 *   cargo build --release -p bootlace-capi
 *   cc -Icapi/include capi/examples/embed.c target/release/libbootlace_capi.a -lm -o embed
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bootlace.h"

static const char SCRIPT[] =
    "total: price * .\n" /* count item -- cost */
    "spin: @@ . .\n"
    "0 \"the shop is open\" --> 10 ->\n";

static const char *price(BootlaceCaller *caller, void *user, const int64_t *args, int64_t *results)
{
    const int64_t *prices = user;
    (void)caller;
    if (args[0] < 0 || args[0] > 2)
        return "no such item";
    results[0] = prices[args[0]];
    return NULL;
}

static bool write_to(void *file, const uint8_t *bytes, size_t len)
{
    return fwrite(bytes, 1, len, file) == len;
}

static void must(BootlaceError *error)
{
    if (error) {
        fprintf(stderr, "%s\n", bootlace_error_message(error));
        exit(1);
    }
}

static void show(BootlaceError *error)
{
    puts(error ? bootlace_error_message(error) : "no error");
    bootlace_error_free(error);
}

int main(void)
{
    int64_t prices[] = {5, 14, 30}, cost;
    BootlaceModule *module;
    BootlaceInstance *shop;

    BootlaceEngine *engine = bootlace_engine_new(BOOTLACE_AUTO);
    must(bootlace_engine_function(engine, "price", 1, 1, price, prices));
    must(bootlace_module_new(engine, "comun", "shop.cmn", SCRIPT, strlen(SCRIPT), &module));
    must(bootlace_instance_new(module, 1 << 20, BOOTLACE_UNSET, &shop));
    bootlace_set_io(shop, NULL, write_to, stdout);
    bootlace_set_fuel(shop, 1000000);
    must(bootlace_run(shop));

    must(bootlace_call(shop, "total", (int64_t[]){3, 1}, 2));
    if (bootlace_results(shop, &cost, 1) == 1)
        printf("three of item 1 cost %" PRId64 "\n", cost);
    show(bootlace_call(shop, "total", (int64_t[]){3, 9}, 2));
    show(bootlace_call(shop, "spin", NULL, 0));

    bootlace_instance_free(shop);
    bootlace_module_free(module);
    bootlace_engine_free(engine);
    return 0;
}
