//! The system's prompt, as a host drives it.
//!
//! A guest that wants a line and has none halts on the host call that asks for it. When it is run
//! again, it repeats the call.

use bootlace_forth_machine::Cell;
use bootlace_forth_machine::memory::{DATA, RETURNS};
use bootlace_runtime::Guest;
use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::{Source, printable};

use crate::Forth;
use crate::backtrace::callee;
use crate::dictionary::{locals, open_definition, visible, word_at};
use crate::machine::{self, Loaded};
use crate::source_map::Text;

/// Feeds lines to a Forth guest.
#[derive(Debug, Default)]
pub struct Prompt {
    started: bool,
    /// Whether the last line had to bring the guest back to its prompt.
    restarted: bool,
}

impl Prompt {
    /// Readies the guest to interpret a line, which diagnostics place at line `number` of `file`.
    /// If the last one ended in an error or at a limit, the guest first goes back to its prompt.
    pub fn enter(
        &mut self,
        file: &str,
        number: u32,
        line: &[u8],
        guest: &mut Guest,
    ) -> Result<(), String> {
        let Loaded { host, has_system, .. } = Loaded::of_mut(&mut *guest.frontend);
        if !*has_system {
            return Err("the bytecode does not hold the Forth system, so it has no prompt".into());
        }
        self.restarted = std::mem::replace(&mut self.started, true) && !host.is_waiting;
        if self.restarted {
            host.drop_queue();
            for stack in [DATA, RETURNS] {
                guest.state.set_depth(stack, 0).expect("any stack can be empty");
            }
            Cell::Handler.set(&mut guest.state, 0);
            guest.pc = Pc(Cell::Restart.get(&guest.state));
        }
        (host.is_session, host.is_waiting) = (true, false);
        host.queue(Text::new(Source::verbatim(file, [line, b"\n"].concat()), number));
        Ok(())
    }

    /// Whether a guest that has trapped did so on its way back to the prompt, which means that the
    /// program has written over the system.
    pub fn is_broken(&self, guest: &Guest) -> bool {
        self.restarted && Loaded::of(&*guest.frontend).host.has_queued_line()
    }

    /// A guest with the same setup as a broken one, and with nothing but the system in it.
    pub fn renew(&mut self, broken: &Guest) -> Result<Guest, String> {
        *self = Self::default();
        let Loaded { host, setup, .. } = Loaded::of(&*broken.frontend);
        let empty = Forth::new("", b"").expect("nothing is valid source");
        machine::load(&empty.with_settings(host.settings.clone()), setup)
    }

    /// Whether a guest that has halted wants another line. If not, it has said `bye`.
    pub fn is_waiting(guest: &Guest) -> bool {
        Loaded::of(&*guest.frontend).host.is_waiting
    }

    /// Makes the next line start afresh if a waiting guest has a definition open or is inside a word
    /// that reads lines, such as `[if]`, and says whether it has.
    pub fn cancel(guest: &mut Guest) -> bool {
        let state = &guest.state;
        let outermost = state.peek(RETURNS, state.depth(RETURNS).saturating_sub(1)).ok();
        let called = outermost.and_then(|entry| word_at(state, callee(entry, state)?.0));
        let is_open = Self::is_compiling(guest)
            || open_definition(state).is_some()
            || called.is_some_and(|word| word.name != b"refill");
        let host = &mut Loaded::of_mut(&mut *guest.frontend).host;
        is_open && std::mem::take(&mut host.is_waiting)
    }

    /// The names that the next line could use.
    pub fn names(guest: &Guest) -> Vec<String> {
        let words = visible(&guest.state).map(|word| word.name);
        locals(&guest.state).into_iter().chain(words).map(printable).collect()
    }

    /// Whether the guest is in the middle of a definition.
    pub fn is_compiling(guest: &Guest) -> bool {
        Cell::State.get(&guest.state) != 0
    }
}
