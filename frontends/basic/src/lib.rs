//! Internal to Bootlace: the BASIC front end.
//!
//! Each line is parsed once into postfix steps, and a guest address is a line number and the index
//! of a step. A running program never changes: the [`Prompt`] makes a new machine for each direct
//! statement and carries the variables over.

#![forbid(unsafe_code)]

mod evaluate;
mod expression;
mod file;
mod line;
mod lower;
mod machine;
mod memory;
mod names;
mod parser;
mod plain;
mod program;
mod prompt;
mod services;
mod statement;
mod step;

use std::sync::Arc;

use bootlace_runtime::source::{Diagnostic, Source};
use bootlace_runtime::{Guest, Program, Setup};

pub use plain::PlainLine;
use program::{Code, Lines};
pub use prompt::{Entered, Prompt};

/// A BASIC program read from a file.
#[derive(Debug)]
pub struct Basic {
    lines: Lines,
    code: Arc<Code>,
    warnings: Vec<Diagnostic>,
}

impl Basic {
    /// Stores the numbered lines of `source`. The error is the first one among those that remain.
    pub fn new(source: Source) -> Result<Self, Diagnostic> {
        let (lines, warnings) = file::read(&Arc::new(source))?;
        Ok(Self { code: Arc::new(Code::new(&lines, None)), lines, warnings })
    }

    /// The program without the hosted additions, or the first line that needs one.
    pub fn plain_lines(&self) -> Result<Vec<PlainLine>, Diagnostic> {
        plain::rewrite(&self.lines)
    }
}

impl Program for Basic {
    fn instantiate(self: Arc<Self>, setup: &Setup) -> Result<Guest, String> {
        machine::load(Arc::clone(&self.code), setup)
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.clone()
    }
}
