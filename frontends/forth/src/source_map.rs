//! Where lines in memory and compiled code came from.
//!
//! While it compiles, the system marks the code of each token with the token's address. Those
//! addresses lie in lines that the host has given, so the host turns the marks into places in a
//! text before it gives another line.

use std::ops::Range;
use std::sync::Arc;

use bootlace_forth_machine::memory::{self, CELL};
use bootlace_forth_machine::{Cell, MARKS};
use bootlace_runtime::State;
use bootlace_runtime::ir::Width;
use bootlace_runtime::source::{Position, Source};

/// A file, or a piece of one.
#[derive(Debug)]
pub struct Text {
    pub source: Source,
    /// The number of its first line.
    first_line: u32,
}

impl Text {
    pub fn new(source: Source, first_line: u32) -> Arc<Self> {
        Arc::new(Self { source, first_line })
    }
}

/// Some bytes of a text.
#[derive(Clone, Debug)]
pub struct Span {
    pub text: Arc<Text>,
    pub bytes: Range<usize>,
}

impl Span {
    pub fn content(&self) -> &[u8] {
        &self.text.source.text()[self.bytes.clone()]
    }

    pub fn position(&self) -> Position {
        let position = self.text.source.position(self.bytes.clone());
        Position { line: (position.line - 1).saturating_add(self.text.first_line), ..position }
    }
}

#[derive(Debug, Default)]
pub struct SourceMap {
    /// The lines in memory, by rising address.
    lines: Vec<(u64, Span)>,
    /// The token that the code from each address on came from, by rising address.
    code: Vec<(u64, Option<Span>)>,
}

impl SourceMap {
    /// Notes that a line now lies at `address`, which ends the life of all from there on.
    pub fn place_line(&mut self, address: u64, line: Span) {
        self.lines.truncate(self.lines.partition_point(|line| line.0 < address));
        self.lines.push((address, line));
    }

    /// The place of some bytes of a line in memory.
    pub fn token(&self, address: u64, len: u64) -> Option<Span> {
        let (start, line) = self.lines.iter().rfind(|line| line.0 <= address)?;
        let offset =
            |address: u64| usize::try_from(address - start).ok()?.checked_add(line.bytes.start);
        let bytes = offset(address)?..offset(address.checked_add(len)?)?;
        (bytes.end <= line.bytes.end).then(|| Span { text: line.text.clone(), bytes })
    }

    /// The marks that the system still holds, oldest first.
    fn pending<'a>(&'a self, state: &'a State) -> impl Iterator<Item = (u64, Option<Span>)> + 'a {
        MARKS.step_by(16).take(Cell::Marks.get(state) as usize).map(|mark| {
            let [code, len] = [mark, mark + 4].map(|at| memory::number(state, at, Width::W32));
            (code, self.token(memory::number(state, mark + 8, CELL), len))
        })
    }

    pub fn take_marks(&mut self, state: &mut State) {
        for (address, token) in self.pending(state).collect::<Vec<_>>() {
            // Code at or after this address has been given back, or was never laid down.
            while self.code.pop_if(|mark| mark.0 >= address).is_some() {}
            self.code.push((address, token));
        }
        Cell::Marks.set(state, 0);
    }

    /// The token that the code at `address` came from, if it was marked at or after `floor`.
    pub fn code(&self, address: u64, floor: u64, state: &State) -> Option<Span> {
        let taken = self.code[..self.code.partition_point(|mark| mark.0 <= address)].last();
        let newest = self.pending(state).filter(|mark| mark.0 <= address).last();
        let (start, token) = newest.or_else(|| taken.cloned())?;
        token.filter(|_| start >= floor)
    }
}
