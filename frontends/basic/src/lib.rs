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
mod manual;
mod memory;
mod names;
mod parser;
mod plain;
mod program;
mod prompt;
mod services;
mod statement;
mod step;
mod symbols;

use std::sync::Arc;

use bootlace_runtime::source::{Diagnostic, Source};
use bootlace_runtime::{Errors, Guest, Program, Setup};

use file::{File, Warning};
pub use manual::{TOPICS, Topic};
pub use plain::PlainLine;
use program::{Address, Code, Lines};
pub use prompt::{Entered, Prompt};

/// A BASIC program read from a file.
#[derive(Debug)]
pub struct Basic {
    lines: Lines,
    code: Arc<Code>,
    warnings: Vec<Warning>,
}

impl Basic {
    /// Stores the numbered lines of `source`. A line that is replaced or deleted may hold anything.
    pub fn new(source: Source) -> Result<Self, Errors> {
        let file = File::read(&Arc::new(source));
        let warnings = file.diagnostics()?;
        Ok(Self { code: Arc::new(Code::new(&file.lines, None)), lines: file.lines, warnings })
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
        self.warnings.iter().map(|warning| warning.diagnostic.clone()).collect()
    }

    fn warnings_after(&self, guest: &Guest, has_failed: bool) -> Vec<Diagnostic> {
        if !has_failed {
            return Vec::new();
        }
        let number = Address::from(guest.pc).line;
        let row = self.lines.get(&number).map_or(0, |line| line.text.position(0..0).line);
        let reaches = |warning: &&Warning| warning.only_line.is_none_or(|line| line == number);
        let mut found: Vec<_> = self
            .warnings
            .iter()
            .filter(reaches)
            .map(|warning| warning.diagnostic.clone())
            .collect();
        found.sort_by_key(|warning| warning.position.as_ref().map(|at| at.line.abs_diff(row)));
        found.truncate(3);
        found
    }
}
