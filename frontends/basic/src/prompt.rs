//! The line editor of the language itself: numbered lines are stored, and others run at once.

use std::any::Any;
use std::ops::ControlFlow;
use std::sync::Arc;

use bootlace_runtime::source::{Diagnostic, Source};
use bootlace_runtime::{Errors, Guest};

use crate::file::File;
use crate::line::{DIRECT, Line, Text};
use crate::machine::{self, Loaded, Request};
use crate::program::{Code, Lines};
use crate::{Basic, memory};

/// The program that is being typed.
#[derive(Debug)]
pub struct Prompt {
    lines: Lines,
}

/// What came of a typed line.
#[derive(Default)]
pub struct Entered {
    /// What looks wrong in it.
    pub warnings: Vec<Diagnostic>,
    /// The machine that runs it, if it is a direct statement.
    pub guest: Option<Guest>,
}

fn loaded(guest: &Guest) -> &Loaded {
    let frontend: &dyn Any = &*guest.frontend;
    frontend.downcast_ref().expect("the guest is BASIC")
}

impl Prompt {
    /// Starts with the lines of `program`.
    pub fn new(program: &Basic) -> Self {
        Self { lines: program.lines.clone() }
    }

    /// Takes `source` as line `place` of the input. A direct statement gets the variables of
    /// `last`. A numbered line is stored even with an error, so that `list` shows what to retype.
    pub fn enter(
        &mut self,
        source: Source,
        place: u32,
        last: &mut Guest,
    ) -> Result<Entered, Diagnostic> {
        let span = 0..source.text().len();
        let text = Text::new(&Arc::new(source), place, span)?;
        let number = text.number;
        if text.statement().trim_ascii().is_empty() {
            self.lines.remove(&number);
            return Ok(Entered::default());
        }
        let line = Line::parse(text);
        let warnings = line.diagnostics();
        if number != DIRECT {
            self.lines.insert(number, Arc::new(line));
            return Ok(Entered { warnings: warnings?, guest: None });
        }
        let warnings = warnings?;
        let code = Arc::new(Code::new(&self.lines, Some(line)));
        let mut guest = machine::load(code, &loaded(last).setup).map_err(Diagnostic::new)?;
        memory::carry_over(&mut last.state, &mut guest.state)
            .map_err(|fault| Diagnostic::new(&fault.message))?;
        Ok(Entered { warnings, guest: Some(guest) })
    }

    /// Replaces the program with the lines of a file, unless it has any that cannot be stored.
    /// Lines with syntax errors are stored, as they are when they are typed.
    pub fn load(&mut self, source: Source) -> Result<Vec<Diagnostic>, Errors> {
        let file = File::read(&Arc::new(source));
        let warnings = file.diagnostics();
        if file.refused.is_empty() {
            self.lines = file.lines;
        }
        Ok(warnings?.into_iter().map(|warning| warning.diagnostic).collect())
    }

    /// The program as `list` writes it.
    pub fn listing(&self) -> Vec<u8> {
        self.lines.values().flat_map(|line| line.text.listing()).collect()
    }

    /// Does what a finished run asked for: `new` erases the program, and `system` breaks.
    pub fn conclude(&mut self, guest: &Guest) -> ControlFlow<()> {
        match loaded(guest).request {
            Some(Request::Leave) => return ControlFlow::Break(()),
            Some(Request::EraseProgram) => self.lines.clear(),
            None => {}
        }
        ControlFlow::Continue(())
    }
}
