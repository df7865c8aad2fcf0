//! A Forth program as the debugger sees it.
//!
//! A command is a token. Either the system has compiled it, and the source map has a mark at its
//! code, or the text interpreter is about to run it. Code appears as the program loads, so a
//! breakpoint cannot be given an address in advance. It is recognised when its code is decoded.

use std::sync::LazyLock;

use bootlace_forth_machine::memory::{self, CELL, DATA, FLOATS, LOCALS, MEMORY, ORIGIN, RETURNS};
use bootlace_forth_machine::{Cell, Header, Op};
use bootlace_runtime::debug::{Cells, Found, Notation, Place, StackView, Symbols};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::{Frame, State};

use crate::SYSTEM;
use crate::backtrace::{bare, call_before};
use crate::diagnosis::Uncaught;
use crate::dictionary::{self, system_word, word_at};
use crate::machine::Loaded;
use crate::source_map::Span;

/// The text interpreter calls this word for each token, with its name and what the search has found.
static RUN_TOKEN: LazyLock<Option<Pc>> = LazyLock::new(|| system_word(SYSTEM, "run-token"));
const RUN_TOKEN_CELLS: u64 = 3;

/// Flags of a header, from system/kernel/dictionary.fth.
const CREATED: u8 = 8;
const KIND: u8 = 0x70;
const FLOAT_VALUE: u8 = 0x30;
/// The distance from the code of a created word to its body.
const BODY: u64 = 16;
/// The bytes of a header besides its name, with the one that comes before the code.
const HEADER: u64 = 19;
/// The most lines of comment that a breakpoint moves down over.
const MAX_SKIPPED: u32 = 200;

/// Whether the code at `pc` is that of a colon definition with this name.
fn is_named(pc: Pc, name: &str, state: &State) -> bool {
    let address = pc.0.wrapping_sub(HEADER + name.len() as u64);
    Header::read(memory::from(state, ORIGIN), address)
        .is_some_and(|word| word.code == pc.0 && word.name.eq_ignore_ascii_case(name.as_bytes()))
}

fn is_own(pc: Pc, state: &State) -> bool {
    (Cell::Fence.get(state)..Cell::Here.get(state)).contains(&pc.0)
}

/// The program's own words, newest first, each with the address where its data end.
fn own_words(state: &State) -> impl Iterator<Item = (Header<'_>, u64)> {
    let (image, fence) = (memory::from(state, ORIGIN), Cell::Fence.get(state));
    let own = dictionary::words(image).take_while(move |word| word.address >= fence);
    own.scan(Cell::Here.get(state), |end, word| Some((word, std::mem::replace(end, word.address))))
}

