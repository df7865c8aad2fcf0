//! Where lines in memory and compiled code came from.
//!
//! While it compiles, the system marks the code of each token with the token's address. Those
//! addresses lie in lines that the host has given, so the host turns the marks into places in a
//! text before it gives another line.

use std::sync::Arc;

use bootlace_forth_machine::memory::{self, CELL};
use bootlace_forth_machine::{Cell, Header, MARKS};
use bootlace_runtime::State;
use bootlace_runtime::ir::Width;

use crate::line_notes::LineNotes;
pub use crate::span::{Span, Text};

#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub notes: LineNotes,
    /// The lines in memory, by rising address.
    lines: Vec<(u64, Span)>,
    /// The token that the code from each address on came from, by rising address. The instances of
    /// a snapshot share it until they compile.
    code: Arc<Vec<Mark>>,
}

/// An address of code and the start of a word. A program has one for each token that it compiles.
#[derive(Clone, Debug)]
struct Mark {
    address: u32,
    start: u32,
    text: Option<Arc<Text>>,
}

impl Mark {
    fn new(address: u64, token: Option<Span>) -> Self {
        let start = token.as_ref().map_or(0, |token| token.bytes.start as u32);
        Self { address: address as u32, start, text: token.map(|token| token.text) }
    }

    fn unpack(&self) -> (u64, Option<Span>) {
        (self.address.into(), self.text.clone().map(|text| Span::word(text, self.start as usize)))
    }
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

    /// The word that is being interpreted, unless none has been read from the current line.
    pub fn current_token(&self, state: &State) -> Option<Span> {
        let len = Cell::TokenLength.get(state);
        (len > 0).then(|| self.token(Cell::Token.get(state), len))?
    }

    /// Takes what the system knows of the current line, before it gets another.
    pub fn end_line(&mut self, in_file: bool, state: &mut State) {
        self.take_marks(state);
        self.notes.end_line(self.current_token(state), Cell::Latest.get(state), in_file);
    }

    /// The defining word of `word` with the name after it, if the two stand in the source.
    pub fn definition(&self, word: &Header<'_>, state: &State) -> Option<Span> {
        self.notes.definition(word, self.current_token(state))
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
            let code = Arc::make_mut(&mut self.code);
            while code.pop_if(|mark| u64::from(mark.address) >= address).is_some() {}
            code.push(Mark::new(address, token));
        }
        Cell::Marks.set(state, 0);
    }

    /// The token that the code at `address` came from, if it was marked at or after `floor`.
    pub fn code(&self, address: u64, floor: u64, state: &State) -> Option<Span> {
        let taken = self.code.partition_point(|mark| u64::from(mark.address) <= address);
        let newest = self.pending(state).filter(|mark| mark.0 <= address).last();
        let (start, token) = newest.or_else(|| self.code[..taken].last().map(Mark::unpack))?;
        token.filter(|_| start >= floor)
    }
}
