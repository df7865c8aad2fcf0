//! A BASIC program as the debugger sees it. A line is a command, and so is what an `if` guards.

use bootlace_runtime::debug::{Cells, Found, Notation, Place, StackView, Symbols};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::{Frame, State};

use crate::line::Line;
use crate::machine::Loaded;
use crate::memory::{self, CELL, ELEMENTS, Slot};
use crate::names;
use crate::program::Address;
use crate::step::{Letter, Step, Term};

impl Symbols for Loaded {
    fn command(&self, pc: Pc, _state: &State) -> Option<Frame> {
        let at = Address::from(pc);
        let line = self.code.line(at.line).filter(|line| at.step < line.steps.len())?;
        let statement = line.text.statement();
        let start = match at.step.checked_sub(1) {
            None => 0,
            Some(test) if line.steps[test] == Step::If => line.span(test).end,
            Some(_) => return None,
        };
        let start = statement.len() - statement[start..].trim_ascii_start().len();
        let position = Some(line.text.position(start..statement.len()));
        Some(Frame { address: pc.0, position, function: None })
    }

    fn find(&self, place: &Place, _state: &State) -> Found {
        let Place::Line { file, line: wanted } = place else { return Found::Nowhere };
        let number = |line: &Line| match file {
            None => Some(line.text.number.into()),
            Some(file) => {
                let position = line.text.position(0..0);
                Place::is_file(file, &position.file).then_some(position.line)
            }
        };
        let lines = self.code.stored().filter(|line| !line.steps.is_empty());
        let numbered = lines.filter_map(|line| Some((number(line)?, line.text.number)));
        let first = numbered.filter(|(number, _)| number >= wanted).min();
        first.map_or(Found::Nowhere, |(_, line)| Found::At(Address::of_line(line).into()))
    }

    /// The data stack holds only parts of expressions, and only at times.
    fn stacks(&self, _pc: Pc, _state: &State) -> Vec<StackView> {
        Vec::new()
    }

    fn look_up(&self, name: &str, state: &State) -> Option<Cells> {
        let ((space, address), count) = match name.as_bytes() {
            &[letter, b'(', b')'] => {
                let array = Letter::new(letter)?;
                ((ELEMENTS, memory::base(array)), Slot::length(array).get(state))
            }
            _ => (names::variable(name, state)?, 1),
        };
        let notation = Notation::Unsigned;
        (count > 0).then_some(Cells { space, address, width: CELL, count, notation })
    }

    fn variables(&self, state: &State) -> Vec<String> {
        let steps = || self.code.stored().flat_map(|line| &line.steps);
        let is_used = |&name: &Letter| {
            steps().any(|&step| step == Step::Set(name) || step == Step::Term(Term::Get(name)))
        };
        let arrays = Letter::all().filter(|&array| Slot::length(array).get(state) > 0);
        let scalars = Letter::all().filter(is_used).map(|name| name.to_string());
        scalars.chain(arrays.map(|array| format!("{array}()"))).collect()
    }
}
