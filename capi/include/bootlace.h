/* Bootlace's C library. Generated from capi/src by capi/build.rs: do not edit.
 *
 * - A function that can fail returns NULL on success, and otherwise an error that the caller frees.
 * - No pointer may be NULL unless its function says so. An array of length 0 may always be.
 * - Text is UTF-8 and ends with NUL. Text and arrays are not kept after the call.
 * - Modules, snapshots, files and interrupt handles may be used from any threads at once. An engine
 *   may be too, once it is set up. An instance may move between threads, but is used by one at a time.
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

// Forth with Bootlace's own choices, such as division that rounds toward zero.
#define BOOTLACE_DIALECT_STANDARD 0

// Forth with Gforth's choices, such as floored division.
#define BOOTLACE_DIALECT_GFORTH 1

// The most arguments, and the most results, that a host function of cells may have.
#define BOOTLACE_MAX_CELLS 16

// Stands for no limit, or for the language's default size.
#define BOOTLACE_UNSET 18446744073709551615ull

// The language's own bytecode.
#define BOOTLACE_LISTING_BYTECODE 0

// The IR that the front end gives.
#define BOOTLACE_LISTING_IR 1

// The regions that the optimiser makes of it.
#define BOOTLACE_LISTING_OPTIMISED 2

// Those regions in Cranelift's IR.
#define BOOTLACE_LISTING_CLIF 3

// Their machine code.
#define BOOTLACE_LISTING_ASSEMBLY 4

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
  // The library has a bug. An instance that was in use should only be freed.
  BOOTLACE_ERROR_KIND_INTERNAL,
} BootlaceErrorKind;

// The class of a trap. Later versions may add to these.
typedef enum BootlaceTrapKind {
  // The error is not a trap.
  BOOTLACE_TRAP_KIND_NONE = 0,
  // A division or a remainder by zero.
  BOOTLACE_TRAP_KIND_DIVISION_BY_ZERO,
  // An address or an index out of range.
  BOOTLACE_TRAP_KIND_OUT_OF_RANGE,
  // A stack had too few entries.
  BOOTLACE_TRAP_KIND_STACK_EMPTY,
  // A stack had no room, as after endless recursion.
  BOOTLACE_TRAP_KIND_STACK_FULL,
  // Control reached a name, a label or an opcode that means nothing.
  BOOTLACE_TRAP_KIND_UNDEFINED,
  // A host function failed.
  BOOTLACE_TRAP_KIND_HOST,
  // Any other error that the guest's language defines.
  BOOTLACE_TRAP_KIND_LANGUAGE,
} BootlaceTrapKind;

// The instance that is calling a host function. It lasts until the function returns.
typedef struct BootlaceCaller BootlaceCaller;

// How modules are read and run, and what they can reach. A module keeps the engine as it was when
// the module was made.
typedef struct BootlaceEngine BootlaceEngine;

// Why something failed.
typedef struct BootlaceError BootlaceError;

// A tree of files in the host's memory. The engines and instances that are given it share it.
typedef struct BootlaceFiles BootlaceFiles;

// One guest machine: its memory, its stacks and its native code.
typedef struct BootlaceInstance BootlaceInstance;

// Stops the runs and calls of one instance.
typedef struct BootlaceInterrupt BootlaceInterrupt;

// A program that has been read and checked.
typedef struct BootlaceModule BootlaceModule;

// The state of an instance, from which any number of others can start. Each has its own copy of
// the memory and the stacks, and all share the module's native code.
typedef struct BootlaceSnapshot BootlaceSnapshot;

// A guest's function that has been found once. It needs no freeing, and its fields are private. It
// belongs to one instance, or to all the instances of a snapshot.
typedef struct BootlaceFunction {
  uint64_t owner;
  uint64_t entry;
} BootlaceFunction;

// An argument or a result. Only Forth has floats, and BASIC has no strings. A list of `kinds` is a
// text of the letters below, with the top of the stack last.
typedef struct BootlaceValue {
  // 'c' for a cell, 'f' for a float, 't' for UTF-8 text, or 'b' for any bytes.
  char kind;
  // The cell.
  int64_t cell;
  // The float.
  double real;
  // The text or the bytes. Where the library gives them, a NUL follows.
  const char *bytes;
  // Their number.
  size_t len;
} BootlaceValue;

// The extent of a guest's memory. BASIC has none.
typedef struct BootlaceExtent {
  // The first address.
  uint64_t start;
  // The address after the last.
  uint64_t end;
  // The number of bytes.
  uint64_t size;
} BootlaceExtent;

// Is given a pointer of the embedder's exactly once, when the library has no more use for it, even
// if the function that took the pointer has failed. It may be NULL, and may run on any thread that
// uses the library.
typedef void (*BootlaceDestructor)(void *user);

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

// Bytes that the caller frees with `bootlace_buffer_free`. A NUL follows them.
typedef struct BootlaceBuffer {
  // The first byte. It is NULL after a failure.
  char *bytes;
  // Their number, without the NUL.
  size_t len;
} BootlaceBuffer;

// A host function. In both arrays the top of the stack is last. It returns NULL, or else the
// message of a trap, which is copied at once. It runs on the thread of the instance that calls it.
typedef const char *(*BootlaceHostFunction)(struct BootlaceCaller *caller,
                                            void *user,
                                            const int64_t *args,
                                            int64_t *results);

// A host function of values, whose strings last until it returns. It gives any results with
// `bootlace_caller_return`. It returns NULL, or else an error, which the library frees: one from
// `bootlace_error_new`, or one that it passes on.
typedef struct BootlaceError *(*BootlaceTypedFunction)(struct BootlaceCaller *caller,
                                                       void *user,
                                                       const struct BootlaceValue *args);

// Fills some of `buffer` and returns how much: 0 at the end of the input, below 0 on failure.
typedef ptrdiff_t (*BootlaceRead)(void *user, uint8_t *buffer, size_t len);

// Takes all of `bytes`. Returns false on failure.
typedef bool (*BootlaceWrite)(void *user, const uint8_t *bytes, size_t len);

// A guest's input and output. Any pointer in it may be NULL.
typedef struct BootlaceConsole {
  // Gives input.
  BootlaceRead read;
  // Takes output: when the buffer is full, before a read, and at the end of a run.
  BootlaceWrite write;
  // Makes the input a keyboard, for Forth's `key` and `key?`. It waits at most that long, and
  // says whether a read would now return at once.
  bool (*wait_for_key)(void *user, uint64_t milliseconds);
  // Is shown the guest's memory from address 0 every few milliseconds while the guest computes.
  // It returns false to end the run, successfully.
  bool (*tick)(void *user, const uint8_t *memory, size_t len);
  // Whether each line is also delivered as soon as it is written.
  bool interactive;
  // What each callback is given.
  void *user;
  // Destroys that when the console is replaced or the instance is freed.
  BootlaceDestructor destructor;
} BootlaceConsole;

// Gives the microseconds since 1970.
typedef uint64_t (*BootlaceClock)(void *user);

// Is shown a warning, in the form of an error that lasts until it returns. It may be NULL.
typedef void (*BootlaceWarn)(void *user, const struct BootlaceError *warning);

// What the compiler has done for an instance.
typedef struct BootlaceStats {
  // Time spent compiling, on any thread.
  uint64_t compile_nanoseconds;
  // The part of that time for which the guest has waited.
  uint64_t wait_nanoseconds;
  // Regions of native code that it has used, counting each recompilation.
  uint64_t regions;
  // Those of them that were compiled for another instance of the module.
  uint64_t shared_regions;
  // Those of them that came from the cache on disk.
  uint64_t cached_regions;
  // Regions that were left to the interpreter because of a bug in the compiler.
  uint64_t compiler_panics;
  // Bytes of native code in those regions.
  uint64_t code_bytes;
  // Times that native code handed control to the interpreter.
  uint64_t exits;
  // Regions dropped because the guest changed their code.
  uint64_t invalidations;
  // Room for the counts of later versions.
  uint64_t reserved[7];
} BootlaceStats;

// A loop or a function that was compiled. Later versions may add fields at the end.
typedef struct BootlaceRegion {
  // Where it starts.
  struct BootlaceFrame start;
  // The size of its native code.
  size_t code_bytes;
  // How often the interpreter entered it.
  uint64_t entries;
  // The time from those entries until the interpreter ran again, if the engine measures it.
  uint64_t nanoseconds;
  // One line for each reason that it left native code, with a count. The words may change.
  const char *exits;
  // Its code, if the engine keeps that, or NULL.
  const char *listing;
} BootlaceRegion;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library, such as "0.1.0".
const char *bootlace_version(void);

// Finds a macro, a function, a word or a BASIC line number.
struct BootlaceError *bootlace_function(struct BootlaceInstance *instance,
                                        const char *name,
                                        struct BootlaceFunction *function);

// Gives the word behind an execution token that a Forth guest has handed over.
struct BootlaceError *bootlace_function_at(const struct BootlaceInstance *instance,
                                           int64_t token,
                                           struct BootlaceFunction *function);

// Calls a macro, a function, a word or a BASIC line number, once the program has run. The last of
// the `count` arguments is the top of the stack.
struct BootlaceError *bootlace_call(struct BootlaceInstance *instance,
                                    const char *name,
                                    const int64_t *args,
                                    size_t count);

// `bootlace_call` without the search for a name.
struct BootlaceError *bootlace_call_function(struct BootlaceInstance *instance,
                                             struct BootlaceFunction function,
                                             const int64_t *args,
                                             size_t count);

// Calls a function with `count` values. It must leave one result for each letter of `kinds`. Their
// strings last until the instance next gives values, or is freed.
struct BootlaceError *bootlace_invoke(struct BootlaceInstance *instance,
                                      struct BootlaceFunction function,
                                      const struct BootlaceValue *args,
                                      size_t count,
                                      const char *kinds,
                                      struct BootlaceValue *results);

// Interprets more Forth, once the program has run. It is a call, with results like any other.
struct BootlaceError *bootlace_eval(struct BootlaceInstance *instance, const char *text);

// Copies up to `room` of the cells that the last call left, deepest first, and returns how many it
// left.
size_t bootlace_results(const struct BootlaceInstance *instance, int64_t *results, size_t room);

// Gives the results of the last call as `bootlace_invoke` does, such as after `bootlace_eval`.
struct BootlaceError *bootlace_results_as(struct BootlaceInstance *instance,
                                          const char *kinds,
                                          struct BootlaceValue *results);

// Gives the results of a `BootlaceTypedFunction`, which must be of the kinds that it declares.
// Their strings are copied at once. The function should return what this does.
struct BootlaceError *bootlace_caller_return(struct BootlaceCaller *caller,
                                             const struct BootlaceValue *results,
                                             size_t count);

// Lets a `BootlaceHostFunction` fail with an error in place of a message, by returning what this
// does. The library frees the error.
const char *bootlace_caller_fail(struct BootlaceCaller *caller, struct BootlaceError *error);

// Takes more arguments, from under those that the function declares: one for each letter of
// `kinds`. Their strings last until the caller next gives values, or the function returns.
struct BootlaceError *bootlace_caller_pop(struct BootlaceCaller *caller,
                                          const char *kinds,
                                          struct BootlaceValue *values);

// Gives `count` more results, which will lie under those that the function gives later.
struct BootlaceError *bootlace_caller_push(struct BootlaceCaller *caller,
                                           const struct BootlaceValue *values,
                                           size_t count);

// `bootlace_function` for the calling instance.
struct BootlaceError *bootlace_caller_function(const struct BootlaceCaller *caller,
                                               const char *name,
                                               struct BootlaceFunction *function);

// `bootlace_function_at` for the calling instance.
struct BootlaceError *bootlace_caller_function_at(const struct BootlaceCaller *caller,
                                                  int64_t token,
                                                  struct BootlaceFunction *function);

// Calls back into the guest as `bootlace_invoke` does, under the limits of the run that is waiting.
// The strings of its results last as in `bootlace_caller_pop`. The function may handle a trap or
// pass it on. After a limit the waiting run ends too, and cannot be taken up again.
struct BootlaceError *bootlace_caller_invoke(struct BootlaceCaller *caller,
                                             struct BootlaceFunction function,
                                             const struct BootlaceValue *args,
                                             size_t count,
                                             const char *kinds,
                                             struct BootlaceValue *results);

// Adds to the guest's output. If that fails, the run ends when the function returns.
void bootlace_caller_print(struct BootlaceCaller *caller, const void *bytes, size_t len);

// `bootlace_memory_extent` for the calling instance.
struct BootlaceExtent bootlace_caller_memory_extent(const struct BootlaceCaller *caller);

// `bootlace_memory` for the calling instance.
struct BootlaceError *bootlace_caller_memory(struct BootlaceCaller *caller,
                                             uint64_t address,
                                             size_t len,
                                             const uint8_t **bytes);

// `bootlace_memory_mut` for the calling instance.
struct BootlaceError *bootlace_caller_memory_mut(struct BootlaceCaller *caller,
                                                 uint64_t address,
                                                 size_t len,
                                                 uint8_t **bytes);

// `bootlace_read_cell` for the calling instance.
struct BootlaceError *bootlace_caller_read_cell(struct BootlaceCaller *caller,
                                                uint64_t address,
                                                int64_t *value);

// `bootlace_write_cell` for the calling instance.
struct BootlaceError *bootlace_caller_write_cell(struct BootlaceCaller *caller,
                                                 uint64_t address,
                                                 int64_t value);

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

// Makes an engine whose guests can open no file. Returns NULL unless `strategy` is one of
// `BOOTLACE_AUTO`, `BOOTLACE_JIT` and `BOOTLACE_INTERPRETER`.
struct BootlaceEngine *bootlace_engine_new(uint32_t strategy);

// Lets guests include and open the files under `folder`, and no others. The folder is held open.
struct BootlaceError *bootlace_engine_grant_folder(struct BootlaceEngine *engine,
                                                   const char *folder);

// As `bootlace_engine_grant_folder`, but guests can change nothing there.
struct BootlaceError *bootlace_engine_grant_folder_read_only(struct BootlaceEngine *engine,
                                                             const char *folder);

// Lets guests include and open `files`, and none on disk.
void bootlace_engine_grant_files(struct BootlaceEngine *engine, const struct BootlaceFiles *files);

// Lets guests include and open any file that the process can.
void bootlace_engine_grant_all_files(struct BootlaceEngine *engine);

// Sets how many calls from host functions back into one guest may be under way. The default is 32.
void bootlace_engine_callback_depth(struct BootlaceEngine *engine, uint32_t depth);

// Lets Forth's `getenv` read the environment of the process.
void bootlace_engine_grant_environment(struct BootlaceEngine *engine);

// Adds a folder where Forth's `include` also looks. It must lie in the granted folder.
struct BootlaceError *bootlace_engine_include_folder(struct BootlaceEngine *engine,
                                                     const char *folder);

// Sets the dialect of Forth source: `BOOTLACE_DIALECT_STANDARD` or `BOOTLACE_DIALECT_GFORTH`.
struct BootlaceError *bootlace_engine_dialect(struct BootlaceEngine *engine, uint32_t dialect);

// Sets the bytes of native code that each instance may hold. What does not fit is interpreted.
void bootlace_engine_code_limit(struct BootlaceEngine *engine, size_t bytes);

// Says whether to compile on a thread of the library's while the guest goes on. By default the
// library starts no thread. Once it has started one, it must not be unloaded.
void bootlace_engine_background_compiler(struct BootlaceEngine *engine, bool enabled);

// Keeps native code in `folder` for later processes. It is saved when an instance is freed.
struct BootlaceError *bootlace_engine_cache_folder(struct BootlaceEngine *engine,
                                                   const char *folder);

// Frees an engine, or does nothing for NULL.
void bootlace_engine_free(struct BootlaceEngine *engine);

// Makes an error for a host function to fail with. Forth's `catch` gives `code`, or -21 for 0.
// `user`, which may be NULL, comes back as `bootlace_error_user` of the trap that this causes.
struct BootlaceError *bootlace_error_new(const char *message,
                                         int64_t code,
                                         void *user,
                                         BootlaceDestructor destructor);

// Its class.
enum BootlaceErrorKind bootlace_error_kind(const struct BootlaceError *error);

// The class of a trap that a guest has ended with.
enum BootlaceTrapKind bootlace_error_trap_kind(const struct BootlaceError *error);

// For a trap of a Forth guest, the code that `catch` would have given. Otherwise 0.
int64_t bootlace_error_throw_code(const struct BootlaceError *error);

// For a trap that a host function has caused, what that gave `bootlace_error_new`. Otherwise NULL.
// It lasts as long as the error.
void *bootlace_error_user(const struct BootlaceError *error);

// How many outer calls of a trap `bootlace_error_frame` leaves out.
uint64_t bootlace_error_omitted_frames(const struct BootlaceError *error);

// The cause, after `file:line:column: ` if it has a place. It lasts as long as the error.
const char *bootlace_error_message(const struct BootlaceError *error);

// Gives the place of the error for `index` 0, and after that the calls that led there, innermost
// first. Returns false when there are no more.
bool bootlace_error_frame(const struct BootlaceError *error,
                          size_t index,
                          struct BootlaceFrame *frame);

// Frees an error, or does nothing for NULL.
void bootlace_error_free(struct BootlaceError *error);

// Makes an empty tree that may come to hold `limit` bytes. Each file and folder counts for its
// content, its path and 256 bytes more.
struct BootlaceFiles *bootlace_files_new(uint64_t limit);

// Makes another handle of the same tree, which a guest that is given it cannot change.
struct BootlaceFiles *bootlace_files_read_only(const struct BootlaceFiles *files);

// Adds or replaces a file, and makes the folders that lead to it.
struct BootlaceError *bootlace_files_insert(const struct BootlaceFiles *files,
                                            const char *path,
                                            const void *bytes,
                                            size_t len);

// Gives a copy of a file's content.
struct BootlaceError *bootlace_files_get(const struct BootlaceFiles *files,
                                         const char *path,
                                         struct BootlaceBuffer *content);

// Removes a file.
struct BootlaceError *bootlace_files_remove(const struct BootlaceFiles *files, const char *path);

// Gives the path of every file, in order, each with a NUL after it.
struct BootlaceError *bootlace_files_paths(const struct BootlaceFiles *files,
                                           struct BootlaceBuffer *paths);

// Frees a handle, or does nothing for NULL.
void bootlace_files_free(struct BootlaceFiles *files);

// Lets guests call `function` by `name`. It takes `args` cells and leaves `results`. It is given
// `user`, which may be NULL, for as long as any instance of the engine's modules runs.
struct BootlaceError *bootlace_engine_function(struct BootlaceEngine *engine,
                                               const char *name,
                                               size_t args,
                                               size_t results,
                                               BootlaceHostFunction function,
                                               void *user);

// The same, for a `user` that is destroyed when no engine, module, instance or snapshot has the
// function any more.
struct BootlaceError *bootlace_engine_function_owned(struct BootlaceEngine *engine,
                                                     const char *name,
                                                     size_t args,
                                                     size_t results,
                                                     BootlaceHostFunction function,
                                                     void *user,
                                                     BootlaceDestructor destructor);

// Lets guests call `function` by `name`. It takes one value for each letter of `takes`, and leaves
// one for each of `leaves`. `user` is as in `bootlace_engine_function_owned`.
struct BootlaceError *bootlace_engine_typed_function(struct BootlaceEngine *engine,
                                                     const char *name,
                                                     const char *takes,
                                                     const char *leaves,
                                                     BootlaceTypedFunction function,
                                                     void *user,
                                                     BootlaceDestructor destructor);

// Makes an instance with `memory` bytes and stacks of `stack_depth` entries. Either may be
// `BOOTLACE_UNSET`. It has no input and its output is dropped, until `bootlace_set_io`. On failure
// `*instance` is NULL.
struct BootlaceError *bootlace_instance_new(const struct BootlaceModule *module,
                                            uint64_t memory,
                                            uint64_t stack_depth,
                                            struct BootlaceInstance **instance);

// As `bootlace_instance_new`, with `count` arguments for the program. They need not be UTF-8.
struct BootlaceError *bootlace_instance_with_args(const struct BootlaceModule *module,
                                                  uint64_t memory,
                                                  uint64_t stack_depth,
                                                  const char *const *args,
                                                  size_t count,
                                                  struct BootlaceInstance **instance);

// Frees an instance, or does nothing for NULL.
void bootlace_instance_free(struct BootlaceInstance *instance);

// Connects the guest's input and output. Either callback may be NULL, and so may `user`.
void bootlace_set_io(struct BootlaceInstance *instance,
                     BootlaceRead read,
                     BootlaceWrite write,
                     void *user);

// `bootlace_set_io` with all that a console can do.
void bootlace_set_console(struct BootlaceInstance *instance, struct BootlaceConsole console);

// Sets what `bootlace_caller_data` gives the host functions that this instance calls.
void bootlace_set_data(struct BootlaceInstance *instance, void *data);

// The same, for data that is destroyed when it is replaced or the instance is freed.
void bootlace_set_data_owned(struct BootlaceInstance *instance,
                             void *data,
                             BootlaceDestructor destructor);

// The instance's data, or NULL.
void *bootlace_data(struct BootlaceInstance *instance);

// Gives the guest the time from `clock` in place of the system's, and makes its sleep take no time.
// The instances of its snapshots call the same clock, each on its own thread.
void bootlace_set_clock(struct BootlaceInstance *instance,
                        BootlaceClock clock,
                        void *user,
                        BootlaceDestructor destructor);

// Restarts the random numbers of Forth or BASIC, so that the same seed gives the same ones.
void bootlace_set_seed(struct BootlaceInstance *instance, uint64_t seed);

// Lets this instance open `files`, in place of those that its engine grants.
void bootlace_set_files(struct BootlaceInstance *instance, const struct BootlaceFiles *files);

// Sets how many blocks of IR may still run. `BOOTLACE_UNSET` lifts the limit.
void bootlace_set_fuel(struct BootlaceInstance *instance, uint64_t fuel);

// The fuel that is left, or `BOOTLACE_UNSET` without a limit.
uint64_t bootlace_fuel(const struct BootlaceInstance *instance);

// Sets how long each run or call may take. `BOOTLACE_UNSET` lifts the limit.
void bootlace_set_timeout(struct BootlaceInstance *instance, uint64_t milliseconds);

// Runs the program from its start, or goes on with the program or the call that a limit stopped.
struct BootlaceError *bootlace_run(struct BootlaceInstance *instance);

// The status that a Forth guest has ended with by `(bye)`. For any other guest it is 0.
uint8_t bootlace_exit_status(const struct BootlaceInstance *instance);

// Gives the place where the guest stands, such as where a limit has stopped it. Its texts last
// until the next call of this function, or until the instance is freed.
struct BootlaceError *bootlace_location(struct BootlaceInstance *instance,
                                        struct BootlaceFrame *frame);

// Makes a handle that interrupts the instance. From now on that runs as fast as with a fuel limit.
struct BootlaceInterrupt *bootlace_interrupt_new(struct BootlaceInstance *instance);

// Stops the run under way, or else the next one. It is safe in a signal handler.
void bootlace_interrupt(const struct BootlaceInterrupt *handle);

// Frees a handle, or does nothing for NULL.
void bootlace_interrupt_free(struct BootlaceInterrupt *handle);

// The extent of the guest's memory.
struct BootlaceExtent bootlace_memory_extent(const struct BootlaceInstance *instance);

// Points at `len` bytes of guest memory, to be read until the instance is next used.
struct BootlaceError *bootlace_memory(struct BootlaceInstance *instance,
                                      uint64_t address,
                                      size_t len,
                                      const uint8_t **bytes);

// The same, to be changed too. Any code among the bytes is compiled afresh.
struct BootlaceError *bootlace_memory_mut(struct BootlaceInstance *instance,
                                          uint64_t address,
                                          size_t len,
                                          uint8_t **bytes);

// Reads the cell at `address`, as a signed number.
struct BootlaceError *bootlace_read_cell(struct BootlaceInstance *instance,
                                         uint64_t address,
                                         int64_t *value);

// Sets the cell at `address` to as many low bits of `value` as it holds.
struct BootlaceError *bootlace_write_cell(struct BootlaceInstance *instance,
                                          uint64_t address,
                                          int64_t value);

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

// The name of the language that a file's extension names, or NULL.
const char *bootlace_language_of_path(const char *path);

// Reads `len` bytes of source or bytecode, which errors call `name`. `language` is "zerostrap",
// "comun", "forth" or "basic". On failure `*module` is NULL.
struct BootlaceError *bootlace_module_new(const struct BootlaceEngine *engine,
                                          const char *language,
                                          const char *name,
                                          const void *bytes,
                                          size_t len,
                                          struct BootlaceModule **module);

// Makes a module of the same Forth program, followed by `text`, which errors call `name`.
struct BootlaceError *bootlace_module_followed_by(const struct BootlaceModule *first,
                                                  const char *name,
                                                  const char *text,
                                                  struct BootlaceModule **module);

// Makes a module of the same Forth source, which first loads `text` as a file called `name`.
struct BootlaceError *bootlace_module_preloading(const struct BootlaceModule *source,
                                                 const char *name,
                                                 const char *text,
                                                 struct BootlaceModule **module);

// For a program's first error, shows `later` the errors after it, and `warn` the warnings that may
// explain them. Returns false if the search for errors stopped before the end of the program.
bool bootlace_error_others(const struct BootlaceError *error,
                           BootlaceWarn later,
                           BootlaceWarn warn,
                           void *user);

// The name of its language.
const char *bootlace_module_language(const struct BootlaceModule *module);

// Shows `warn` what looks wrong but does not stop the program from running.
struct BootlaceError *bootlace_module_warnings(const struct BootlaceModule *module,
                                               BootlaceWarn warn,
                                               void *user);

// The same, but it also finds the errors of Forth source. For that it loads the source for a
// limited time, with no input, no output, no change to any file and no call of a host function.
struct BootlaceError *bootlace_module_check(const struct BootlaceModule *module,
                                            BootlaceWarn warn,
                                            void *user);

// Gives the program as a bytecode file, which `bootlace_module_new` can read. Forth source is run
// to compile it, and its image starts at the word `main`.
struct BootlaceError *bootlace_module_bytecode(const struct BootlaceModule *module,
                                               struct BootlaceBuffer *bytecode);

// Lists the program in a `BOOTLACE_LISTING_` form. The text is for people, and may change.
struct BootlaceError *bootlace_module_listing(const struct BootlaceModule *module,
                                              uint32_t form,
                                              struct BootlaceBuffer *text);

// Frees a module, or does nothing for NULL.
void bootlace_module_free(struct BootlaceModule *module);

// Says whether to measure the time of each region, and whether to name native code for Linux's
// `perf`. A `BOOTLACE_LISTING_` form from `OPTIMISED` on keeps each region's code, and 0 keeps none.
struct BootlaceError *bootlace_engine_profile(struct BootlaceEngine *engine,
                                              bool times,
                                              bool perf_map,
                                              uint32_t form);

// What the compiler has done so far.
struct BootlaceStats bootlace_stats(const struct BootlaceInstance *instance);

// Shows `visit` the regions compiled so far, oldest first, up to the first 10,000. Each lasts until
// that returns.
struct BootlaceError *bootlace_regions(const struct BootlaceInstance *instance,
                                       void (*visit)(void *user, const struct BootlaceRegion *region),
                                       void *user);

// Frees a buffer, or does nothing for one whose `bytes` are NULL.
void bootlace_buffer_free(struct BootlaceBuffer buffer);

// As `bootlace_instance_with_args`, but the instance also has the prompt of Forth or BASIC. It can
// be called once a line has been entered.
struct BootlaceError *bootlace_session_new(const struct BootlaceModule *module,
                                           uint64_t memory,
                                           uint64_t stack_depth,
                                           const char *const *args,
                                           size_t count,
                                           struct BootlaceInstance **session);

// Carries out one line, which errors place at line `number` of `<stdin>`, and shows `warn` what
// looks wrong in it. The session outlives any error.
struct BootlaceError *bootlace_session_enter(struct BootlaceInstance *session,
                                             uint32_t number,
                                             const char *line,
                                             BootlaceWarn warn,
                                             void *user);

// Gives what the language tells a person whose line has succeeded. It may be empty.
struct BootlaceError *bootlace_session_acknowledgement(const struct BootlaceInstance *session,
                                                       struct BootlaceBuffer *text);

// Whether a line has asked to leave.
bool bootlace_session_has_ended(const struct BootlaceInstance *session);

// Saves the guest as it is now, with its arguments, its clock, its random numbers and its grant of
// files. A guest that has a file open is refused. On failure `*snapshot` is NULL.
struct BootlaceError *bootlace_snapshot_new(const struct BootlaceInstance *instance,
                                            struct BootlaceSnapshot **snapshot);

// Makes an instance in that state, with no limit, no data, no input and no output. On failure
// `*instance` is NULL.
struct BootlaceError *bootlace_snapshot_instantiate(const struct BootlaceSnapshot *snapshot,
                                                    struct BootlaceInstance **instance);

// Finds a function once, for all of its instances.
struct BootlaceError *bootlace_snapshot_function(const struct BootlaceSnapshot *snapshot,
                                                 const char *name,
                                                 struct BootlaceFunction *function);

// Frees a snapshot, or does nothing for NULL.
void bootlace_snapshot_free(struct BootlaceSnapshot *snapshot);

// A cell as a value.
struct BootlaceValue bootlace_cell(int64_t cell);

// A float as a value.
struct BootlaceValue bootlace_float(double real);

// A value that points at text.
struct BootlaceValue bootlace_text(const char *text);

// A value that points at bytes.
struct BootlaceValue bootlace_bytes(const void *bytes, size_t len);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BOOTLACE_H */
