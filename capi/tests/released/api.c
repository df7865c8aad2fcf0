/* Uses every function of the header, on every engine. */
#undef NDEBUG
#include <assert.h>
#include <string.h>

#include "bootlace.h"

static uint32_t strategy;

/* Checks an error's class and a part of its message, and frees it. */
static bool fails(BootlaceError *error, BootlaceErrorKind kind, const char *text)
{
    bool so = error && bootlace_error_kind(error) == kind && strstr(bootlace_error_message(error), text);
    bootlace_error_free(error);
    return so;
}

/* address -- byte: gives the byte there, and replaces it with the instance's own. */
static const char *exchange(BootlaceCaller *caller, void *calls, const int64_t *args, int64_t *results)
{
    uint8_t byte;
    BootlaceError *error = bootlace_caller_read_memory(caller, (uint64_t)args[0], &byte, 1);
    if (error) {
        bootlace_error_free(error);
        return "bad address";
    }
    assert(!bootlace_caller_write_memory(caller, (uint64_t)args[0], bootlace_caller_data(caller), 1));
    results[0] = byte;
    ++*(int *)calls;
    return NULL;
}

static int exchanges;

static BootlaceInstance *instance_of(const char *language, const char *text)
{
    BootlaceModule *module;
    BootlaceInstance *instance;
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    bootlace_engine_code_limit(engine, 1 << 16);
    assert(!bootlace_engine_function(engine, "exchange", 1, 1, exchange, &exchanges));
    assert(!bootlace_module_new(engine, language, "a", text, strlen(text), &module));
    bootlace_engine_free(engine);
    assert(!bootlace_instance_new(module, BOOTLACE_UNSET, 100, &instance));
    bootlace_module_free(module);
    return instance;
}

static void host_functions_reach_memory_and_traps_have_frames(void)
{
    BootlaceInstance *a = instance_of("zerostrap", "#inner exchange ;\n#outer inner 7 ;");
    char own = 'y', bytes[2];
    int64_t results[2] = {0, -1};
    bootlace_set_data(a, &own);
    assert(!bootlace_run(a));
    assert(!bootlace_write_memory(a, 100, "ox", 2));
    exchanges = 0;
    assert(!bootlace_call(a, "outer", (int64_t[]){101}, 1) && exchanges == 1);
    assert(bootlace_results(a, NULL, 0) == 2);
    assert(bootlace_results(a, results, 1) == 2 && results[0] == 'x' && results[1] == -1);
    assert(!bootlace_read_memory(a, 100, bytes, 2) && !memcmp(bytes, "oy", 2));
    assert(fails(bootlace_read_memory(a, 1u << 30, bytes, 2), BOOTLACE_ERROR_KIND_ACCESS, "range"));
    assert(fails(bootlace_call(a, "none", NULL, 0), BOOTLACE_ERROR_KIND_ACCESS, "`none`"));

    BootlaceFrame frame;
    BootlaceError *trap = bootlace_call(a, "outer", (int64_t[]){-1}, 1);
    assert(bootlace_error_frame(trap, 0, &frame) && frame.line == 1 && frame.column == 8);
    assert(bootlace_error_frame(trap, 1, &frame) && frame.line == 2);
    assert(!strcmp(frame.file, "a") && !strcmp(frame.function, "inner"));
    assert(!bootlace_error_frame(trap, 2, &frame));
    assert(fails(trap, BOOTLACE_ERROR_KIND_TRAP, "a:1:8: host function `exchange` failed: bad"));
    bootlace_instance_free(a);
}

