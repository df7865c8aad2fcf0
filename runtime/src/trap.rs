//! Run-time failures of the guest.

use std::ops::Deref;

use crate::source::Position;

/// The class of a [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// A division or a remainder by zero.
    DivisionByZero,
    /// An address or an index outside its space.
    OutOfRange,
    /// A data stack had too few cells.
    StackEmpty,
    /// A data stack had no room.
    StackFull,
    /// The call stack had too few entries.
    CallStackEmpty,
    /// The call stack had no room.
    CallStackFull,
    /// Control reached a name, a label or an opcode that means nothing.
    Undefined,
    /// A function of the embedder failed.
    Host,
    /// Any other error that the guest's language defines.
    Language,
}

impl FaultKind {
    /// Every kind.
    pub const ALL: [Self; 9] = [
        Self::DivisionByZero,
        Self::OutOfRange,
        Self::StackEmpty,
        Self::StackFull,
        Self::CallStackEmpty,
        Self::CallStackFull,
        Self::Undefined,
        Self::Host,
        Self::Language,
    ];

    /// The name in the IR's text form.
    pub fn name(self) -> &'static str {
        match self {
            Self::DivisionByZero => "division-by-zero",
            Self::OutOfRange => "out-of-range",
            Self::StackEmpty => "stack-empty",
            Self::StackFull => "stack-full",
            Self::CallStackEmpty => "call-stack-empty",
            Self::CallStackFull => "call-stack-full",
            Self::Undefined => "undefined",
            Self::Host => "host",
            Self::Language => "language",
        }
    }
}

/// Why the guest cannot go on. One pointer wide, so that a result fits in registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(Box<Cause>);

/// The content of a [`Fault`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cause {
    /// Its class.
    pub kind: FaultKind,
    /// One line for the user.
    pub message: String,
    /// The number that a guest's handler is given, if the embedder has chosen one.
    pub code: Option<i64>,
    is_pause: bool,
}

impl Fault {
    /// Makes a fault.
    #[cold]
    pub fn new(kind: FaultKind, message: impl Into<String>) -> Self {
        Self(Box::new(Cause { kind, message: message.into(), code: None, is_pause: false }))
    }

    /// The same fault with a [`Cause::code`].
    pub fn with_code(mut self, code: Option<i64>) -> Self {
        self.0.code = code;
        self
    }

    /// The fault of a [`crate::debug::Probes`] test, which the guest never sees.
    pub(crate) fn pause() -> Self {
        let mut fault = Self::new(FaultKind::Host, "pause");
        fault.0.is_pause = true;
        fault
    }

    pub(crate) fn is_pause(&self) -> bool {
        self.0.is_pause
    }

    /// The fault of a zero divisor.
    #[cold]
    pub fn division_by_zero() -> Self {
        Self::new(FaultKind::DivisionByZero, "division by zero")
    }

    /// The fault of calling a function that the embedder does not have.
    #[cold]
    pub fn unsupplied(number: u32) -> Self {
        Self::new(FaultKind::Undefined, format!("nothing supplies host function {number}"))
    }
}

impl Deref for Fault {
    type Target = Cause;

    fn deref(&self) -> &Cause {
        &self.0
    }
}

/// A place in the guest program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// The guest address.
    pub address: u64,
    /// The place in the source, if it is known.
    pub position: Option<Position>,
    /// The macro, function or word that is named there, if that is known.
    pub function: Option<String>,
}

/// A fault with its place and the calls that led there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap {
    /// What went wrong.
    pub fault: Fault,
    /// The failing instruction, then each call under way, innermost first.
    pub frames: Vec<Frame>,
    /// How many outer entries of the call stack `frames` leaves out.
    pub omitted: u64,
}

impl Trap {
    /// How many entries of the call stack a trap describes at most.
    pub const MAX_CALLS: u64 = 32;
}
