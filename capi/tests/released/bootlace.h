/* Bootlace's C library. Generated from capi/src by capi/build.rs: do not edit.
 *
 * - A function that can fail returns NULL on success, and otherwise an error that the caller frees.
 * - No pointer may be NULL unless its function says so. An array of length 0 may always be.
 * - Text is UTF-8 and ends with NUL. Text and arrays are not kept after the call.
 * - Modules and interrupt handles may be used from any threads at once. An engine may be too, once
 *   it is set up. An instance may move between threads, but is used by one at a time.
 * - Objects may be freed in any order.
 * - A callback must return, without longjmp or an exception, and must not use the instance that is
 *   calling it except through its BootlaceCaller.
 */

#ifndef BOOTLACE_H
#define BOOTLACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Interpret at once, and compile what proves hot.
#define BOOTLACE_AUTO 0

// Compile code on first use.
#define BOOTLACE_JIT 1

// Only interpret.
#define BOOTLACE_INTERPRETER 2

// The most arguments, and the most results, that a host function may have.
#define BOOTLACE_MAX_CELLS 16

// Stands for no limit, or for the language's default size.
#define BOOTLACE_UNSET 18446744073709551615ull

// The class of an error. Later versions may add to these.
typedef enum BootlaceErrorKind {
  // The program is not valid.
  BOOTLACE_ERROR_KIND_COMPILE = 1,
  // The request does not suit the program or the host.
  BOOTLACE_ERROR_KIND_SETUP,
  // The guest does not have that name, address or cell.
  BOOTLACE_ERROR_KIND_ACCESS,
  // The guest ended its program instead of returning from a call.
  BOOTLACE_ERROR_KIND_EXITED,
  // The guest failed at run time.
  BOOTLACE_ERROR_KIND_TRAP,
  // The fuel ran out. `bootlace_run` goes on from there.
  BOOTLACE_ERROR_KIND_OUT_OF_FUEL,
  // The time limit passed. `bootlace_run` goes on from there.
  BOOTLACE_ERROR_KIND_TIMED_OUT,
  // The run was interrupted. `bootlace_run` goes on from there.
  BOOTLACE_ERROR_KIND_INTERRUPTED,
  // The guest's input or output failed.
  BOOTLACE_ERROR_KIND_IO,
} BootlaceErrorKind;

// The instance that is calling a host function. It lasts until the function returns.
typedef struct BootlaceCaller BootlaceCaller;

// How modules are read and run, and what they can reach. A module keeps the engine as it was when
// the module was made.
typedef struct BootlaceEngine BootlaceEngine;

// Why something failed.
typedef struct BootlaceError BootlaceError;

// One guest machine: its memory, its stacks and its native code.
typedef struct BootlaceInstance BootlaceInstance;

// Stops the runs and calls of one instance.
typedef struct BootlaceInterrupt BootlaceInterrupt;

// A program that has been read and checked.
typedef struct BootlaceModule BootlaceModule;

// A place in a program. Its texts last as long as its error.
typedef struct BootlaceFrame {
  // The file, or NULL if the place is in none.
  const char *file;
  // The line, from 1.
  uint32_t line;
  // The character in the line, from 1.
  uint32_t column;
  // The macro, function or word that is named there, or NULL.
  const char *function;
} BootlaceFrame;

// A host function. In both arrays the top of the stack is last. It returns NULL, or else the
// message of a trap, which is copied at once. It runs on the thread of the instance that calls it.
typedef const char *(*BootlaceHostFunction)(struct BootlaceCaller *caller,
                                            void *user,
                                            const int64_t *args,
                                            int64_t *results);

// Fills some of `buffer` and returns how much: 0 at the end of the input, below 0 on failure.
typedef ptrdiff_t (*BootlaceRead)(void *user, uint8_t *buffer, size_t len);

// Takes all of `bytes`. Returns false on failure.
typedef bool (*BootlaceWrite)(void *user, const uint8_t *bytes, size_t len);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Makes an engine whose guests can open no file. Returns NULL unless `strategy` is one of
// `BOOTLACE_AUTO`, `BOOTLACE_JIT` and `BOOTLACE_INTERPRETER`.
struct BootlaceEngine *bootlace_engine_new(uint32_t strategy);

// Lets guests include and open the files under `folder`, and no others.
struct BootlaceError *bootlace_engine_grant_folder(struct BootlaceEngine *engine,
                                                   const char *folder);

// Sets the bytes of native code that each instance may hold. What does not fit is interpreted.
void bootlace_engine_code_limit(struct BootlaceEngine *engine, size_t bytes);

// Frees an engine, or does nothing for NULL.
void bootlace_engine_free(struct BootlaceEngine *engine);

// Reads `len` bytes of source or bytecode, which errors call `name`. `language` is "zerostrap",
// "comun", "forth" or "basic". On failure `*module` is NULL.
struct BootlaceError *bootlace_module_new(const struct BootlaceEngine *engine,
                                          const char *language,
                                          const char *name,
                                          const void *bytes,
                                          size_t len,
                                          struct BootlaceModule **module);

