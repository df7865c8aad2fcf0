/* A pricing service whose rules are a Forth script. The script is loaded once. Each request gets a
 * fresh instance of it, with its own limits, on one of several threads.
 *
 *   cc rules.c $(pkg-config --cflags --libs bootlace) -o rules
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <bootlace.h>

static const char RULES[] =
    "variable items  \\ Every request finds it at 0.\n"
    "fvariable total\n"
    ": add-line ( addr u count -- )  dup items +!  s>f price f*  total f@ f+ total f! ;\n"
    ": basket ( F: -- total )  ['] add-line each-line  total f@ ;\n"
    ": quote ( addr u -- addr u ) ( F: -- total )  \\ from the coupon to the rule that applies\n"
    "   2dup s\" FOREVER\" compare 0= if begin again then\n"
    "   basket  s\" TEA10\" compare 0= if 0.9e f* s\" coupon\" exit then\n"
    "   items @ 10 >= if 0.95e f* s\" bulk\" else s\" list\" then ;\n";

static const struct {
    const char *item;
    double price;
} PRICES[] = {{"tea", 4.5}, {"pot", 30}, {NULL, 0}};

typedef struct {
    const char *item;
    int count;
} Line;

typedef struct {
    const char *coupon;
    Line lines[3]; /* The first without an item ends them. */
    char answer[100];
} Request;

static BootlaceSnapshot *rules;
static BootlaceFunction quote;

/* item -- price. An error carries a copy of the item back to whoever has called the script. */
static BootlaceError *price(BootlaceCaller *caller, void *user, const BootlaceValue *args)
{
    (void)user;
    for (size_t i = 0; PRICES[i].item; i++) {
        if (!strcmp(PRICES[i].item, args[0].bytes)) {
            BootlaceValue found = bootlace_float(PRICES[i].price);
            return bootlace_caller_return(caller, &found, 1);
        }
    }
    char *item = malloc(args[0].len + 1);
    if (item)
        memcpy(item, args[0].bytes, args[0].len + 1);
    return bootlace_error_new("we do not sell that", -300, item, free);
}

/* token -- . Calls the script's word for each line of the request. */
static BootlaceError *each_line(BootlaceCaller *caller, void *user, const BootlaceValue *args)
{
    const Request *request = bootlace_caller_data(caller);
    BootlaceFunction visit;
    BootlaceError *error = bootlace_caller_function_at(caller, args[0].cell, &visit);
    (void)user;
    for (const Line *line = request->lines; !error && line->item; line++) {
        BootlaceValue values[] = {bootlace_text(line->item), bootlace_cell(line->count)};
        error = bootlace_caller_invoke(caller, visit, values, 2, "", NULL);
    }
    return error;
}

static void *serve(void *argument)
{
    Request *request = argument;
    char *answer = request->answer;
    size_t room = sizeof request->answer;
    BootlaceValue coupon = bootlace_text(request->coupon), results[2];
    BootlaceInstance *instance;

    BootlaceError *error = bootlace_snapshot_instantiate(rules, &instance);
    if (!error) {
        bootlace_set_data(instance, request);
        bootlace_set_fuel(instance, 100000);
        bootlace_set_timeout(instance, 10000);
        error = bootlace_invoke(instance, quote, &coupon, 1, "tf", results);
    }
    if (!error)
        snprintf(answer, room, "%.2f by the %s rule", results[1].real, results[0].bytes);
    else if (bootlace_error_user(error))
        snprintf(answer, room, "no %s here", (char *)bootlace_error_user(error));
    else
        snprintf(answer, room, "refused: %s", bootlace_error_message(error));
    bootlace_error_free(error);
    bootlace_instance_free(instance);
    return NULL;
}

static void must(BootlaceError *error)
{
    if (error) {
        fprintf(stderr, "%s\n", bootlace_error_message(error));
        exit(1);
    }
}

static void load_rules(void)
{
    BootlaceModule *module;
    BootlaceInstance *loaded;
    BootlaceEngine *engine = bootlace_engine_new(BOOTLACE_AUTO);
    must(bootlace_engine_typed_function(engine, "price", "t", "f", price, NULL, NULL));
    must(bootlace_engine_typed_function(engine, "each-line", "c", "", each_line, NULL, NULL));
    must(bootlace_module_new(engine, "forth", "rules.fth", RULES, strlen(RULES), &module));
    must(bootlace_instance_new(module, 4 << 20, 1000, &loaded));
    bootlace_set_fuel(loaded, 10000000);
    must(bootlace_run(loaded));
    must(bootlace_snapshot_new(loaded, &rules));
    must(bootlace_snapshot_function(rules, "quote", &quote));
    bootlace_instance_free(loaded);
    bootlace_module_free(module);
    bootlace_engine_free(engine);
}

int main(void)
{
    Request requests[] = {
        {.coupon = "", .lines = {{"tea", 2}, {"pot", 1}}},
        {.coupon = "TEA10", .lines = {{"tea", 2}}},
        {.coupon = "", .lines = {{"tea", 12}}},
        {.coupon = "", .lines = {{"cake", 1}}},
        {.coupon = "FOREVER"},
    };
    enum { COUNT = sizeof requests / sizeof *requests };
    pthread_t workers[COUNT];

    load_rules();
    for (int i = 0; i < COUNT; i++) {
        if (pthread_create(&workers[i], NULL, serve, &requests[i]))
            return 1;
    }
    for (int i = 0; i < COUNT; i++) {
        pthread_join(workers[i], NULL);
        printf("%d: %s\n", i, requests[i].answer);
    }
    bootlace_snapshot_free(rules);
    return 0;
}
