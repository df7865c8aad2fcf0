/* Uses the functions that api.c does not, on every engine. */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "bootlace.h"

static uint32_t strategy;

/* Checks a part of an error's message, and frees it. */
static bool fails(BootlaceError *error, const char *text)
{
    bool so = error && strstr(bootlace_error_message(error), text);
    if (error && !so)
        fprintf(stderr, "%s\n", bootlace_error_message(error));
    bootlace_error_free(error);
    return so;
}

/* Checks a buffer's text, and frees it. */
static bool holds(BootlaceBuffer buffer, const char *text)
{
    bool so = strstr(buffer.bytes, text);
    bootlace_buffer_free(buffer);
    return so;
}

static void count(void *counter)
{
    ++*(int *)counter;
}

static BootlaceModule *module_of(BootlaceEngine *engine, const char *language, const char *text)
{
    BootlaceModule *module;
    assert(!bootlace_module_new(engine, language, "a", text, strlen(text), &module));
    bootlace_engine_free(engine);
    return module;
}

static BootlaceInstance *loaded(BootlaceEngine *engine, const char *language, const char *text)
{
    BootlaceModule *module = module_of(engine, language, text);
    BootlaceInstance *instance;
    assert(!bootlace_instance_new(module, 1 << 20, 1000, &instance) && !bootlace_run(instance));
    bootlace_module_free(module);
    return instance;
}

static BootlaceFunction find(BootlaceInstance *instance, const char *name)
{
    BootlaceFunction function;
    assert(!bootlace_function(instance, name, &function));
    return function;
}

/* The cell on top after some Forth. */
static int64_t top(BootlaceInstance *instance, const char *text)
{
    int64_t results[8];
    assert(!bootlace_eval(instance, text));
    return results[bootlace_results(instance, results, 8) - 1];
}

/* text cell -- text, from a buffer that is gone when it returns. */
static BootlaceError *label(BootlaceCaller *caller, void *user, const BootlaceValue *args)
{
    char text[40];
    (void)user;
    snprintf(text, sizeof text, "%s %d", args[0].bytes, (int)args[1].cell);
    BootlaceValue result = args[1].cell ? bootlace_text(text) : bootlace_cell(0);
    return args[1].cell < 0 ? NULL : bootlace_caller_return(caller, &result, 1);
}

static void values_pass_both_ways(const char *language, const char *text)
{
    int destroyed = 0;
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    assert(fails(bootlace_engine_typed_function(engine, "f", "x", "", label, &destroyed, count), "`x`"));
    assert(!bootlace_engine_typed_function(engine, "label", "tc", "t", label, &destroyed, count));
    BootlaceInstance *a = loaded(engine, language, text);
    BootlaceFunction go = find(a, "go");
    BootlaceValue args[] = {bootlace_bytes("\0\xff", 2), bootlace_text("né"), bootlace_cell(7)}, out[2];
    assert(!bootlace_invoke(a, go, args, 3, "bt", out));
    assert(out[0].len == 2 && !memcmp(out[0].bytes, "\0\xff", 3) && !strcmp(out[1].bytes, "né 7"));
    args[1] = out[1];
    assert(!bootlace_invoke(a, go, args + 1, 2, "t", out) && !strcmp(out[0].bytes, "né 7 7"));
    assert(fails(bootlace_results_as(a, "", NULL), "not 0"));
    args[1] = bootlace_text(""), args[2].cell = 0;
    assert(fails(bootlace_invoke(a, go, args + 1, 2, "t", out), "not the results that it declares"));
    args[2].cell = -1;
    assert(fails(bootlace_invoke(a, go, args + 1, 2, "t", out), "has not given its results"));
    assert(destroyed == 1);
    bootlace_instance_free(a);
    assert(destroyed == 2);
}

/* n -- n: calls `down` with n - 1, and fails with its own error at 0. */
static const char *descend(BootlaceCaller *caller, void *user, const int64_t *args, int64_t *results)
{
    BootlaceFunction down;
    BootlaceValue less = bootlace_cell(args[0] - 1);
    results[0] = 0;
    if (args[0] == 0)
        return bootlace_caller_fail(caller, bootlace_error_new("the bottom", -77, user, count));
    assert(!bootlace_caller_function(caller, "down", &down));
    return bootlace_caller_fail(caller, bootlace_caller_invoke(caller, down, &less, 1, "c", &less));
}

