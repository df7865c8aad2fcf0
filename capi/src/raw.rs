//! C's strings, arrays and pointers as Rust values.

use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::MaybeUninit;

/// Is given a pointer of the embedder's exactly once, when the library has no more use for it, even
/// if the function that took the pointer has failed. It may be NULL, and may run on any thread that
/// uses the library.
pub type BootlaceDestructor = Option<unsafe extern "C" fn(user: *mut c_void)>;

/// A pointer that belongs to the embedder, and is only ever handed back.
#[derive(Debug)]
pub struct User(*mut c_void, BootlaceDestructor);

// SAFETY: the library never follows the pointer, and the header says on which threads a callback
// may be given it.
unsafe impl Send for User {}
// SAFETY: as above.
unsafe impl Sync for User {}

impl User {
    pub fn new(pointer: *mut c_void, destructor: BootlaceDestructor) -> Self {
        Self(pointer, destructor)
    }

    pub fn pointer(&self) -> *mut c_void {
        self.0
    }
}

impl Drop for User {
    fn drop(&mut self) {
        // SAFETY: the embedder has given the destructor for this pointer.
        self.1.inspect(|destructor| unsafe { destructor(self.0) });
    }
}

/// Bytes that the caller frees with `bootlace_buffer_free`. A NUL follows them.
#[repr(C)]
pub struct BootlaceBuffer {
    /// The first byte. It is NULL after a failure.
    pub bytes: *mut c_char,
    /// Their number, without the NUL.
    pub len: usize,
}

/// Makes the bytes that `work` gives a buffer.
pub fn give(
    buffer: &mut MaybeUninit<BootlaceBuffer>,
    work: impl FnOnce() -> Result<Vec<u8>, bootlace::Error>,
) -> Option<Box<crate::error::BootlaceError>> {
    let buffer = buffer.write(BootlaceBuffer { bytes: std::ptr::null_mut(), len: 0 });
    crate::error::attempt(|| {
        let mut bytes = work()?;
        buffer.len = bytes.len();
        bytes.push(0);
        buffer.bytes = Box::into_raw(bytes.into_boxed_slice()).cast();
        Ok(())
    })
}

/// Frees a buffer, or does nothing for one whose `bytes` are NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_buffer_free(buffer: BootlaceBuffer) {
    if !buffer.bytes.is_null() {
        let whole = std::ptr::slice_from_raw_parts_mut(buffer.bytes, buffer.len + 1);
        // SAFETY: this is the box that `give` has made.
        drop(unsafe { Box::from_raw(whole) });
    }
}

pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).expect("no NUL is left")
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
