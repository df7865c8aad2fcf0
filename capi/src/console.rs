//! A guest's input and output as callbacks.

use std::ffi::c_void;
use std::io::{self, Read, Write};

use crate::raw::User;

/// Fills some of `buffer` and returns how much: 0 at the end of the input, below 0 on failure.
pub type BootlaceRead =
    Option<unsafe extern "C" fn(user: *mut c_void, buffer: *mut u8, len: usize) -> isize>;

/// Takes all of `bytes`. Returns false on failure.
pub type BootlaceWrite =
    Option<unsafe extern "C" fn(user: *mut c_void, bytes: *const u8, len: usize) -> bool>;

#[derive(Clone, Copy)]
pub struct Callbacks {
    pub read: BootlaceRead,
    pub write: BootlaceWrite,
    pub user: User,
}

impl Read for Callbacks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(read) = self.read else { return Ok(0) };
        // SAFETY: the buffer has its length.
        let len = unsafe { read(self.user.pointer(), buffer.as_mut_ptr(), buffer.len()) };
        len.try_into().map_err(|_| io::Error::other("the read callback failed"))
    }
}

impl Write for Callbacks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the bytes have their length.
        let taken = |write: unsafe extern "C" fn(_, _, _) -> bool| unsafe {
            write(self.user.pointer(), bytes.as_ptr(), bytes.len())
        };
        match self.write.is_none_or(taken) {
            true => Ok(bytes.len()),
            false => Err(io::Error::other("the write callback failed")),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
