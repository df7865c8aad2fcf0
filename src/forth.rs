//! The settings and results that only Forth has.

use std::path::PathBuf;
use std::sync::Arc;

use crate::{Engine, Instance, Language};

/// Whose behaviour Forth has where Bootlace and Gforth differ. Both have the same words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Bootlace's own choices, such as division that rounds toward zero.
    #[default]
    Standard,
    /// Gforth's choices, such as floored division.
    Gforth,
}

impl Engine {
    /// Sets the dialect of Forth source. An image keeps the dialect that it was compiled in.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        Arc::make_mut(&mut self.forth).is_gforth = dialect == Dialect::Gforth;
        self
    }

    /// Adds a folder where Forth's `include` looks for a file that it finds nowhere else. This
    /// grants nothing: the folder must be among the files that guests may open.
    #[must_use]
    pub fn include_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        Arc::make_mut(&mut self.forth).include_folders.push(folder.into());
        self
    }

    /// Lets Forth's `getenv` read the environment of the process. Without this it finds nothing.
    #[must_use]
    pub fn grant_environment(mut self) -> Self {
        Arc::make_mut(&mut self.forth).has_environment = true;
        self
    }
}

impl Instance {
    /// The status that a Forth guest has ended with by `(bye)`. For any other guest it is 0.
    pub fn exit_status(&self) -> u8 {
        match self.language {
            Language::Forth => bootlace_forth::exit_status(&self.machine.guest),
            _ => 0,
        }
    }
}
