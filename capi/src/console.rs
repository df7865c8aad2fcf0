//! A guest's input and output as callbacks.

use std::ffi::c_void;
use std::io;
use std::time::Duration;

use bootlace::{Console, Flow};

use crate::raw::{BootlaceDestructor, User};

/// Fills some of `buffer` and returns how much: 0 at the end of the input, below 0 on failure.
pub type BootlaceRead =
    Option<unsafe extern "C" fn(user: *mut c_void, buffer: *mut u8, len: usize) -> isize>;

/// Takes all of `bytes`. Returns false on failure.
pub type BootlaceWrite =
    Option<unsafe extern "C" fn(user: *mut c_void, bytes: *const u8, len: usize) -> bool>;

/// A guest's input and output. Any pointer in it may be NULL.
#[repr(C)]
pub struct BootlaceConsole {
    /// Gives input.
    pub read: BootlaceRead,
    /// Takes output: when the buffer is full, before a read, and at the end of a run.
    pub write: BootlaceWrite,
    /// Makes the input a keyboard, for Forth's `key` and `key?`. It waits at most that long, and
    /// says whether a read would now return at once.
    pub wait_for_key: Option<unsafe extern "C" fn(user: *mut c_void, milliseconds: u64) -> bool>,
    /// Is shown the guest's memory from address 0 every few milliseconds while the guest computes.
    /// It returns false to end the run, successfully.
    pub tick:
        Option<unsafe extern "C" fn(user: *mut c_void, memory: *const u8, len: usize) -> bool>,
    /// Whether each line is also delivered as soon as it is written.
    pub interactive: bool,
    /// What each callback is given.
    pub user: *mut c_void,
    /// Destroys that when the console is replaced or the instance is freed.
    pub destructor: BootlaceDestructor,
}

impl BootlaceConsole {
    pub(crate) const NONE: Self = Self {
        read: None,
        write: None,
        wait_for_key: None,
        tick: None,
        interactive: false,
        user: std::ptr::null_mut(),
        destructor: None,
    };
}

pub struct Callbacks {
    console: BootlaceConsole,
    user: User,
}

impl Callbacks {
    pub fn new(console: BootlaceConsole) -> Self {
        Self { user: User::new(console.user, console.destructor), console }
    }
}

impl Console for Callbacks {
    fn read(&mut self, buffer: &mut [u8], _memory: &[u8]) -> io::Result<Flow<usize>> {
        let Some(read) = self.console.read else { return Ok(Flow::Continue(0)) };
        // SAFETY: the buffer has its length.
        let len = unsafe { read(self.user.pointer(), buffer.as_mut_ptr(), buffer.len()) };
        len.try_into().map(Flow::Continue).map_err(|_| io::Error::other("the read callback failed"))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(write) = self.console.write else { return Ok(()) };
        // SAFETY: the bytes have their length.
        match unsafe { write(self.user.pointer(), bytes.as_ptr(), bytes.len()) } {
            true => Ok(()),
            false => Err(io::Error::other("the write callback failed")),
        }
    }

    fn is_interactive(&self) -> bool {
        self.console.interactive
    }

    fn has_keyboard(&self) -> bool {
        self.console.wait_for_key.is_some()
    }

    fn wait_for_key(&mut self, patience: Duration) -> io::Result<bool> {
        let (user, patience) = (self.user.pointer(), patience.as_millis() as u64);
        // SAFETY: the embedder has given the callback for this pointer.
        Ok(self.console.wait_for_key.is_none_or(|wait| unsafe { wait(user, patience) }))
    }

    fn wants_ticks(&self) -> bool {
        self.console.tick.is_some()
    }

    fn tick(&mut self, memory: &[u8]) -> io::Result<Flow> {
        let (user, tick) = (self.user.pointer(), self.console.tick);
        // SAFETY: the memory has its length.
        let goes_on = tick.is_none_or(|tick| unsafe { tick(user, memory.as_ptr(), memory.len()) });
        Ok(if goes_on { Flow::Continue(()) } else { Flow::Finish })
    }
}