/// The body of a word that `create` has made, as `variable`, `value` and `constant` do.
fn body((word, end): (Header<'_>, u64)) -> Option<Cells> {
    let address = word.code.wrapping_add(BODY);
    let count = end.saturating_sub(address).div_ceil(CELL.bytes() as u64);
    let notation =
        if word.flags() & KIND == FLOAT_VALUE { Notation::Float } else { Notation::Signed };
    let has_body = word.is_revealed() && word.flags() & CREATED != 0 && count > 0;
    has_body.then_some(Cells { space: MEMORY, address, width: CELL, count, notation })
}

/// Whether only comments and the opening of a definition stand between the start of a line and a
/// token that is `lines` further down.
fn comes_first(token: &Span, lines: u32) -> bool {
    let before = &token.text.source.text()[..token.bytes.start];
    let is_break = |byte: &u8| *byte == b'\n';
    let len: usize =
        before.rsplit(is_break).take(lines as usize + 1).map(|line| line.len() + 1).sum();
    let mut rest = &before[before.len() + 1 - len..];
    let mut is_name = false;
    loop {
        rest = rest.trim_ascii_start();
        let (word, after) = rest.split_at(rest.iter().take_while(|&&byte| byte > b' ').count());
        let past = |end| after.splitn(2, move |&byte| byte == end).nth(1).unwrap_or_default();
        rest = match word {
            [] => return true,
            _ if std::mem::take(&mut is_name) => after,
            b"\\" => past(b'\n'),
            b"(" => past(b')'),
            b":" => {
                is_name = true;
                after
            }
            _ if word.eq_ignore_ascii_case(b":noname") => after,
            _ => return false,
        };
    }
}

impl Loaded {
    /// The token that the text interpreter is about to run, unless it is compiling, the token is a
    /// comment, or it comes from `evaluate` and so has no place.
    fn interpreted(&self, pc: Pc, state: &State) -> Option<Span> {
        let runs = Some(pc) == self.text_interpreter(state)
            && Cell::State.get(state) == 0
            && Cell::SourceId.get(state) != u64::MAX;
        let token = runs.then(|| (Cell::Token.get(state), Cell::TokenLength.get(state)))?;
        let token = self.host.map.token(token.0, token.1)?;
        (!matches!(token.content(), b"\\" | b"(")).then_some(token)
    }

    /// The token whose code starts at `pc`.
    fn compiled(&self, pc: Pc, state: &State) -> Option<Span> {
        is_own(pc, state).then(|| self.host.map.code(pc.0, pc.0, state))?
    }

    fn is_in(&self, file: Option<&str>, token: &Span, state: &State) -> bool {
        let (path, program) = (token.text.source.name(), &self.host.arguments[0]);
        match file {
            Some(file) => Place::is_file(file, path),
            None => {
                memory::slice(state, program.start, program.end - program.start)
                    == Some(path.as_bytes())
            }
        }
    }

    fn begins_line(&self, file: Option<&str>, line: u32, pc: Pc, state: &State) -> Option<bool> {
        let compiled = self.compiled(pc, state);
        let is_compiled = compiled.is_some();
        let token = compiled.or_else(|| self.interpreted(pc, state))?;
        let below = self.is_in(file, &token, state).then(|| token.position().line)?;
        let below = below.checked_sub(line).filter(|&lines| lines <= MAX_SKIPPED)?;
        if !is_compiled {
            // A breakpoint at a definition is meant for when that runs.
            let opens = matches!(&*token.content().to_ascii_lowercase(), b":" | b":noname");
            return Some(!opens && comes_first(&token, below));
        }
        let earlier = self.host.map.code(pc.0 - 1, word_at(state, pc.0)?.address, state);
        Some(match earlier {
            Some(earlier) => earlier.position().line < line,
            None => below == 0 || comes_first(&token, below),
        })
    }

    /// How many cells on top of the data stack are the system's, or `None` if that is not known.
    fn system_cells(&self, pc: Pc, state: &State) -> Option<u64> {
        if Some(pc) == self.text_interpreter(state) {
            return Some(RUN_TOKEN_CELLS);
        }
        match Uncaught::at(pc, &self.host.map, state).filter(|_| self.has_system) {
            // The system's own errors come from the middle of its words.
            Some(error) => {
                matches!(error.code, -2 | -1 | 1.. | ..=-2049).then_some(Uncaught::CELLS)
            }
            None => Some(0),
        }
    }
}

impl Symbols for Loaded {
    fn command(&self, pc: Pc, state: &State) -> Option<Frame> {
        if !self.has_system {
            return Some(bare(pc.0));
        }
        if let Some(token) = self.interpreted(pc, state) {
            return Some(Frame { position: Some(token.position()), ..bare(pc.0) });
        }
        let position = self.compiled(pc, state).map(|token| token.position());
        let is_image = Cell::Main.get(state) != 0;
        (position.is_some() || (is_image && is_own(pc, state))).then(|| {
            let function = word_at(state, pc.0).as_ref().map(dictionary::name);
            Frame { address: pc.0, position, function }
        })
    }

    fn find(&self, place: &Place, state: &State) -> Found {
        let is_image = !self.has_system || Cell::Main.get(state) != 0;
        match place {
            Place::Name(_) if self.has_system => Found::Later,
            _ if is_image => Found::Nowhere,
            _ => Found::Later,
        }
    }

    fn stacks(&self, pc: Pc, state: &State) -> Vec<StackView> {
        let Some(system) = self.system_cells(pc, state) else { return Vec::new() };
        let signed = |id, cells| StackView { id, cells, notation: Notation::Signed };
        // What the running word has put over its own return address, such as a loop's index.
        let entries = (0..).map_while(|level| state.peek(RETURNS, level).ok());
        let own = entries.take_while(|&entry| call_before(entry, state).is_none()).count() as u64;
        let returns = state.depth(RETURNS);
        vec![
            signed(DATA, 0..state.depth(DATA).saturating_sub(system)),
            StackView::whole(FLOATS, Notation::Float, state),
            StackView::whole(LOCALS, Notation::Signed, state),
            signed(RETURNS, returns - own..returns),
        ]
    }

    fn look_up(&self, name: &str, state: &State) -> Option<Cells> {
        let is_it = |(word, _): &(Header<'_>, u64)| {
            word.is_revealed() && word.name.eq_ignore_ascii_case(name.as_bytes())
        };
        self.has_system.then(|| own_words(state).find(is_it).and_then(body))?
    }

    fn variables(&self, state: &State) -> Vec<String> {
        let with_bodies = own_words(state).filter(|&word| self.has_system && body(word).is_some());
        let mut names: Vec<_> = with_bodies.map(|(word, _)| dictionary::name(&word)).collect();
        names.reverse();
        names
    }

    fn begins(&self, place: &Place, pc: Pc, state: &State) -> bool {
        match place {
            Place::Name(name) => is_own(pc, state) && is_named(pc, name, state),
            Place::Line { file, line } => {
                self.begins_line(file.as_deref(), *line, pc, state).unwrap_or(false)
            }
        }
    }

    fn text_interpreter(&self, state: &State) -> Option<Pc> {
        // An image may hold another version of the system.
        RUN_TOKEN.filter(|&pc| self.has_system && is_named(pc, "run-token", state))
    }

    /// The shortcut of `next-token` pushes numbers by itself, so it is made to decline.
    fn prepare(&self, state: &mut State) {
        let word = self.has_system.then(|| system_word(memory::from(state, ORIGIN), "next-token"));
        if let Some(Some(Pc(code))) = word
            && memory::from(state, code).starts_with(&[Op::Shortcut as u8])
        {
            // Only a damaged image could end between the opcode and its operand.
            let _ = memory::write(state, code, &[Op::Lit8 as u8, 0]);
        }
    }
}