static void limits_stop_a_run_and_it_goes_on(void)
{
    BootlaceInstance *a = instance_of("basic", "10 if q goto 30\n20 goto 10\n30 r=q*2");
    BootlaceInterrupt *handle = bootlace_interrupt_new(a);
    int64_t r;
    bootlace_set_fuel(a, 5000);
    assert(fails(bootlace_run(a), BOOTLACE_ERROR_KIND_OUT_OF_FUEL, "") && bootlace_fuel(a) == 0);
    bootlace_set_fuel(a, BOOTLACE_UNSET);
    assert(bootlace_fuel(a) == BOOTLACE_UNSET);
    bootlace_set_timeout(a, 1);
    assert(fails(bootlace_run(a), BOOTLACE_ERROR_KIND_TIMED_OUT, ""));
    bootlace_set_timeout(a, BOOTLACE_UNSET);
    bootlace_interrupt(handle);
    assert(fails(bootlace_run(a), BOOTLACE_ERROR_KIND_INTERRUPTED, ""));
    assert(!bootlace_set_variable(a, "q", -21) && !bootlace_run(a));
    assert(!bootlace_variable(a, "r", &r) && r == -42);
    assert(fails(bootlace_call(a, "30", NULL, 0), BOOTLACE_ERROR_KIND_EXITED, ""));
    bootlace_instance_free(a);
    bootlace_interrupt(handle);
    bootlace_interrupt_free(handle);
}

static ptrdiff_t give(void *byte, uint8_t *buffer, size_t len)
{
    assert(len > 0);
    buffer[0] = *(uint8_t *)byte;
    return buffer[0] ? 1 : -1;
}

static bool take(void *byte, const uint8_t *bytes, size_t len)
{
    *(uint8_t *)byte = bytes[len - 1];
    return bytes[len - 1] != 0;
}

static void input_and_output_are_callbacks(void)
{
    BootlaceInstance *a = instance_of("comun", "next: <- ++ -> .");
    uint8_t byte = 254;
    bootlace_set_io(a, give, take, &byte);
    assert(!bootlace_run(a) && !bootlace_call(a, "next", NULL, 0) && byte == 255);
    assert(fails(bootlace_call(a, "next", NULL, 0), BOOTLACE_ERROR_KIND_IO, "write"));
    assert(fails(bootlace_call(a, "next", NULL, 0), BOOTLACE_ERROR_KIND_IO, "read"));
    bootlace_instance_free(a);
}

static void forth_takes_more_text(void)
{
    BootlaceInstance *a = instance_of("forth", "create byte 6 c,");
    uint8_t own = 7;
    int64_t product;
    bootlace_set_data(a, &own);
    assert(!bootlace_run(a) && !bootlace_eval(a, "byte exchange byte c@ *"));
    assert(bootlace_results(a, &product, 1) == 1 && product == 42);
    assert(fails(bootlace_eval(a, "1 none"), BOOTLACE_ERROR_KIND_TRAP, "<eval>:1:3: undefined"));
    bootlace_instance_free(a);
}

static void bad_requests_are_errors(void)
{
    const char include[] = "~\"examples/comun/hello.cmn\"";
    BootlaceModule *module;
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    BootlaceError *error = bootlace_module_new(engine, "comun", "a", include, strlen(include), &module);
    assert(fails(error, BOOTLACE_ERROR_KIND_COMPILE, "a:1:1: cannot include") && !module);
    assert(!bootlace_engine_grant_folder(engine, "."));
    assert(!bootlace_module_new(engine, "comun", "a", include, strlen(include), &module));
    bootlace_module_free(module);

    error = bootlace_module_new(engine, "cobol", "a", NULL, 0, &module);
    assert(fails(error, BOOTLACE_ERROR_KIND_SETUP, "`cobol`"));
    error = bootlace_engine_function(engine, "f", BOOTLACE_MAX_CELLS + 1, 0, exchange, NULL);
    assert(fails(error, BOOTLACE_ERROR_KIND_SETUP, "at most 16"));
    assert(fails(bootlace_engine_grant_folder(engine, "\xff"), BOOTLACE_ERROR_KIND_SETUP, "UTF-8"));
    assert(!bootlace_engine_new(3));
    bootlace_engine_free(engine);
    bootlace_module_free(NULL);
}

int main(void)
{
    for (strategy = BOOTLACE_AUTO; strategy <= BOOTLACE_INTERPRETER; strategy++) {
        host_functions_reach_memory_and_traps_have_frames();
        limits_stop_a_run_and_it_goes_on();
        input_and_output_are_callbacks();
        forth_takes_more_text();
        bad_requests_are_errors();
    }
    return 0;
}
