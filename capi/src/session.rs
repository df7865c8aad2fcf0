//! Instances with the prompt of Forth or BASIC.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use bootlace::{Error, Session};

use crate::error::{BootlaceError, attempt, make};
use crate::instance::{BootlaceInstance, Guest, options};
use crate::module::{BootlaceModule, BootlaceWarn, report};
use crate::raw::{self, BootlaceBuffer};

fn no_prompt() -> Error {
    Error::Setup("the instance is not a session".into())
}

/// As `bootlace_instance_with_args`, but the instance also has the prompt of Forth or BASIC. It can
/// be called once a line has been entered.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_session_new(
    module: &BootlaceModule,
    memory: u64,
    stack_depth: u64,
    args: *const *const c_char,
    count: usize,
    session: &mut MaybeUninit<Option<Box<BootlaceInstance>>>,
) -> Option<Box<BootlaceError>> {
    make(session, || {
        // SAFETY: text ends with NUL, and an array has its length.
        let options = unsafe { options(memory, stack_depth, args, count) };
        Ok(BootlaceInstance::new(Guest::Session(Session::new(&module.0, &options)?)))
    })
}

/// Carries out one line, which errors place at line `number` of `<stdin>`, and shows `warn` what
/// looks wrong in it. The session outlives any error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_session_enter(
    session: &mut BootlaceInstance,
    number: u32,
    line: *const c_char,
    warn: BootlaceWarn,
    user: *mut c_void,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        let Guest::Session(prompt) = &mut session.guest else { return Err(no_prompt()) };
        // SAFETY: text ends with NUL.
        let result = prompt.enter(number, unsafe { raw::text(line)? }, &mut session.console);
        report(prompt.warnings().to_vec(), warn, user);
        result
    })
}

/// Gives what the language tells a person whose line has succeeded. It may be empty.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_session_acknowledgement(
    session: &BootlaceInstance,
    text: &mut MaybeUninit<BootlaceBuffer>,
) -> Option<Box<BootlaceError>> {
    raw::give(text, || match &session.guest {
        Guest::Session(prompt) => Ok(prompt.acknowledgement().into()),
        Guest::Plain(_) => Err(no_prompt()),
    })
}

/// Whether a line has asked to leave.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_session_has_ended(session: &BootlaceInstance) -> bool {
    matches!(&session.guest, Guest::Session(prompt) if prompt.has_ended())
}
