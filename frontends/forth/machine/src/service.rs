//! The instructions that are not lowered.

use bootlace_runtime::{Device, Fault, Served, State};

use crate::memory::{DATA, MEMORY};
use crate::shortcut;

/// What a [`bootlace_runtime::ir::Terminator::Service`] asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    /// The host call with this number.
    Host(u8),
    /// `type`.
    Type,
    /// `roll` with a computed count.
    Roll,
    /// The shortcut with this number.
    Shortcut(u8),
}

impl Service {
    pub(crate) fn number(self) -> u32 {
        match self {
            Self::Host(call) => call.into(),
            Self::Type => 256,
            Self::Roll => 257,
            Self::Shortcut(shortcut) => 512 + u32::from(shortcut),
        }
    }

    /// Carries out the service with a number. `host` does the host calls. Shortcuts work on the
    /// system's variables, so they may be taken only in a machine that holds it.
    pub fn serve(
        number: u32,
        takes_shortcuts: bool,
        state: &mut State,
        device: &mut dyn Device,
        host: impl FnOnce(u8, &mut State, &mut dyn Device) -> Result<(), Served>,
    ) -> Served {
        let done = match number {
            ..256 => host(number as u8, state, device),
            256 => type_text(state, device),
            257 => roll(state).map_err(Served::from),
            _ if takes_shortcuts => shortcut::take(number as u8, state).map_err(Served::from),
            _ => state.push(DATA, 0).map_err(Served::from),
        };
        done.err().unwrap_or(Served::Next)
    }
}

/// The four arguments of a host call, which stay on the stack.
pub fn host_arguments(state: &State) -> Result<[u64; 4], Fault> {
    Ok([state.peek(DATA, 3)?, state.peek(DATA, 2)?, state.peek(DATA, 1)?, state.peek(DATA, 0)?])
}

/// Replaces the arguments of a host call with its results.
pub fn host_results(state: &mut State, value: u64, ior: i64) -> Result<(), Fault> {
    state.set_depth(DATA, state.depth(DATA).wrapping_sub(4))?;
    state.push(DATA, value)?;
    state.push(DATA, ior as u64)
}

fn type_text(state: &mut State, device: &mut dyn Device) -> Result<(), Served> {
    let (len, address) = (state.pop(DATA)?, state.pop(DATA)?);
    state.bytes(MEMORY, address, len)?;
    for at in address..address + len {
        state.output(state.view(MEMORY)[at as usize], device)?;
    }
    Ok(())
}

fn roll(state: &mut State) -> Result<(), Fault> {
    let count = state.pop(DATA)?;
    let deepest = state.peek(DATA, count)?;
    for depth in (0..count).rev() {
        state.poke(DATA, depth + 1, state.peek(DATA, depth)?)?;
    }
    state.poke(DATA, 0, deepest)
}
