//! The settings that modules and their instances share.

use std::path::PathBuf;

use bootlace_jit::{Options, Policy};
use bootlace_runtime::{FileAccess, Tier};

/// How guest code is run. Every strategy gives the same results and uses the same fuel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Interpret at once, and compile what proves hot.
    #[default]
    Auto,
    /// Compile code on first use.
    Jit,
    /// Only interpret.
    Interpreter,
}

/// How modules are read and run. By default a guest can open no file.
#[derive(Clone, Debug, Default)]
pub struct Engine {
    strategy: Strategy,
    pub(crate) files: FileAccess,
}

impl Engine {
    /// Makes an engine that runs code with `strategy`.
    pub fn new(strategy: Strategy) -> Self {
        Self { strategy, ..Self::default() }
    }

    /// Lets guests include and open the files under `folder`, and no others.
    #[must_use]
    pub fn grant_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.files = FileAccess::Within(folder.into());
        self
    }

    /// Lets guests include and open any file that the process can.
    #[must_use]
    pub fn grant_all_files(mut self) -> Self {
        self.files = FileAccess::All;
        self
    }

    pub(crate) fn tier(&self) -> Option<Box<dyn Tier>> {
        let policy = match self.strategy {
            Strategy::Auto => Policy::Hot,
            Strategy::Jit => Policy::Eager,
            Strategy::Interpreter => return None,
        };
        bootlace_jit::tier(Options { policy, ..Options::default() })
    }
}
