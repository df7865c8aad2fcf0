//! Instances: what they are connected to, their limits and their runs.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr;
use std::time::{Duration, SystemTime};

use bootlace::{Instance, InstanceOptions, InterruptHandle, Session};

use crate::console::{BootlaceConsole, BootlaceRead, BootlaceWrite, Callbacks};
use crate::error::{BootlaceError, BootlaceFrame, Frame, attempt, free, make};
use crate::files::BootlaceFiles;
use crate::module::BootlaceModule;
use crate::raw::{self, BootlaceDestructor, User};
use crate::value::Values;

/// Stands for no limit, or for the language's default size.
pub const BOOTLACE_UNSET: u64 = 0xFFFF_FFFF_FFFF_FFFF;

/// One guest machine: its memory, its stacks and its native code.
pub struct BootlaceInstance {
    pub(crate) guest: Guest,
    pub(crate) console: Callbacks,
    /// What the values and the frame that it has last given point at.
    pub(crate) values: Values,
    location: Option<Frame>,
}

pub enum Guest {
    Plain(Instance),
    Session(Session),
}

/// Stops the runs and calls of one instance.
pub struct BootlaceInterrupt(InterruptHandle);

/// Gives the microseconds since 1970.
pub type BootlaceClock = Option<unsafe extern "C" fn(user: *mut c_void) -> u64>;

impl BootlaceInstance {
    pub(crate) fn new(guest: Guest) -> Self {
        Self {
            guest,
            console: Callbacks::new(BootlaceConsole::NONE),
            values: Values::default(),
            location: None,
        }
    }
}

impl Guest {
    #[inline]
    pub fn get(&self) -> &Instance {
        match self {
            Self::Plain(instance) => instance,
            Self::Session(session) => session.instance(),
        }
    }

    #[inline]
    pub fn get_mut(&mut self) -> &mut Instance {
        match self {
            Self::Plain(instance) => instance,
            Self::Session(session) => session.instance_mut(),
        }
    }
}

fn given(value: u64) -> Option<u64> {
    (value != BOOTLACE_UNSET).then_some(value)
}

/// `args` must point at `count` texts.
pub unsafe fn options(
    memory: u64,
    stack_depth: u64,
    args: *const *const c_char,
    count: usize,
) -> InstanceOptions {
    // SAFETY: the caller's promise.
    let args = unsafe { raw::array(args, count).iter().map(|&arg| CStr::from_ptr(arg).to_bytes()) };
    let mut options = InstanceOptions::default().args(args);
    if let Some(bytes) = given(memory) {
        options = options.memory(bytes);
    }
    if let Some(entries) = given(stack_depth) {
        options = options.stack_depth(entries);
    }
    options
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
    // SAFETY: there are no arguments.
    unsafe { bootlace_instance_with_args(module, memory, stack_depth, ptr::null(), 0, instance) }
}

/// As `bootlace_instance_new`, with `count` arguments for the program. They need not be UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_instance_with_args(
    module: &BootlaceModule,
    memory: u64,
    stack_depth: u64,
    args: *const *const c_char,
    count: usize,
    instance: &mut MaybeUninit<Option<Box<BootlaceInstance>>>,
) -> Option<Box<BootlaceError>> {
    make(instance, || {
        // SAFETY: text ends with NUL, and an array has its length.
        let options = unsafe { options(memory, stack_depth, args, count) };
        Ok(BootlaceInstance::new(Guest::Plain(Instance::with_options(&module.0, &options)?)))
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
    bootlace_set_console(instance, BootlaceConsole { read, write, user, ..BootlaceConsole::NONE });
}

/// `bootlace_set_io` with all that a console can do.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_console(instance: &mut BootlaceInstance, console: BootlaceConsole) {
    instance.console = Callbacks::new(console);
}

/// Sets what `bootlace_caller_data` gives the host functions that this instance calls.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_data(instance: &mut BootlaceInstance, data: *mut c_void) {
    bootlace_set_data_owned(instance, data, None);
}

/// The same, for data that is destroyed when it is replaced or the instance is freed.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_data_owned(
    instance: &mut BootlaceInstance,
    data: *mut c_void,
    destructor: BootlaceDestructor,
) {
    instance.guest.get_mut().set_data(User::new(data, destructor));
}

/// The instance's data, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_data(instance: &mut BootlaceInstance) -> *mut c_void {
    instance.guest.get_mut().data::<User>().map_or(ptr::null_mut(), |data| data.pointer())
}

/// Gives the guest the time from `clock` in place of the system's, and makes its sleep take no time.
/// The instances of its snapshots call the same clock, each on its own thread.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_clock(
    instance: &mut BootlaceInstance,
    clock: BootlaceClock,
    user: *mut c_void,
    destructor: BootlaceDestructor,
) {
    let user = User::new(user, destructor);
    instance.guest.get_mut().set_clock(move || {
        // SAFETY: the embedder has given the clock for this pointer.
        let elapsed = clock.map_or(0, |clock| unsafe { clock(user.pointer()) });
        let start = SystemTime::UNIX_EPOCH;
        start.checked_add(Duration::from_micros(elapsed)).unwrap_or(start)
    });
}

/// Restarts the random numbers of Forth or BASIC, so that the same seed gives the same ones.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_seed(instance: &mut BootlaceInstance, seed: u64) {
    instance.guest.get_mut().set_seed(seed);
}

/// Lets this instance open `files`, in place of those that its engine grants.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_files(instance: &mut BootlaceInstance, files: &BootlaceFiles) {
    instance.guest.get_mut().set_files(&files.0);
}

/// Sets how many blocks of IR may still run. `BOOTLACE_UNSET` lifts the limit.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_fuel(instance: &mut BootlaceInstance, fuel: u64) {
    instance.guest.get_mut().set_fuel(given(fuel));
}

/// The fuel that is left, or `BOOTLACE_UNSET` without a limit.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_fuel(instance: &BootlaceInstance) -> u64 {
    instance.guest.get().fuel().unwrap_or(BOOTLACE_UNSET)
}

/// Sets how long each run or call may take. `BOOTLACE_UNSET` lifts the limit.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_set_timeout(instance: &mut BootlaceInstance, milliseconds: u64) {
    instance.guest.get_mut().set_timeout(given(milliseconds).map(Duration::from_millis));
}

/// Runs the program from its start, or goes on with the program or the call that a limit stopped.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_run(instance: &mut BootlaceInstance) -> Option<Box<BootlaceError>> {
    attempt(|| instance.guest.get_mut().run_on(&mut instance.console))
}

/// The status that a Forth guest has ended with by `(bye)`. For any other guest it is 0.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_exit_status(instance: &BootlaceInstance) -> u8 {
    instance.guest.get().exit_status()
}

/// Gives the place where the guest stands, such as where a limit has stopped it. Its texts last
/// until the next call of this function, or until the instance is freed.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_location(
    instance: &mut BootlaceInstance,
    frame: &mut MaybeUninit<BootlaceFrame>,
) -> Option<Box<BootlaceError>> {
    crate::error::produce(frame, || {
        Ok(instance.location.insert(Frame::of(&instance.guest.get().location())).view())
    })
}

/// Makes a handle that interrupts the instance. From now on that runs as fast as with a fuel limit.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_interrupt_new(
    instance: &mut BootlaceInstance,
) -> Box<BootlaceInterrupt> {
    Box::new(BootlaceInterrupt(instance.guest.get_mut().interrupt_handle()))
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