static void errors_come_back_through_callbacks(void)
{
    int destroyed = 0;
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    bootlace_engine_callback_depth(engine, 5);
    assert(!bootlace_engine_function_owned(engine, "descend", 1, 1, descend, &destroyed, count));
    BootlaceInstance *a = loaded(engine, "forth", ": down descend ; : deep recurse 1 ;");
    BootlaceError *error = bootlace_call_function(a, find(a, "down"), (int64_t[]){5}, 1);
    assert(bootlace_error_trap_kind(error) == BOOTLACE_TRAP_KIND_HOST);
    assert(bootlace_error_throw_code(error) == -77 && bootlace_error_user(error) == &destroyed);
    assert(destroyed == 0 && fails(error, "`descend` failed: the bottom") && destroyed == 1);
    assert(top(a, "3 ' down catch") == -77 && destroyed == 2);
    assert(top(a, "6 ' down catch") == -5 && top(a, "' descend catch") == -4);
    error = bootlace_call(a, "deep", NULL, 0);
    assert(bootlace_error_trap_kind(error) == BOOTLACE_TRAP_KIND_STACK_FULL);
    assert(bootlace_error_omitted_frames(error) > 900 && !bootlace_error_user(error));
    bootlace_error_free(error);
    error = bootlace_call(a, "none", NULL, 0);
    assert(bootlace_error_trap_kind(error) == BOOTLACE_TRAP_KIND_NONE && fails(error, "none"));
    bootlace_instance_free(a);
    assert(destroyed == 3);
}

/* address token -- size ( F: r -- r ) */
static BootlaceError *poke(BootlaceCaller *caller, void *user, const BootlaceValue *args)
{
    BootlaceValue more[2];
    BootlaceFunction word;
    const uint8_t *view;
    uint8_t *bytes;
    int64_t cell;
    (void)user;
    assert(!bootlace_caller_pop(caller, "cf", more));
    uint64_t address = (uint64_t)more[0].cell;
    assert(!bootlace_caller_write_cell(caller, address, 0x100));
    assert(!bootlace_caller_memory_mut(caller, address, 1, &bytes));
    bytes[0] = 2;
    assert(!bootlace_caller_memory(caller, address, 2, &view) && view[1] == 1);
    assert(!bootlace_caller_read_cell(caller, address, &cell) && cell == 0x102);
    assert(!bootlace_caller_function_at(caller, args[0].cell, &word));
    assert(!bootlace_caller_invoke(caller, word, more + 1, 1, "f", more + 1));
    bootlace_caller_print(caller, "!\n", 2);
    more[0] = bootlace_cell((int64_t)bootlace_caller_memory_extent(caller).size);
    return bootlace_caller_push(caller, more, 2);
}

static bool keep(void *text, const uint8_t *bytes, size_t len)
{
    strncat(text, (const char *)bytes, len);
    return true;
}

static void memory_is_reached_in_place(void)
{
    char output[8] = "";
    BootlaceValue out[2];
    BootlaceFunction word;
    const uint8_t *view;
    uint8_t *bytes;
    int64_t cell;
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    assert(!bootlace_engine_typed_function(engine, "poke", "c", "", poke, NULL, NULL));
    BootlaceInstance *a = loaded(engine, "forth", "variable v");
    bootlace_set_io(a, NULL, keep, output);
    assert(!bootlace_eval(a, "v 9e ' fsqrt poke") && !bootlace_results_as(a, "cf", out));
    assert(out[0].cell == 1 << 20 && out[1].real == 3 && !strcmp(output, "!\n"));
    BootlaceExtent extent = bootlace_memory_extent(a);
    assert(extent.end - extent.start == extent.size && extent.size == 1 << 20);
    uint64_t v = (uint64_t)top(a, "v");
    assert(!bootlace_memory(a, extent.start, extent.size, &view) && view[v - extent.start] == 2);
    assert(!bootlace_write_cell(a, v, -1) && !bootlace_memory_mut(a, v, 1, &bytes));
    bytes[0] = 0;
    assert(!bootlace_read_cell(a, v, &cell) && cell == -256);
    assert(fails(bootlace_memory_mut(a, 0, 1, &bytes), "out of range"));
    assert(!bootlace_function_at(a, top(a, "' fnegate"), &word));
    out[0] = bootlace_float(1.5);
    assert(!bootlace_invoke(a, word, out, 1, "f", out) && out[0].real == -1.5);
    bootlace_instance_free(a);
}

