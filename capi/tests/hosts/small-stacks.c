/* A host calls a deeply recursive guest from small threads, and from makecontext fibers that lie
 * above and below their thread's stack. Neither the guest nor the compiler may overflow them.
 */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include "bootlace.h"

enum { DEPTH = 500000, GUARD = 64 << 10 };

static uint32_t strategy;
static stack_t fiber_stack;

/* Ends the process unless the guest recurses DEPTH calls deep and comes back with the right sum. */
static void recurse(void)
{
    const char *text = ": sum dup if dup 1- recurse + then ;";
    BootlaceModule *module;
    BootlaceInstance *guest;
    BootlaceError *error;
    int64_t sum = 0;
    if ((error = bootlace_module_new(bootlace_engine_new(strategy), "forth", "a", text,
                                     strlen(text), &module)) ||
        (error = bootlace_instance_new(module, BOOTLACE_UNSET, BOOTLACE_UNSET, &guest)) ||
        (error = bootlace_run(guest)) ||
        (error = bootlace_call(guest, "sum", (int64_t[]){DEPTH}, 1))) {
        printf("%s\n", bootlace_error_message(error));
        exit(1);
    }
    if (bootlace_results(guest, &sum, 1) != 1 || sum != (int64_t)DEPTH * (DEPTH + 1) / 2)
        exit(1);
}

/* A stack with a guard under it, so that an overflow cannot pass unseen. */
static char *guarded(char *area)
{
    if (mprotect(area, GUARD, PROT_NONE))
        exit(2);
    return area + GUARD;
}

static char *map(size_t size)
{
    char *area = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED)
        exit(2);
    return area;
}

static void run_fiber(void)
{
    ucontext_t host, fiber;
    if (getcontext(&fiber))
        exit(2);
    fiber.uc_stack = fiber_stack;
    fiber.uc_link = &host;
    makecontext(&fiber, recurse, 0);
    if (swapcontext(&host, &fiber))
        exit(2);
}

static void *start(void *unused)
{
    if (fiber_stack.ss_sp)
        run_fiber();
    else
        recurse();
    return unused;
}

/* If `stack` is NULL the system supplies it. */
static void run_thread(char *stack, size_t size)
{
    pthread_t thread;
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) ||
        (stack ? pthread_attr_setstack(&attributes, stack, size)
               : pthread_attr_setstacksize(&attributes, size)) ||
        pthread_create(&thread, &attributes, start, NULL) || pthread_join(thread, NULL))
        exit(2);
}

static void on_thread(size_t size)
{
    run_thread(NULL, size);
}

/* Any mapping lies under the main thread's stack. */
static void on_low_fiber(size_t size)
{
    fiber_stack = (stack_t){.ss_sp = guarded(map(GUARD + size)), .ss_size = size};
    run_fiber();
}

/* One mapping holds the thread's stack and, above it, the fiber's. That is also their usual order
 * when a host allocates its fibers first and starts its threads afterwards. */
static void on_high_fiber(size_t size)
{
    char *area = map(2 * (GUARD + size));
    fiber_stack = (stack_t){.ss_sp = guarded(area + GUARD + size), .ss_size = size};
    run_thread(guarded(area), size);
}

/* Each try has a process of its own, so that one crash does not hide the next. */
static bool survives(const char *what, void (*on)(size_t), size_t kib)
{
    static const char *const names[] = {"auto", "jit", "interpreter"};
    int status;
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        on(kib << 10);
        exit(0);
    }
    if (child < 0 || waitpid(child, &status, 0) != child)
        exit(2);
    if (status)
        printf("%s of %zu KiB, %s: %s\n", what, kib, names[strategy],
               WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "failed");
    return status == 0;
}

int main(void)
{
    bool good = true;
    for (strategy = BOOTLACE_AUTO; strategy <= BOOTLACE_INTERPRETER; strategy++) {
        good &= survives("thread", on_thread, 256);
        good &= survives("thread", on_thread, 96);
        good &= survives("low fiber", on_low_fiber, 1024);
        good &= survives("high fiber", on_high_fiber, 1024);
    }
    if (good)
        puts("ok");
    return !good;
}
