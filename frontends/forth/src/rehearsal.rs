//! Loading a program only to learn whether it compiles.
//!
//! Forth stops at its first error. To find more, a check puts the machine back into the text
//! interpreter, past the word, the definition or the line that failed. What that leaves undefined
//! would cause errors of its own, so those are passed over in silence.

use std::collections::HashSet;

use bootlace_forth_machine::Cell;
use bootlace_forth_machine::memory::{self, DATA, ORIGIN, RETURNS};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::{Guest, State};

use crate::backtrace::callee;
use crate::diagnosis::{
    COMPILE_ONLY, Cause, MISMATCH, OPEN_CONDITIONAL, OPEN_DEFINITION, UNDEFINED, Uncaught,
};
use crate::dictionary::{open_definition, system_word, word_at};
use crate::machine::Loaded;
use crate::span::Span;

/// The exceptions that blame the text of a program, whatever its input. system/exception.fth has
/// their meanings.
const COMPILE_ERRORS: &[i64] =
    &[-13, -14, -16, -18, -19, -22, -32, -39, -58, -256, -257, -259, -260];
/// The most errors that a check goes on after, with those that it passes over.
const MAX_RESTARTS: u32 = 1000;

/// Makes every call that would change a file fail.
pub fn forbid_changes(guest: &mut Guest) {
    Loaded::of_mut(&mut *guest.frontend).host.is_read_only = true;
}

/// Whether the guest has stopped at an error in its text, or at a file that it cannot include.
pub fn failed_to_compile(guest: &Guest) -> bool {
    let host = &Loaded::of(&*guest.frontend).host;
    host.uncaught.is_some_and(|code| COMPILE_ERRORS.contains(&code) || host.failed_to_include)
}

/// What is left out after an error, as `carry-on` in system/start.fth numbers it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Skip {
    /// The word. The open definition is compiled to its end, but aborts if it is run.
    Word = 0,
    /// The open definition, whose `;` has been read.
    ClosedDefinition = 1,
    /// The open definition, up to its `;`.
    Definition = 2,
    /// The rest of the line, and any open definition.
    Line = 3,
}

/// Takes a guest past its errors.
#[derive(Debug, Default)]
pub struct Recovery {
    /// The names, in lower case, that have been reported or that skipped text may have defined.
    doubtful: HashSet<Vec<u8>>,
    /// The header of the last definition that a word was left out of.
    damaged: Option<u64>,
    /// The newest header when a line was last skipped. That line may have opened a definition.
    skipped_after: Option<u64>,
    restarts: u32,
}

fn uncaught(guest: &Guest) -> Option<Uncaught<'_>> {
    Uncaught::at(guest.pc, &Loaded::of(&*guest.frontend).host.map, &guest.state)
}

impl Recovery {
    /// Whether the guest has stopped at an error in its text that no earlier one explains.
    pub fn is_news(&self, guest: &Guest) -> bool {
        let is_damaged = || open_definition(&guest.state).map(|word| word.address) == self.damaged;
        let is_doubtful = |name: &[u8]| self.doubtful.contains(&name.to_ascii_lowercase());
        failed_to_compile(guest)
            && uncaught(guest).is_none_or(|error| match error.code {
                UNDEFINED => !error.subject().is_some_and(is_doubtful),
                MISMATCH => !(self.damaged.is_some() && is_damaged()),
                COMPILE_ONLY => self.skipped_after != Some(Cell::Latest.get(&guest.state)),
                _ => true,
            })
    }

    /// Readies a guest that has trapped to go on loading, and says whether any source is left. An
    /// error says why the rest cannot be checked.
    pub fn carry_on(&mut self, guest: &mut Guest) -> Result<bool, &'static str> {
        let (host, state) = (&Loaded::of(&*guest.frontend).host, &guest.state);
        let is_at_end = matches!(host.uncaught, Some(OPEN_DEFINITION | OPEN_CONDITIONAL));
        self.restarts += 1;
        if is_at_end && Cell::OuterInputs.get(state) <= 1 {
            return Ok(false);
        } else if host.failed_to_include {
            return Err("it depends on the file that could not be included");
        } else if self.restarts > MAX_RESTARTS {
            return Err("too much of it depends on the errors above");
        }
        let lost = "loading cannot go on after that error";
        let depth = interpreter_depth(state).ok_or(lost)?;
        let token = host.map.current_token(state).ok_or(lost)?;
        let skip = self.plan(&token, guest)?;
        let word = system_word(memory::from(state, ORIGIN), "carry-on").ok_or(lost)?;

        let state = &mut guest.state;
        let kept =
            if skip == Skip::Word { state.depth(DATA) } else { 0 }.saturating_sub(Uncaught::CELLS);
        let restarted = state.set_depth(RETURNS, depth).and_then(|()| state.set_depth(DATA, kept));
        restarted.and_then(|()| state.push(DATA, skip as u64)).map_err(|_| lost)?;
        Loaded::of_mut(&mut *guest.frontend).host.uncaught = None;
        guest.pc = word;
        Ok(true)
    }

    /// Chooses what to leave out, and notes what is in doubt because of that.
    fn plan(&mut self, token: &Span, guest: &Guest) -> Result<Skip, &'static str> {
        let (error, open) = (uncaught(guest), open_definition(&guest.state));
        let unknown = error.filter(|error| error.code == UNDEFINED);
        let is_compiling = Cell::State.get(&guest.state) != 0;
        let skip = match unknown.as_ref().and_then(Uncaught::cause) {
            _ if open.is_none() => Skip::Line,
            Some(Cause::Spelling | Cause::Unfinished | Cause::OutOfOrder) if is_compiling => {
                Skip::Word
            }
            Some(Cause::NoSemicolon(next)) if !next.is(":") => Skip::Line,
            Some(Cause::JoinedSemicolon) => Skip::ClosedDefinition,
            _ if token.is(";") => Skip::ClosedDefinition,
            _ => Skip::Definition,
        };
        let mut doubt = |name: &[u8]| self.doubtful.insert(name.to_ascii_lowercase());
        unknown.and_then(|error| error.subject()).map(&mut doubt);
        open.filter(|_| skip != Skip::Word).map(|word| doubt(word.name));
        if skip == Skip::Line {
            for word in token.words_after() {
                if word.content().get(..3).is_some_and(|start| start.eq_ignore_ascii_case(b"[if")) {
                    return Err("an `[if]` depends on the errors above");
                }
                doubt(word.content());
            }
            self.skipped_after = Some(Cell::Latest.get(&guest.state));
        }
        self.damaged = open.filter(|_| skip == Skip::Word).map(|word| word.address);
        Ok(skip)
    }
}

/// The depth of the return stack just inside the `interpret` that runs the current file or block.
fn interpreter_depth(state: &State) -> Option<u64> {
    let is_named = |address, names: &[&str]| {
        word_at(state, address).is_some_and(|word| names.iter().any(|n| n.as_bytes() == word.name))
    };
    let start = Cell::InputDepth.get(state);
    [1, 2].into_iter().filter_map(|cells| start.checked_add(cells)).find(|&depth| {
        let level = state.depth(RETURNS).checked_sub(depth);
        level.and_then(|level| state.peek(RETURNS, level).ok()).is_some_and(|entry| {
            is_named(entry, &["include-file", "load"])
                && callee(entry, state).is_some_and(|Pc(code)| is_named(code, &["interpret"]))
        })
    })
}
