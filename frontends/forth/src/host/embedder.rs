//! What an application that embeds the guest needs of its host: functions, callbacks and snapshots.

use bootlace_forth_machine::Cell;
use bootlace_forth_machine::memory::{self, CELL, DATA, FLOATS, MEMORY, ORIGIN};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::{Exchange, Fault, Guest, HostCall, Served, State};

use super::Host;
use crate::dictionary::system_word;
use crate::file::{File, Reader};
use crate::machine::Loaded;
use crate::{embedding, throw};

/// The distance from the code of a word that `create` has made to its body.
const BODY: u64 = 16;
/// What is kept free under the embedder's strings for `sp0`, and over them for `lp@`.
const MARGINS: (u64, u64) = (64, 2048);

impl Host {
    /// Carries out [`bootlace_forth_machine::CALL_FUNCTION`].
    #[inline]
    pub fn call_function(&self, state: &mut State) -> Served {
        let number = state.pop(DATA).map(|number| number.try_into().unwrap_or(u32::MAX));
        match number {
            Ok(number) => Served::Host(HostCall::new(number, self.is_read_only)),
            Err(fault) => fault.into(),
        }
    }

    /// The top sixteenth of memory holds the lines that are being interpreted, from its start up.
    /// The embedder's strings have its upper half.
    pub fn exchange(&self, has_system: bool, state: &State) -> Exchange {
        let end = self.memory_end;
        let lines_end = if has_system { Cell::LineTop.get(state) } else { 0 };
        let buffer = lines_end.max(end - (end - ORIGIN) / 32 + MARGINS.0)..end - MARGINS.1;
        Exchange { memory: ORIGIN..end, buffer, stacks_strings: false, floats: Some(FLOATS) }
    }

    /// Does what `seed!` does. An image of the first release has no random numbers.
    pub fn set_seed(&self, seed: u64, state: &mut State) {
        if let Some(address) = self.random_state(state) {
            // A program that has damaged the dictionary gets no seed.
            let _ = state.store(MEMORY, CELL, address, seed);
        }
    }

    fn random_state(&self, state: &State) -> Option<u64> {
        let variable = || system_word(memory::from(state, ORIGIN), "random-state");
        self.random_state.or_else(|| Some(variable()?.0.wrapping_add(BODY)))
    }

    /// Makes hosts that are as this one is now, with clocks of their own and with no prompt.
    pub fn fork(&self, state: &State) -> Result<impl Fn() -> Self + Send + Sync + use<>, String> {
        let texts = self.files.iter().map(|file| match file {
            Some(File::Host(file)) => Err(format!("the guest has the file {} open", file.name)),
            Some(File::Source(reader)) => Ok(Some(reader.clone())),
            None => Ok(None),
        });
        let texts: Vec<Option<Reader>> = texts.collect::<Result<_, _>>()?;
        let Self { memory_end, stack_cells, lines_typed, has_gforth_iors, exit_status, .. } = *self;
        let (access, settings) = (self.access.clone(), self.settings.clone());
        let (arguments, included) = (self.arguments.clone(), self.included.clone());
        let (program, queued) = (self.program.clone(), self.queued.clone());
        let preloads = self.preloads.clone();
        let (map, windows) = (self.map.clone(), self.windows.clone());
        let random_state = self.random_state(state);
        Ok(move || Self {
            random_state,
            arguments: arguments.clone(),
            program: program.clone(),
            preloads: preloads.clone(),
            queued: queued.clone(),
            lines_typed,
            map: map.clone(),
            has_gforth_iors,
            files: texts.iter().map(|text| text.clone().map(File::Source)).collect(),
            windows: windows.clone(),
            included: included.clone(),
            exit_status,
            ..Self::new(memory_end, stack_cells, access.clone(), settings.clone())
        })
    }
}

/// The code of the exception that has ended a run with this fault.
pub fn throw_code(guest: &Guest, fault: &Fault) -> Option<i64> {
    throw::code(fault).or(Loaded::of(&*guest.frontend).host.uncaught)
}

/// Sends a guest back to its prompt after the embedder has called it. Unless it `keeps_stacks`, it
/// starts its next line as it does after an error.
pub fn rejoin_prompt(guest: &mut Guest, keeps_stacks: bool) {
    let (state, host) = (&mut guest.state, &mut Loaded::of_mut(&mut *guest.frontend).host);
    // A waiting guest has pushed the four arguments of the call that asks for a line.
    let waiting = if host.is_waiting { 4 } else { 0 };
    state.set_depth(DATA, state.depth(DATA).saturating_sub(waiting)).expect("a stack can shrink");
    let prompt = system_word(memory::from(state, ORIGIN), "converse");
    let entry = prompt.and_then(|prompt| embedding::reenter(prompt, state).ok());
    guest.pc = entry.unwrap_or(guest.pc);
    host.is_waiting &= keeps_stacks && entry.is_some();
}

/// What the system was doing when a host function called back into it.
pub struct Callback {
    handler: u64,
    inputs: u64,
}

impl Callback {
    /// Hides the waiting `catch`es, as no exception may pass the host function unseen. Bytecode
    /// without the system has none.
    #[inline]
    pub fn enter(guest: &mut Guest) -> Option<Self> {
        let state = &mut guest.state;
        Loaded::of(&*guest.frontend).has_system.then(|| {
            let (handler, inputs) = (Cell::Handler.get(state), Cell::OuterInputs.get(state));
            Cell::Handler.set(state, 0);
            Self { handler, inputs }
        })
    }

    /// If the callback has failed inside `evaluate` or `included`, gives the word that closes those
    /// inputs, and pushes its argument.
    pub fn unwind(&self, state: &mut State) -> Option<Pc> {
        Cell::Handler.set(state, 0);
        if Cell::OuterInputs.get(state) <= self.inputs {
            return None;
        }
        let word = system_word(memory::from(state, ORIGIN), "unwind-inputs")?;
        state.push(DATA, self.inputs).ok().map(|()| word)
    }

    /// Brings the waiting `catch`es back.
    #[inline]
    pub fn leave(self, state: &mut State) {
        Cell::Handler.set(state, self.handler);
    }
}
