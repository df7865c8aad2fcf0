//! Calls between the embedder and a Forth guest.
//!
//! The words that this needs of the system are in system/start.fth.

use bootlace_forth_machine::memory::{self, DATA, ORIGIN};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::Source;
use bootlace_runtime::{Fault, FaultKind, Guest, State};

use crate::dictionary::system_word;
use crate::machine::Loaded;
use crate::source_map::Text;

fn helper(state: &State, name: &str) -> Result<Pc, Fault> {
    let lost = || Fault::new(FaultKind::Undefined, "the program has overwritten the dictionary");
    system_word(memory::from(state, ORIGIN), name).ok_or_else(lost)
}

/// Where to start so that the system gives up what it was doing and then runs `word`.
pub fn reenter(word: Pc, state: &mut State) -> Result<Pc, Fault> {
    state.push(DATA, word.0)?;
    helper(state, "reenter")
}

/// Gives the guest `text`, and says which word interprets it.
pub fn evaluator(guest: &mut Guest, text: Source) -> Result<Pc, String> {
    let Loaded { host, has_system, .. } = Loaded::of_mut(&mut *guest.frontend);
    if !*has_system {
        return Err("the bytecode does not hold the Forth system, so it reads no text".into());
    }
    host.program = Some(Text::new(text, 1));
    helper(&guest.state, "include-text").map_err(|fault| fault.message.clone())
}

/// The status that the guest gave to `(bye)`, or 0.
pub fn exit_status(guest: &Guest) -> u8 {
    Loaded::of(&*guest.frontend).host.exit_status
}
