//! The language table: the one place that knows every front end.

mod basic;
mod comun;
mod forth;
mod zerostrap;

use std::path::Path;
use std::sync::Arc;

use bootlace_runtime::{Errors, Loader, Program};

/// A guest language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Language {
    /// zerostrap: `.zs`.
    Zerostrap,
    /// comun: `.cmn`, and its bytecode `.cmb`.
    Comun,
    /// Forth: `.fth`, `.fs`, `.fr`, `.4th`, `.f`, and its bytecode `.fbc`.
    Forth,
    /// BASIC: `.bas`.
    Basic,
}

/// A file to be read as a program.
pub(crate) struct File<'a> {
    /// What diagnostics call it. Includes are relative to it.
    pub name: &'a str,
    pub bytes: &'a [u8],
    /// The engine that reads it, for settings that belong to one language.
    pub engine: &'a crate::Engine,
}

type Load = fn(&File<'_>, &Loader<'_>) -> Result<Arc<dyn Program>, Errors>;

/// One row of the table.
pub(crate) struct Entry {
    pub name: &'static str,
    /// In lower case, without the dot.
    pub extensions: &'static [&'static str],
    pub load: Load,
}

impl Language {
    /// Every language.
    pub const ALL: &[Self] = &[Self::Zerostrap, Self::Comun, Self::Forth, Self::Basic];

    pub(crate) fn entry(self) -> &'static Entry {
        match self {
            Self::Zerostrap => &zerostrap::ENTRY,
            Self::Comun => &comun::ENTRY,
            Self::Forth => &forth::ENTRY,
            Self::Basic => &basic::ENTRY,
        }
    }

    pub(crate) fn prompt(self) -> Option<crate::session::Open> {
        match self {
            Self::Forth => Some(forth::PROMPT),
            Self::Basic => Some(basic::PROMPT),
            _ => None,
        }
    }

    /// Whether a [`crate::Session`] can be had in it.
    pub fn has_prompt(self) -> bool {
        self.prompt().is_some()
    }

    /// The name, in lower case.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// The extensions of its files, without the dot.
    pub fn extensions(self) -> &'static [&'static str] {
        self.entry().extensions
    }

    /// The language with this name, in either case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|language| language.name().eq_ignore_ascii_case(name))
    }

    /// The language that a file's extension names, in either case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?.to_str()?.to_ascii_lowercase();
        Self::ALL.iter().copied().find(|language| language.extensions().contains(&&*extension))
    }
}
