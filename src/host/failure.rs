//! The way of a host function's error through the guest, and back to whoever has called that.
//!
//! The guest sees only a fault with a code. The error waits in the instance's [`Context`], and joins
//! the trap if that fault ends the run, or if a Forth guest catches the code and throws it on.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{error, fmt};

use bootlace_runtime::source::printable;
use bootlace_runtime::{Fault, FaultKind, Guest, HostFailure, Stop};

use super::{Caller, Context};
use crate::port::Refused;
use crate::{Error, Language, Trap};

/// The code of a failure for which the host has chosen none: Forth's "unsupported operation".
const DEFAULT_CODE: i64 = -21;

/// Why a host function failed. Its text becomes the message of a trap, and [`Error::host_error`]
/// gives it back.
pub type HostError = Box<dyn error::Error + Send + Sync>;

/// An error of a host function, with the code that Forth's `catch` is to give for it.
///
/// ```
/// use bootlace::{Engine, Instance, Language, Module, Throw};
///
/// let engine = Engine::default().typed_function("number", |_, text: String| {
///     Ok(text.parse::<i64>().map_err(|error| Throw::new(-24, error))?)
/// });
/// let mut instance = Instance::new(&Module::new(&engine, Language::Forth, "a", "")?)?;
/// instance.run()?;
/// assert_eq!(instance.eval(r#"s" x" ' number catch nip nip"#)?, [-24]);
/// let error = instance.eval(r#"s" x" number"#).unwrap_err();
/// assert!(error.host_error::<std::num::ParseIntError>().is_some());
/// # Ok::<(), bootlace::Error>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
pub struct Throw {
    code: i64,
    error: HostError,
}

impl Throw {
    /// Gives `error` a code. 0 means success to `catch`, so it stands for the default, -21.
    pub fn new(code: i64, error: impl Into<HostError>) -> Self {
        Self { code: if code == 0 { DEFAULT_CODE } else { code }, error: error.into() }
    }
}

/// What a [`Trap`] knows besides its message. Errors cannot be compared, so only the code is.
#[derive(Clone, Default)]
pub(crate) struct Cause {
    code: Option<i64>,
    error: Option<Arc<AssertUnwindSafe<HostError>>>,
}

impl PartialEq for Cause {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

impl Eq for Cause {}

impl fmt::Debug for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.code, self.error.as_ref().map(|error| &error.0)).fmt(f)
    }
}

impl Trap {
    /// The error that a host function has failed with, if that has caused the trap.
    pub fn host_error(&self) -> Option<&(dyn error::Error + Send + Sync + 'static)> {
        self.cause.error.as_ref().map(|error| &*error.0)
    }

    /// For a Forth guest, the code that `catch` would have given.
    pub fn throw_code(&self) -> Option<i64> {
        self.cause.code
    }
}

impl Error {
    /// The error that a host function has failed with, if that has caused this one and is a `T`.
    pub fn host_error<T: error::Error + 'static>(&self) -> Option<&T> {
        let Self::Trap(trap) = self else { return None };
        trap.host_error()?.downcast_ref()
    }
}

/// A failure that the guest has been told of.
pub(crate) struct Failure {
    code: i64,
    source: Source,
}

enum Source {
    /// The function has failed, with this message and perhaps an error of its own.
    Function(String, Option<HostError>),
    /// It has passed on the trap of a callback.
    Callback(Box<Trap>),
}

impl Caller<'_> {
    /// Says what becomes of the guest after a function that has not simply returned.
    #[cold]
    #[inline(never)]
    pub(super) fn fail(
        &mut self,
        name: &str,
        outcome: Result<Result<(), HostError>, Box<dyn Any + Send>>,
    ) -> HostFailure {
        if let Some(stop) = self.stop.take() {
            return HostFailure::Stop(*stop);
        }
        let message = |verb: &str, cause: &dyn fmt::Display| {
            let message = format!("host function `{name}` {verb}: {cause}");
            printable(message.replace('\n', " ").as_bytes())
        };
        let own = |code, error: HostError| {
            (code, Source::Function(message("failed", &error), Some(error)))
        };
        let (code, source) = match outcome.map(|result| result.expect_err("it has failed")) {
            Err(panic) => (
                DEFAULT_CODE,
                Source::Function(
                    message("panicked", &bootlace_runtime::panic_message(&*panic)),
                    None,
                ),
            ),
            Ok(ref error) if let Some(Refused(fault)) = error.downcast_ref() => {
                self.adapter.context.failure = None;
                return HostFailure::Fault(Fault::new(fault.kind, message("failed", &error)));
            }
            Ok(error)
                if let Some(Error::Trap(returned)) = error.downcast_ref()
                    && let Some(trap) = self.trap.take_if(|trap| **trap == *returned) =>
            {
                (trap.cause.code.unwrap_or(DEFAULT_CODE), Source::Callback(trap))
            }
            Ok(error) => match error.downcast::<Throw>() {
                Ok(throw) => own(throw.code, throw.error),
                Err(error) => own(DEFAULT_CODE, error),
            },
        };
        let fault = Fault::new(
            FaultKind::Host,
            match &source {
                Source::Function(message, _) => message,
                Source::Callback(trap) => &trap.message,
            },
        );
        self.adapter.context.failure = Some(Box::new(Failure { code, source }));
        HostFailure::Fault(fault.with_code(Some(code)))
    }
}

impl Context {
    /// The error of a call that has stopped and not returned.
    #[cold]
    #[inline(never)]
    pub fn error(&mut self, stop: Stop, guest: &Guest) -> Error {
        match stop {
            Stop::Halted => Error::Exited,
            Stop::Trapped(trap) => Error::Trap(self.trap(*trap, guest)),
            Stop::OutOfFuel => Error::OutOfFuel,
            Stop::TimedOut => Error::TimedOut,
            Stop::Interrupted => Error::Interrupted,
            Stop::Io(error) => Error::Io(error),
        }
    }

    fn trap(&mut self, trap: bootlace_runtime::Trap, guest: &Guest) -> Trap {
        let is_forth = self.language == Language::Forth;
        let code = is_forth.then(|| bootlace_forth::throw_code(guest, &trap.fault)).flatten();
        let failure = self.failure.take().filter(|failure| match trap.fault.kind {
            FaultKind::Language => code == Some(failure.code),
            kind => kind == FaultKind::Host,
        });
        let trap = Trap { cause: Cause { code, error: None }, ..Trap::new(trap) };
        match failure.map(|failure| failure.source) {
            None => trap,
            Some(Source::Callback(inner)) => *inner,
            Some(Source::Function(message, error)) => {
                let error = error.map(|error| Arc::new(AssertUnwindSafe(error)));
                Trap { message, cause: Cause { code, error }, ..trap }
            }
        }
    }
}
