//! What can go wrong, with its place in the guest program.

use std::fmt::{self, Display, Formatter};
use std::io;
use std::ops::Range;

use bootlace_runtime::{self as runtime, FaultKind};

use crate::host::Cause;

/// Why a program could not be read, or why its run ended early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program is not valid.
    #[error("{0}")]
    Compile(Diagnostic),
    /// The request does not suit the program or the host.
    #[error("{0}")]
    Setup(String),
    /// The host asked for a name, an address or a cell that the guest does not have.
    #[error("{0}")]
    Access(String),
    /// The guest ended its program instead of returning from a call.
    #[error("the program ended before the call returned")]
    Exited,
    /// The guest failed at run time.
    #[error("{0}")]
    Trap(Trap),
    /// The fuel ran out. Running again goes on from there.
    #[error("out of fuel")]
    OutOfFuel,
    /// The time limit passed. Running again goes on from there.
    #[error("the time limit has passed")]
    TimedOut,
    /// The run was interrupted. Running again goes on from there.
    #[error("interrupted")]
    Interrupted,
    /// The guest's input or output failed.
    #[error("{0}")]
    Io(#[from] io::Error),
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The name of the file.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The character in the line, from 1.
    pub column: u32,
    /// The line without control characters, or the part of a very long one around the place.
    pub excerpt: String,
    /// The bytes of `excerpt` to point at.
    pub highlight: Range<usize>,
}

impl Position {
    fn new(position: runtime::source::Position) -> Self {
        let runtime::source::Position { file, line, column, excerpt, highlight } = position;
        Self { file, line, column, excerpt, highlight }
    }
}

impl Display for Position {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let file = runtime::source::printable(self.file.as_bytes());
        write!(f, "{file}:{}:{}", self.line, self.column)
    }
}

/// An error or a warning about a program that has not run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The cause. Without a position, it names the file and the place itself.
    pub message: String,
    /// The place, if the file is text.
    pub position: Option<Position>,
    rest: Option<Box<Rest>>,
}

/// What was learned of a program after its first error.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Rest {
    later: Vec<Diagnostic>,
    gave_up: Option<String>,
    warnings: Vec<Diagnostic>,
}

impl Diagnostic {
    pub(crate) fn at(position: Option<Position>, message: impl Into<String>) -> Self {
        Self { message: message.into(), position, rest: None }
    }

    pub(crate) fn new(diagnostic: runtime::source::Diagnostic) -> Self {
        Self::at(diagnostic.position.map(|at| Position::new(*at)), diagnostic.message)
    }

    pub(crate) fn first_of(runtime::Errors { first, later, gave_up }: runtime::Errors) -> Self {
        Self::new(first).followed_by(later.into_iter().map(Self::new).collect(), gave_up)
    }

    pub(crate) fn followed_by(self, later: Vec<Self>, gave_up: Option<String>) -> Self {
        self.with_rest(|rest| Rest { later, gave_up, ..rest })
    }

    pub(crate) fn explained_by(self, warnings: Vec<Self>) -> Self {
        self.with_rest(|rest| Rest { warnings, ..rest })
    }

    fn with_rest(self, change: impl FnOnce(Rest) -> Rest) -> Self {
        let rest = change(*self.rest.unwrap_or_default());
        Self { rest: (rest != Rest::default()).then(|| Box::new(rest)), ..self }
    }

    /// The warnings that may explain a program's errors, if this is its first.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.rest.as_ref().map_or(&[], |rest| &rest.warnings)
    }

    /// The errors that were found after this one, if this is a program's first.
    pub fn later_errors(&self) -> &[Diagnostic] {
        self.rest.as_ref().map_or(&[], |rest| &rest.later)
    }

    /// Why the search for more errors stopped before the end of the program, if it did.
    pub fn gave_up(&self) -> Option<&str> {
        self.rest.as_ref()?.gave_up.as_deref()
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(position) = &self.position {
            write!(f, "{position}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// The class of a [`Trap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrapKind {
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
    /// A function of the embedder failed.
    Host,
    /// Any other error that the guest's language defines.
    Language,
}

/// A place in a running program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The guest's code address.
    pub address: u64,
    /// The place in the source, if it is known.
    pub position: Option<Position>,
    /// The macro, function or word that is named there, if that is known.
    pub function: Option<String>,
}

impl Frame {
    pub(crate) fn new(frame: runtime::Frame) -> Self {
        Self {
            address: frame.address,
            position: frame.position.map(Position::new),
            function: frame.function,
        }
    }
}

/// A failure of the guest at run time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trap {
    /// Its class.
    pub kind: TrapKind,
    /// The cause.
    pub message: String,
    /// The failing instruction, then up to 32 calls under way, innermost first.
    pub frames: Vec<Frame>,
    /// How many outer entries of the call stack `frames` leaves out.
    pub omitted_frames: u64,
    pub(crate) cause: Cause,
}

impl Trap {
    pub(crate) fn new(trap: runtime::Trap) -> Self {
        let kind = match trap.fault.kind {
            FaultKind::DivisionByZero => TrapKind::DivisionByZero,
            FaultKind::OutOfRange => TrapKind::OutOfRange,
            FaultKind::StackEmpty | FaultKind::CallStackEmpty => TrapKind::StackEmpty,
            FaultKind::StackFull | FaultKind::CallStackFull => TrapKind::StackFull,
            FaultKind::Undefined => TrapKind::Undefined,
            FaultKind::Host => TrapKind::Host,
            FaultKind::Language => TrapKind::Language,
        };
        let frames = trap.frames.into_iter().map(Frame::new).collect();
        Self {
            kind,
            message: trap.fault.message.clone(),
            frames,
            omitted_frames: trap.omitted,
            cause: Cause::default(),
        }
    }

    /// The innermost place that is known in the source.
    pub fn position(&self) -> Option<&Position> {
        self.frames.iter().find_map(|frame| frame.position.as_ref())
    }
}

impl Display for Trap {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(position) = self.position() {
            write!(f, "{position}: ")?;
        }
        f.write_str(&self.message)
    }
}