static uint64_t noon(void *user)
{
    (void)user;
    return 12 * 3600 * UINT64_C(1000000);
}

static void snapshots_are_isolated_and_repeatable(void)
{
    int destroyed = 0;
    int64_t n;
    BootlaceSnapshot *snapshot;
    BootlaceFunction next;
    BootlaceBuffer buffer;
    BootlaceFiles *library = bootlace_files_new(1000), *sealed = bootlace_files_read_only(library);
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    assert(!bootlace_files_insert(library, "lib/n.fth", "variable n", 10));
    bootlace_engine_grant_files(engine, sealed);
    BootlaceInstance *a = loaded(engine, "forth", "include lib/n.fth : next 1 n +! n @ ;");
    assert(top(a, "s\" lib/n.fth\" delete-file") == -37 && !bootlace_files_remove(library, "lib/n.fth"));
    assert(fails(bootlace_files_get(library, "lib/n.fth", &buffer), "no file") && !buffer.bytes);
    bootlace_set_clock(a, noon, &destroyed, count);
    bootlace_set_data_owned(a, &destroyed, count);
    assert(bootlace_data(a) == &destroyed);
    assert(!bootlace_snapshot_new(a, &snapshot) && !bootlace_snapshot_function(snapshot, "next", &next));
    bootlace_instance_free(a);
    for (int i = 0; i < 2; i++) {
        assert(!bootlace_snapshot_instantiate(snapshot, &a) && !bootlace_data(a));
        assert(!bootlace_call_function(a, next, NULL, 0) && bootlace_results(a, &n, 1) == 1 && n == 1);
        bootlace_set_seed(a, 5);
        assert(top(a, "rnd 5 seed! rnd =") == -1 && top(a, "time&date 2drop drop") == 12);
        bootlace_set_files(a, library);
        assert(top(a, "s\" hi\" s\" out\" w/o create-file throw dup 2swap rot write-file swap close-file or") == 0);
        bootlace_instance_free(a);
    }
    assert(!bootlace_files_get(library, "out", &buffer) && buffer.len == 2 && holds(buffer, "hi"));
    assert(!bootlace_files_paths(library, &buffer) && buffer.len == 4 && holds(buffer, "out"));
    assert(destroyed == 1);
    bootlace_snapshot_free(snapshot);
    assert(destroyed == 2);
    bootlace_files_free(library);
    bootlace_files_free(sealed);
}

static void warned(void *counter, const BootlaceError *warning)
{
    BootlaceFrame frame;
    assert(bootlace_error_frame(warning, 0, &frame) && frame.line == 2);
    count(counter);
}

static void modules_are_checked_listed_and_saved(void)
{
    int warnings = 0;
    BootlaceBuffer buffer;
    BootlaceModule *image, *longer;
    BootlaceInstance *a;
    BootlaceModule *module = module_of(bootlace_engine_new(strategy), "zerostrap", "\nwhat");
    assert(!bootlace_module_warnings(module, warned, &warnings));
    assert(!bootlace_module_check(module, warned, &warnings) && warnings == 2);
    assert(!bootlace_module_listing(module, BOOTLACE_LISTING_IR, &buffer) && holds(buffer, "what"));
    assert(fails(bootlace_module_listing(module, 9, &buffer), "unknown listing"));
    assert(fails(bootlace_module_bytecode(module, &buffer), "no bytecode"));
    bootlace_module_free(module);

    module = module_of(bootlace_engine_new(strategy), bootlace_language_of_path("a.FS"), ": main ;");
    assert(!strcmp(bootlace_module_language(module), "forth") && !bootlace_language_of_path("a.c"));
    assert(!bootlace_module_preloading(module, "first", "5 constant five", &longer));
    assert(!bootlace_module_bytecode(longer, &buffer));
    bootlace_module_free(longer);
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    BootlaceError *error = bootlace_module_new(engine, "basic", "a", "10 print (\n20 print (", 21, &image);
    assert(bootlace_error_others(error, warned, NULL, &warnings) && warnings == 3 && fails(error, "a:1:"));
    assert(!bootlace_module_new(engine, "forth", "a.fbc", buffer.bytes, buffer.len, &image));
    assert(!bootlace_module_followed_by(image, "-e", "2 arg nip five + (bye)", &longer));
    const char *args[] = {"one", "three"};
    assert(!bootlace_instance_with_args(longer, BOOTLACE_UNSET, BOOTLACE_UNSET, args, 2, &a));
    assert(!bootlace_run(a) && bootlace_exit_status(a) == 10);
    bootlace_instance_free(a);
    bootlace_module_free(longer);
    bootlace_module_free(image);
    bootlace_module_free(module);
    bootlace_engine_free(engine);
    bootlace_buffer_free(buffer);
}

