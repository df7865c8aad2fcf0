//! Instances: their limits, runs, calls and memory.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr;
use std::time::Duration;

use bootlace::{Instance, InstanceOptions, InterruptHandle, Streams};

use crate::console::{BootlaceRead, BootlaceWrite, Callbacks};
use crate::engine::BootlaceModule;
use crate::error::{BootlaceError, attempt, free};
use crate::raw::{self, User};

/// Stands for no limit, or for the language's default size.
pub const BOOTLACE_UNSET: u64 = 0xFFFF_FFFF_FFFF_FFFF;

/// One guest machine: its memory, its stacks and its native code.
pub struct BootlaceInstance {
    guest: Instance,
    console: Streams<Callbacks, Callbacks>,
}

/// Stops the runs and calls of one instance.
pub struct BootlaceInterrupt(InterruptHandle);

fn given(value: u64) -> Option<u64> {
    (value != BOOTLACE_UNSET).then_some(value)
}

fn console(
    read: BootlaceRead,
    write: BootlaceWrite,
    user: *mut c_void,
) -> Streams<Callbacks, Callbacks> {
    let callbacks = Callbacks { read, write, user: User::new(user) };
    Streams::new(callbacks, callbacks)
}

/// Makes an instance with `memory` bytes and stacks of `stack_depth` entries. Either may be
/// `BOOTLACE_UNSET`. It has no input and its output is dropped, until `bootlace_set_io`. On failure
/// `*instance` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_instance_new(
    module: &BootlaceModule,
    memory: u64,
    stack_depth: u64,
    instance: &mut MaybeUninit<Option<Box<BootlaceInstance>>>,
) -> Option<Box<BootlaceError>> {
    let instance = instance.write(None);
    attempt(|| {
        let mut options = InstanceOptions::default();
        if let Some(bytes) = given(memory) {
            options = options.memory(bytes);
        }
        if let Some(entries) = given(stack_depth) {
            options = options.stack_depth(entries);
        }
        let guest = Instance::with_options(&module.0, &options)?;
        let console = console(None, None, ptr::null_mut());
        *instance = Some(Box::new(BootlaceInstance { guest, console }));
        Ok(())
    })
}

/// Frees an instance, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_instance_free(instance: Option<Box<BootlaceInstance>>) {
    free(instance);
}

/// Connects the guest's input and output. Either callback may be NULL, and so may `user`.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_io(
    instance: &mut BootlaceInstance,
    read: BootlaceRead,
    write: BootlaceWrite,
    user: *mut c_void,
) {
    instance.console = console(read, write, user);
}

/// Sets what `bootlace_caller_data` gives the host functions that this instance calls.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_data(instance: &mut BootlaceInstance, data: *mut c_void) {
    instance.guest.set_data(User::new(data));
}

/// Sets how many blocks of IR may still run. `BOOTLACE_UNSET` lifts the limit.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_fuel(instance: &mut BootlaceInstance, fuel: u64) {
    instance.guest.set_fuel(given(fuel));
}

/// The fuel that is left, or `BOOTLACE_UNSET` without a limit.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_fuel(instance: &BootlaceInstance) -> u64 {
    instance.guest.fuel().unwrap_or(BOOTLACE_UNSET)
}

/// Sets how long each run or call may take. `BOOTLACE_UNSET` lifts the limit.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_timeout(instance: &mut BootlaceInstance, milliseconds: u64) {
    instance.guest.set_timeout(given(milliseconds).map(Duration::from_millis));
}

/// Runs the program from its start, or goes on with the program or the call that a limit stopped.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_run(instance: &mut BootlaceInstance) -> Option<Box<BootlaceError>> {
    attempt(|| instance.guest.run_on(&mut instance.console))
}

/// Calls a macro, a function, a word or a BASIC line number, once the program has run. The last of
/// the `count` arguments is the top of the stack.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_call(
    instance: &mut BootlaceInstance,
    name: *const c_char,
    args: *const i64,
    count: usize,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        // SAFETY: text ends with NUL, and an array has its length.
        let (name, args) = unsafe { (raw::text(name)?, raw::array(args, count)) };
        instance.guest.call_on(&mut instance.console, name, args).map(drop)
    })
}

/// Interprets more Forth, once the program has run. It is a call, with results like any other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_eval(
    instance: &mut BootlaceInstance,
    text: *const c_char,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let text = unsafe { raw::text(text) };
    attempt(|| instance.guest.eval_on(&mut instance.console, text?).map(drop))
}

/// Copies up to `room` of the cells that the last call left, deepest first, and returns how many it
/// left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_results(
    instance: &BootlaceInstance,
    results: *mut i64,
    room: usize,
) -> usize {
    let all = instance.guest.results();
    // SAFETY: an array has its length.
    unsafe { raw::copy(&all[..room.min(all.len())], results) };
    all.len()
}

/// Copies `len` bytes out of guest memory. In comun an address names a cell of four bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_read_memory(
    instance: &mut BootlaceInstance,
    address: u64,
    bytes: *mut c_void,
    len: usize,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        let found = instance.guest.read_memory(address, len);
        // SAFETY: an array has its length.
        found.map(|found| unsafe { raw::copy(found, bytes.cast()) })
    })
}

/// Copies `len` bytes into guest memory, all of them or none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_write_memory(
    instance: &mut BootlaceInstance,
    address: u64,
    bytes: *const c_void,
    len: usize,
) -> Option<Box<BootlaceError>> {
    // SAFETY: an array has its length.
    attempt(|| instance.guest.write_memory(address, unsafe { raw::array(bytes.cast(), len) }))
}

/// Reads a BASIC variable such as "a", or an element such as "a(3)".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_variable(
    instance: &mut BootlaceInstance,
    name: *const c_char,
    value: &mut MaybeUninit<i64>,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let name = unsafe { raw::text(name) };
    attempt(|| instance.guest.variable(name?).map(|found| _ = value.write(found)))
}

/// Sets a BASIC variable or element.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_set_variable(
    instance: &mut BootlaceInstance,
    name: *const c_char,
    value: i64,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    attempt(|| instance.guest.set_variable(unsafe { raw::text(name)? }, value))
}

/// Makes a handle that interrupts the instance. From now on that runs as fast as with a fuel limit.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_interrupt_new(
    instance: &mut BootlaceInstance,
) -> Box<BootlaceInterrupt> {
    Box::new(BootlaceInterrupt(instance.guest.interrupt_handle()))
}

/// Stops the run under way, or else the next one. It is safe in a signal handler.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_interrupt(handle: &BootlaceInterrupt) {
    handle.0.interrupt();
}

/// Frees a handle, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_interrupt_free(handle: Option<Box<BootlaceInterrupt>>) {
    drop(handle);
}