// Frees a module, or does nothing for NULL.
void bootlace_module_free(struct BootlaceModule *module);

// Its class.
enum BootlaceErrorKind bootlace_error_kind(const struct BootlaceError *error);

// The cause, after `file:line:column: ` if it has a place. It lasts as long as the error.
const char *bootlace_error_message(const struct BootlaceError *error);

// Gives the place of the error for `index` 0, and after that the calls that led there, innermost
// first. Returns false when there are no more.
bool bootlace_error_frame(const struct BootlaceError *error,
                          size_t index,
                          struct BootlaceFrame *frame);

// Frees an error, or does nothing for NULL.
void bootlace_error_free(struct BootlaceError *error);

// Lets guests call `function` by `name`. It takes `args` cells and leaves `results`. It is given
// `user`, which may be NULL, for as long as any instance of the engine's modules runs.
struct BootlaceError *bootlace_engine_function(struct BootlaceEngine *engine,
                                               const char *name,
                                               size_t args,
                                               size_t results,
                                               BootlaceHostFunction function,
                                               void *user);

// What `bootlace_set_data` gave the calling instance, or NULL.
void *bootlace_caller_data(struct BootlaceCaller *caller);

// `bootlace_read_memory` for the calling instance.
struct BootlaceError *bootlace_caller_read_memory(struct BootlaceCaller *caller,
                                                  uint64_t address,
                                                  void *bytes,
                                                  size_t len);

// `bootlace_write_memory` for the calling instance.
struct BootlaceError *bootlace_caller_write_memory(struct BootlaceCaller *caller,
                                                   uint64_t address,
                                                   const void *bytes,
                                                   size_t len);

// Makes an instance with `memory` bytes and stacks of `stack_depth` entries. Either may be
// `BOOTLACE_UNSET`. It has no input and its output is dropped, until `bootlace_set_io`. On failure
// `*instance` is NULL.
struct BootlaceError *bootlace_instance_new(const struct BootlaceModule *module,
                                            uint64_t memory,
                                            uint64_t stack_depth,
                                            struct BootlaceInstance **instance);

// Frees an instance, or does nothing for NULL.
void bootlace_instance_free(struct BootlaceInstance *instance);

// Connects the guest's input and output. Either callback may be NULL, and so may `user`.
void bootlace_set_io(struct BootlaceInstance *instance,
                     BootlaceRead read,
                     BootlaceWrite write,
                     void *user);

// Sets what `bootlace_caller_data` gives the host functions that this instance calls.
void bootlace_set_data(struct BootlaceInstance *instance, void *data);

// Sets how many blocks of IR may still run. `BOOTLACE_UNSET` lifts the limit.
void bootlace_set_fuel(struct BootlaceInstance *instance, uint64_t fuel);

// The fuel that is left, or `BOOTLACE_UNSET` without a limit.
uint64_t bootlace_fuel(const struct BootlaceInstance *instance);

// Sets how long each run or call may take. `BOOTLACE_UNSET` lifts the limit.
void bootlace_set_timeout(struct BootlaceInstance *instance, uint64_t milliseconds);

// Runs the program from its start, or goes on with the program or the call that a limit stopped.
struct BootlaceError *bootlace_run(struct BootlaceInstance *instance);

// Calls a macro, a function, a word or a BASIC line number, once the program has run. The last of
// the `count` arguments is the top of the stack.
struct BootlaceError *bootlace_call(struct BootlaceInstance *instance,
                                    const char *name,
                                    const int64_t *args,
                                    size_t count);

// Interprets more Forth, once the program has run. It is a call, with results like any other.
struct BootlaceError *bootlace_eval(struct BootlaceInstance *instance, const char *text);

// Copies up to `room` of the cells that the last call left, deepest first, and returns how many it
// left.
size_t bootlace_results(const struct BootlaceInstance *instance, int64_t *results, size_t room);

// Copies `len` bytes out of guest memory. In comun an address names a cell of four bytes.
struct BootlaceError *bootlace_read_memory(struct BootlaceInstance *instance,
                                           uint64_t address,
                                           void *bytes,
                                           size_t len);

// Copies `len` bytes into guest memory, all of them or none.
struct BootlaceError *bootlace_write_memory(struct BootlaceInstance *instance,
                                            uint64_t address,
                                            const void *bytes,
                                            size_t len);

// Reads a BASIC variable such as "a", or an element such as "a(3)".
struct BootlaceError *bootlace_variable(struct BootlaceInstance *instance,
                                        const char *name,
                                        int64_t *value);

// Sets a BASIC variable or element.
struct BootlaceError *bootlace_set_variable(struct BootlaceInstance *instance,
                                            const char *name,
                                            int64_t value);

// Makes a handle that interrupts the instance. From now on that runs as fast as with a fuel limit.
struct BootlaceInterrupt *bootlace_interrupt_new(struct BootlaceInstance *instance);

// Stops the run under way, or else the next one. It is safe in a signal handler.
void bootlace_interrupt(const struct BootlaceInterrupt *handle);

// Frees a handle, or does nothing for NULL.
void bootlace_interrupt_free(struct BootlaceInterrupt *handle);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BOOTLACE_H */
