//! Finds the mistake behind an error.
//!
//! The system reports only what it has tripped over. All else is worked out here afterwards, from
//! the source map and the stacks as the error left them, so a correct program pays nothing for it.

mod returns;
mod structures;
mod unknown;

use std::sync::Arc;

use bootlace_forth_machine::memory::{self, DATA};
use bootlace_forth_machine::{Call, Cell, Instruction, Op};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::Diagnostic;
use bootlace_runtime::{Guest, State};

use crate::dictionary::open_definition;
use crate::machine::Loaded;
use crate::source_map::{SourceMap, Span};
use crate::unclosed::Unclosed;
pub use unknown::Cause;

// The exceptions that have a diagnosis. system/exception.fth has their meanings.
pub const UNDEFINED: i64 = -13;
pub const COMPILE_ONLY: i64 = -14;
pub const MISMATCH: i64 = -22;
pub const OPEN_DEFINITION: i64 = -39;
pub const OPEN_CONDITIONAL: i64 = -58;
pub const OPEN_LOCALS: i64 = -260;

/// The most warnings of a missing `unloop` that a check gives.
const MAX_WARNINGS: usize = 50;

/// An exception that nothing has caught, in a machine that stands where it reported it.
pub struct Uncaught<'a> {
    pub code: i64,
    map: &'a SourceMap,
    state: &'a State,
}

/// A better report of an error than the system's own.
pub struct Diagnosis {
    pub message: String,
    /// Where the mistake is, if not where it was noticed.
    pub place: Option<Span>,
}

impl<'a> Uncaught<'a> {
    /// The cells that the system's `uncaught` has put on top of what the thrower left.
    pub const CELLS: u64 = 6;

    /// The exception that the instruction at `pc` reports, if it is one that does.
    pub fn at(pc: Pc, map: &'a SourceMap, state: &'a State) -> Option<Self> {
        let Instruction { op, operand, .. } =
            Instruction::read(memory::from(state, pc.0), pc.0).ok()?;
        let code = state.peek(DATA, 1).ok()? as i64;
        (op == Op::Host && operand == Call::Fail as u64).then_some(Self { code, map, state })
    }

    /// Improves on the system's `message`, if it can.
    pub fn diagnose(&self, message: &str) -> Option<Diagnosis> {
        let at = |place| Diagnosis { message: message.into(), place: Some(place) };
        match self.code {
            UNDEFINED => Some(self.diagnose_unknown(self.cause()?, message)),
            MISMATCH => self.diagnose_mismatch(message),
            OPEN_DEFINITION => Some(Diagnosis {
                message: format!("{message} (it has no `;`)"),
                place: self.definition(),
            }),
            // The words that read ahead leave no token once they have taken another line.
            OPEN_CONDITIONAL | OPEN_LOCALS if self.token().is_none() => {
                self.map.notes.last_token.clone().map(at)
            }
            _ => None,
        }
    }

    /// The word that is being interpreted.
    fn token(&self) -> Option<Span> {
        self.map.current_token(self.state)
    }

    /// Where the open definition starts, with its name.
    fn definition(&self) -> Option<Span> {
        self.map.definition(&open_definition(self.state)?, self.state)
    }

    fn is_compiling(&self) -> bool {
        Cell::State.get(self.state) != 0
    }
}

/// All that looks wrong in the source that a guest has loaded.
pub fn warnings(guest: &Guest) -> Vec<Diagnostic> {
    let map = &Loaded::of(&*guest.frontend).host.map;
    let unclosed = map.notes.unclosed.iter().map(Unclosed::warning);
    let returns = returns::without_unloop(map, &guest.state);
    unclosed.chain(returns.take(MAX_WARNINGS)).collect()
}

/// The warnings that may explain how a run has ended.
pub fn warnings_after_run(guest: &Guest, has_failed: bool) -> Vec<Diagnostic> {
    let Loaded { host, has_system, .. } = Loaded::of(&*guest.frontend);
    let (map, state) = (&host.map, &guest.state);
    let text_is_blamed = has_failed
        && Uncaught::at(guest.pc, map, state).is_some_and(|error| {
            matches!(error.code, UNDEFINED | COMPILE_ONLY | MISMATCH | OPEN_DEFINITION)
        });
    let blamed =
        map.current_token(state).or(map.notes.last_token.clone()).filter(|_| text_is_blamed);
    let matters = |unclosed: &&Unclosed| {
        blamed.as_ref().is_some_and(|token| Arc::ptr_eq(&token.text, &unclosed.opener.text))
            || unclosed.hides_the_rest()
    };
    let latest = map.notes.unclosed.iter().rev().filter(matters).take(3);
    let mut warnings: Vec<_> = latest.map(Unclosed::warning).collect();
    warnings.reverse();
    if has_failed && *has_system {
        warnings.extend(returns::behind_jump(guest.pc, map, state));
    }
    warnings
}
