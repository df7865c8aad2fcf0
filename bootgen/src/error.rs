//! Why a source was not assembled, or a program not put on a disk.

use std::fmt::{self, Display, Formatter};

use bootlace_runtime::source::Diagnostic;

use crate::m1pp::Reason;

/// A failure of any stage.
#[derive(Clone, Debug)]
pub struct Error {
    /// The specification's name for it, if M1PP failed.
    pub reason: Option<Reason>,
    /// The cause and its place.
    pub diagnostic: Diagnostic,
    /// The macro calls that led there, innermost first.
    pub notes: Vec<String>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Diagnostic::new(message).into()
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { reason: None, diagnostic, notes: Vec::new() }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(position) = &self.diagnostic.position {
            write!(f, "{position}: ")?;
        }
        f.write_str(&self.diagnostic.message)
    }
}

impl std::error::Error for Error {}