static void folders_are_granted(void)
{
    const char *status = "s\" README.md\" file-status drop r/o =";
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    assert(!bootlace_engine_grant_folder_read_only(engine, "."));
    BootlaceInstance *a = loaded(engine, "forth", "");
    assert(top(a, status) == -1 && top(a, "s\" ..\" file-status") == -37);
    bootlace_instance_free(a);
    bootlace_engine_grant_all_files(engine = bootlace_engine_new(strategy));
    a = loaded(engine, "forth", "");
    assert(top(a, "s\" ..\" file-status") == 0);
    bootlace_instance_free(a);
}

static bool no_key(void *user, uint64_t milliseconds)
{
    (void)user, (void)milliseconds;
    return false;
}

static bool enough(void *ticks, const uint8_t *memory, size_t len)
{
    assert(memory && len > 0);
    return ++*(int *)ticks < 2;
}

static void visited(void *regions, const BootlaceRegion *region)
{
    assert(region->code_bytes > 0 && region->exits && region->listing);
    count(regions);
}

static void a_session_has_a_console_a_place_and_a_profile(void)
{
    int ticks = 0, regions = 0;
    BootlaceBuffer buffer;
    BootlaceFrame frame;
    BootlaceInstance *a;
    BootlaceEngine *engine = bootlace_engine_new(strategy);
    assert(!bootlace_engine_profile(engine, true, false, BOOTLACE_LISTING_OPTIMISED));
    BootlaceModule *module = module_of(engine, "forth", "\n: spin 0 begin 1+ again ;");
    assert(!bootlace_session_new(module, 1 << 20, 1000, NULL, 0, &a));
    assert(!bootlace_session_enter(a, 1, ": two 2 ;", NULL, NULL) && top(a, "two") == 2);
    assert(fails(bootlace_session_enter(a, 7, "oops", NULL, NULL), "<stdin>:7:1: undefined"));
    assert(!bootlace_session_enter(a, 8, "", NULL, NULL));
    assert(!bootlace_session_acknowledgement(a, &buffer) && holds(buffer, " ok"));

    bootlace_set_fuel(a, 500000);
    assert(fails(bootlace_call(a, "spin", NULL, 0), "out of fuel"));
    assert(!bootlace_location(a, &frame) && frame.line == 2 && !strcmp(frame.function, "spin"));
    assert(!bootlace_regions(a, visited, &regions) && bootlace_stats(a).regions == (uint64_t)regions);
    assert((regions == 0) == (strategy == BOOTLACE_INTERPRETER));

    bootlace_set_fuel(a, BOOTLACE_UNSET);
    bootlace_set_console(a, (BootlaceConsole){.wait_for_key = no_key, .user = &ticks, .destructor = count});
    assert(top(a, "key?") == 0 && ticks == 0);
    bootlace_set_console(a, (BootlaceConsole){.tick = enough, .user = &ticks});
    assert(ticks == 1 && fails(bootlace_call(a, "spin", NULL, 0), "ended") && ticks == 2);
    bootlace_set_io(a, NULL, NULL, NULL);
    assert(!bootlace_session_has_ended(a) && !bootlace_session_enter(a, 9, "bye", NULL, NULL));
    assert(bootlace_session_has_ended(a));
    bootlace_instance_free(a);
    bootlace_module_free(module);
}

int main(void)
{
    for (strategy = BOOTLACE_AUTO; strategy <= BOOTLACE_INTERPRETER; strategy++) {
        values_pass_both_ways("zerostrap", "#go label ;");
        values_pass_both_ways("comun", "go: label .");
        values_pass_both_ways("forth", ": go label ;");
        errors_come_back_through_callbacks();
        memory_is_reached_in_place();
        snapshots_are_isolated_and_repeatable();
        modules_are_checked_listed_and_saved();
        folders_are_granted();
        a_session_has_a_console_a_place_and_a_profile();
    }
    puts(bootlace_version());
    return 0;
}
