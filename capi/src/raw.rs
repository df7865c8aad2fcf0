//! C's strings, arrays and pointers as Rust values.

use std::ffi::{CStr, c_char, c_void};

/// A pointer that belongs to the embedder, and is only ever handed back.
#[derive(Clone, Copy)]
pub struct User(*mut c_void);

// SAFETY: the library never follows the pointer, and the header says on which threads a callback
// may be given it.
unsafe impl Send for User {}
// SAFETY: as above.
unsafe impl Sync for User {}

impl User {
    pub fn new(pointer: *mut c_void) -> Self {
        Self(pointer)
    }

    pub fn pointer(self) -> *mut c_void {
        self.0
    }
}

/// `text` must be NULL, which is an error, or end with NUL.
pub unsafe fn text<'a>(text: *const c_char) -> Result<&'a str, bootlace::Error> {
    let refuse = |cause: &str| bootlace::Error::Setup(cause.into());
    if text.is_null() {
        return Err(refuse("a text is NULL"));
    }
    // SAFETY: the caller promises the NUL.
    unsafe { CStr::from_ptr(text) }.to_str().map_err(|_| refuse("a text is not UTF-8"))
}

/// `start` must point at `len` items, unless that is 0.
pub unsafe fn array<'a, T>(start: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller promises the items.
    if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, len) } }
}

/// `to` must have room for the items, unless there are none. It need not be initialised.
pub unsafe fn copy<T: Copy>(items: &[T], to: *mut T) {
    // SAFETY: the caller promises the room, which cannot be guest memory.
    unsafe { to.copy_from_nonoverlapping(items.as_ptr(), items.len()) }
}
