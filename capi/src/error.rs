//! Errors, with their call chains.

use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use bootlace::{Error, HostError, Position, Throw, Trap, TrapKind};

use crate::raw::{BootlaceDestructor, User, c_text};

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

/// The class of a trap. Later versions may add to these.
#[derive(Clone, Copy)]
#[repr(C)]
pub enum BootlaceTrapKind {
    /// The error is not a trap.
    None = 0,
    /// A division or a remainder by zero.
    DivisionByZero,
    /// An address or an index out of range.
    OutOfRange,
    /// A stack had too few entries.
    StackEmpty,
    /// A stack had no room, as after endless recursion.
    StackFull,
    /// Control reached a name, a label or an opcode that means nothing.
    Undefined,
    /// A host function failed.
    Host,
    /// Any other error that the guest's language defines.
    Language,
}

/// Why something failed.
pub struct BootlaceError {
    kind: BootlaceErrorKind,
    message: CString,
    frames: Vec<Frame>,
    /// What a host function fails with if it returns this.
    pub(crate) cause: HostError,
}

/// The error of a host function in C.
#[derive(Debug)]
struct Own {
    message: String,
    user: User,
}

impl std::fmt::Display for Own {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Own {}

pub struct Frame {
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

impl Frame {
    pub fn new(position: Option<&Position>, function: Option<&str>) -> Self {
        let place = position.map(|at| (c_text(&at.file), at.line, at.column));
        Self { place, function: function.map(c_text) }
    }

    pub fn of(frame: &bootlace::Frame) -> Self {
        Self::new(frame.position.as_ref(), frame.function.as_deref())
    }

    pub fn view(&self) -> BootlaceFrame {
        let (file, line, column) =
            self.place.as_ref().map_or((ptr::null(), 0, 0), |at| (at.0.as_ptr(), at.1, at.2));
        let function = self.function.as_ref().map_or(ptr::null(), |name| name.as_ptr());
        BootlaceFrame { file, line, column, function }
    }
}

/// Drops a value. A panic leaks the rest of it, and does not reach C.
pub fn free<T>(value: T) {
    let _ = catch_unwind(AssertUnwindSafe(|| drop(value)));
}

/// Runs `work` and gives what a fallible function returns to C. A panic is an error too.
#[inline]
pub fn attempt(work: impl FnOnce() -> Result<(), Error>) -> Option<Box<BootlaceError>> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.err().map(BootlaceError::of),
        Err(panic) => {
            let cause =
                format!("internal error: {}", bootlace_runtime::panic_message(&*panic)).into();
            Some(BootlaceError::new(BootlaceErrorKind::Internal, cause))
        }
    }
}

/// [`attempt`] for work with a result, which is written only if there is one.
pub fn produce<T>(
    result: &mut MaybeUninit<T>,
    work: impl FnOnce() -> Result<T, Error>,
) -> Option<Box<BootlaceError>> {
    attempt(|| work().map(|value| _ = result.write(value)))
}

/// [`attempt`] for work that makes an object. After a failure the object is NULL.
pub fn make<T>(
    object: &mut MaybeUninit<Option<Box<T>>>,
    work: impl FnOnce() -> Result<T, Error>,
) -> Option<Box<BootlaceError>> {
    object.write(None);
    produce(object, || work().map(|value| Some(Box::new(value))))
}

impl BootlaceError {
    pub(crate) fn new(kind: BootlaceErrorKind, cause: HostError) -> Box<Self> {
        Box::new(Self { kind, message: c_text(&cause.to_string()), frames: Vec::new(), cause })
    }

    #[cold]
    pub(crate) fn of(error: Error) -> Box<Self> {
        let mut frames = Vec::new();
        let kind = match &error {
            Error::Compile(found) => {
                frames.extend(found.position.iter().map(|at| Frame::new(Some(at), None)));
                BootlaceErrorKind::Compile
            }
            Error::Trap(trap) => {
                frames.extend(trap.frames.iter().map(Frame::of));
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
        Box::new(Self { frames, ..*Self::new(kind, error.into()) })
    }

    fn trap(&self) -> Option<&Trap> {
        if let Error::Trap(trap) = self.cause.downcast_ref()? { Some(trap) } else { None }
    }
}

/// Makes an error for a host function to fail with. Forth's `catch` gives `code`, or -21 for 0.
/// `user`, which may be NULL, comes back as `bootlace_error_user` of the trap that this causes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_error_new(
    message: *const c_char,
    code: i64,
    user: *mut c_void,
    destructor: BootlaceDestructor,
) -> Box<BootlaceError> {
    // SAFETY: text ends with NUL.
    let message = unsafe { CStr::from_ptr(message) }.to_string_lossy().into();
    let own = Own { message, user: User::new(user, destructor) };
    BootlaceError::new(BootlaceErrorKind::Trap, Throw::new(code, own).into())
}

/// Its class.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_kind(error: &BootlaceError) -> BootlaceErrorKind {
    error.kind
}

/// The class of a trap that a guest has ended with.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_trap_kind(error: &BootlaceError) -> BootlaceTrapKind {
    error.trap().map_or(BootlaceTrapKind::None, |trap| match trap.kind {
        TrapKind::DivisionByZero => BootlaceTrapKind::DivisionByZero,
        TrapKind::OutOfRange => BootlaceTrapKind::OutOfRange,
        TrapKind::StackEmpty => BootlaceTrapKind::StackEmpty,
        TrapKind::StackFull => BootlaceTrapKind::StackFull,
        TrapKind::Undefined => BootlaceTrapKind::Undefined,
        TrapKind::Host => BootlaceTrapKind::Host,
        _ => BootlaceTrapKind::Language,
    })
}

/// For a trap of a Forth guest, the code that `catch` would have given. Otherwise 0.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_throw_code(error: &BootlaceError) -> i64 {
    error.trap().and_then(Trap::throw_code).unwrap_or(0)
}

/// For a trap that a host function has caused, what that gave `bootlace_error_new`. Otherwise NULL.
/// It lasts as long as the error.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_user(error: &BootlaceError) -> *mut c_void {
    let own = error.trap().and_then(|trap| trap.host_error()?.downcast_ref::<Own>());
    own.map_or(ptr::null_mut(), |own| own.user.pointer())
}

/// How many outer calls of a trap `bootlace_error_frame` leaves out.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_omitted_frames(error: &BootlaceError) -> u64 {
    error.trap().map_or(0, |trap| trap.omitted_frames)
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
    error.frames.get(index).map(|found| frame.write(found.view())).is_some()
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
