//! Errors, with their call chains.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use bootlace::{Error, Position};

/// The class of an error. Later versions may add to these.
#[derive(Clone, Copy)]
#[repr(C)]
pub enum BootlaceErrorKind {
    /// The program is not valid.
    Compile = 1,
    /// The request does not suit the program or the host.
    Setup,
    /// The guest does not have that name, address or cell.
    Access,
    /// The guest ended its program instead of returning from a call.
    Exited,
    /// The guest failed at run time.
    Trap,
    /// The fuel ran out. `bootlace_run` goes on from there.
    OutOfFuel,
    /// The time limit passed. `bootlace_run` goes on from there.
    TimedOut,
    /// The run was interrupted. `bootlace_run` goes on from there.
    Interrupted,
    /// The guest's input or output failed.
    Io,
    /// The library has a bug. An instance that was in use should only be freed.
    Internal,
}

/// Why something failed.
pub struct BootlaceError {
    kind: BootlaceErrorKind,
    message: CString,
    frames: Vec<Frame>,
}

struct Frame {
    place: Option<(CString, u32, u32)>,
    function: Option<CString>,
}

/// A place in a program. Its texts last as long as its error.
#[repr(C)]
pub struct BootlaceFrame {
    /// The file, or NULL if the place is in none.
    pub file: *const c_char,
    /// The line, from 1.
    pub line: u32,
    /// The character in the line, from 1.
    pub column: u32,
    /// The macro, function or word that is named there, or NULL.
    pub function: *const c_char,
}

fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).expect("no NUL is left")
}

impl Frame {
    fn new(position: Option<&Position>, function: Option<&str>) -> Self {
        let place = position.map(|at| (c_text(&at.file), at.line, at.column));
        Self { place, function: function.map(c_text) }
    }
}

/// Drops a value. A panic leaks the rest of it, and does not reach C.
pub fn free<T>(value: T) {
    let _ = catch_unwind(AssertUnwindSafe(|| drop(value)));
}

/// Runs `work` and gives what a fallible function returns to C. A panic is an error too.
pub fn attempt(work: impl FnOnce() -> Result<(), Error>) -> Option<Box<BootlaceError>> {
    let error = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.err()?,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            let (kind, message) = (BootlaceErrorKind::Internal, format!("internal error: {cause}"));
            return Some(Box::new(BootlaceError {
                kind,
                message: c_text(&message),
                frames: Vec::new(),
            }));
        }
    };
    let mut frames = Vec::new();
    let kind = match &error {
        Error::Compile(found) => {
            frames.extend(found.position.iter().map(|at| Frame::new(Some(at), None)));
            BootlaceErrorKind::Compile
        }
        Error::Trap(trap) => {
            let all = trap.frames.iter();
            frames.extend(all.map(|at| Frame::new(at.position.as_ref(), at.function.as_deref())));
            BootlaceErrorKind::Trap
        }
        Error::Access(_) => BootlaceErrorKind::Access,
        Error::Exited => BootlaceErrorKind::Exited,
        Error::OutOfFuel => BootlaceErrorKind::OutOfFuel,
        Error::TimedOut => BootlaceErrorKind::TimedOut,
        Error::Interrupted => BootlaceErrorKind::Interrupted,
        Error::Io(_) => BootlaceErrorKind::Io,
        _ => BootlaceErrorKind::Setup,
    };
    Some(Box::new(BootlaceError { kind, message: c_text(&error.to_string()), frames }))
}

/// Its class.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_kind(error: &BootlaceError) -> BootlaceErrorKind {
    error.kind
}

/// The cause, after `file:line:column: ` if it has a place. It lasts as long as the error.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_message(error: &BootlaceError) -> *const c_char {
    error.message.as_ptr()
}

/// Gives the place of the error for `index` 0, and after that the calls that led there, innermost
/// first. Returns false when there are no more.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_frame(
    error: &BootlaceError,
    index: usize,
    frame: &mut MaybeUninit<BootlaceFrame>,
) -> bool {
    let Some(Frame { place, function }) = error.frames.get(index) else { return false };
    let (file, line, column) =
        place.as_ref().map_or((ptr::null(), 0, 0), |at| (at.0.as_ptr(), at.1, at.2));
    let function = function.as_ref().map_or(ptr::null(), |name| name.as_ptr());
    frame.write(BootlaceFrame { file, line, column, function });
    true
}

/// Frees an error, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_free(error: Option<Box<BootlaceError>>) {
    drop(error);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let error = attempt(|| panic!("slot {} is empty", 3)).unwrap();
        assert!(matches!(error.kind, BootlaceErrorKind::Internal));
        assert_eq!(error.message.to_str(), Ok("internal error: slot 3 is empty"));
    }
}
