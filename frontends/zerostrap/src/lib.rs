//! Internal to Bootlace: the zerostrap front end.
//!
//! The program's text is loaded into guest memory, and a guest address is the address of a
//! character. Labels and macros are indexed once; everything else is decoded from memory on demand.

#![forbid(unsafe_code)]

mod check;
mod lower;
mod machine;
mod standstill;
mod symbols;
mod tables;
mod token;

use std::sync::Arc;

use bootlace_runtime::source::{Diagnostic, Source};
use bootlace_runtime::{Guest, Program, Setup};

pub use check::Additions;
use tables::{Step, Tables};

/// A zerostrap program. Any text is one: an unknown name is an error only when it is reached.
#[derive(Debug)]
pub struct Zerostrap {
    source: Arc<Source>,
    tables: Tables,
}

impl Zerostrap {
    /// Indexes the labels and macros of `source`. The embedder's `functions` are macros too, unless
    /// the text defines the same name.
    pub fn new(source: Source, functions: &[String]) -> Self {
        let source = Arc::new(source);
        Self { tables: Tables::new(Arc::clone(&source), functions), source }
    }

    /// Where the program can be seen to reach what only some interpreters have.
    pub fn additions(&self) -> Additions {
        check::additions(self)
    }

    /// Whether the program defines this macro.
    pub fn has_macro(&self, name: &[u8]) -> bool {
        matches!(self.tables.step(name), (Step::Call(_), ..))
    }
}

impl Program for Zerostrap {
    fn instantiate(self: Arc<Self>, setup: &Setup) -> Result<Guest, String> {
        machine::load(self, setup)
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        check::warnings(self)
    }
}
