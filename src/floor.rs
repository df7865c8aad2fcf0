//! What keeps a called function from the cells that were on the stacks before its arguments.
//!
//! A stack that has no addresses is emptied, and its cells are kept here, so a function that takes
//! too much traps on the spot in every engine. comun's stack is its memory, where nothing may move.
//! There a few guard cells go under the arguments, and are looked at when the call has returned.

use std::ops::Range;

use bootlace_runtime::ir::{Pc, StackId};
use bootlace_runtime::{Fault, FaultKind, Guest, State, Trap};

use crate::call::miscounted;
use crate::host::Context;
use crate::port::{Port, Refused};
use crate::{Error, cells};

/// The guard cells. They are small, in case a loop takes one as its count, and the zeros end a
/// string.
const GUARDS: [u8; 32] = {
    let mut bytes = [0; 32];
    (bytes[16], bytes[20], bytes[24], bytes[28]) = (13, 17, 19, 23);
    bytes
};
/// A stack with fewer free bytes than this has none to spare for guards.
const LEAST_ROOM: usize = 8 * GUARDS.len();

#[derive(Clone, Debug)]
pub(crate) struct Floor {
    /// The offsets of the guard cells. Arguments and results start at its end.
    guards: Range<usize>,
    float_stack: Option<StackId>,
    /// What has been taken off the data stack and the float stack.
    hidden: [Vec<u8>; 2],
}

fn empty(state: &mut State, id: StackId) -> Vec<u8> {
    let (memory, stacks) = state.raw_parts();
    let stack = &mut stacks[id.index()];
    memory[stack.bottom..std::mem::replace(&mut stack.top, stack.bottom)].to_vec()
}

fn fill(state: &mut State, id: StackId, cells: &[u8]) {
    let (memory, stacks) = state.raw_parts();
    let stack = &mut stacks[id.index()];
    stack.top = stack.bottom + cells.len();
    memory[stack.bottom..stack.top].copy_from_slice(cells);
}

impl Floor {
    pub fn lay(guest: &mut Guest) -> Self {
        let (float_stack, state) = (guest.frontend.exchange(&guest.state).floats, &mut guest.state);
        let is_visible = state.layout().stacks()[StackId::DATA.index()].visible;
        let cells = if is_visible { Vec::new() } else { empty(state, StackId::DATA) };
        let hidden = [cells, float_stack.map_or(Vec::new(), |id| empty(state, id))];
        let stack = &state.stacks()[StackId::DATA.index()];
        let len =
            if is_visible && stack.limit - stack.top >= LEAST_ROOM { GUARDS.len() } else { 0 };
        let floor = Self { guards: stack.top..stack.top + len, float_stack, hidden };
        floor.clear(state);
        floor
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn guards(&self) -> Range<usize> {
        self.guards.clone()
    }

    /// Removes all that lies on it, and mends the guards.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn clear(&self, state: &mut State) {
        let (memory, stacks) = state.raw_parts();
        stacks[StackId::DATA.index()].top = self.guards.end;
        if !self.guards.is_empty() {
            memory[self.guards.end - GUARDS.len()..self.guards.end].copy_from_slice(&GUARDS);
        }
        if let Some(id) = self.float_stack {
            stacks[id.index()].top = stacks[id.index()].bottom;
        }
    }

    /// Whether a call has left what lies under its arguments alone.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_intact(&self, state: &mut State) -> bool {
        let (memory, stacks) = state.raw_parts();
        stacks[StackId::DATA.index()].top >= self.guards.end
            && (self.guards.is_empty()
                || memory[self.guards.end - GUARDS.len()..self.guards.end] == GUARDS)
    }

    /// Copies the cells that lie on it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn cells(&self, state: &mut State, cells: &mut Vec<i64>) {
        let (memory, stacks) = state.raw_parts();
        let stack = &stacks[StackId::DATA.index()];
        let bytes = &memory[self.guards.end..stack.top];
        match bytes.len() >> stack.width.shift() {
            0 => {}
            1 => cells::widen(bytes, stack.width, std::slice::from_mut(cells.push_mut(0))),
            count => {
                cells.resize(count, 0);
                cells::widen(bytes, stack.width, cells);
            }
        }
    }

    /// The trap of a call of `entry` that has not.
    #[cold]
    pub fn broken(guest: &Guest, entry: Pc) -> Trap {
        let message = "the function has taken more cells than it was given";
        guest.trap(Fault::new(FaultKind::StackEmpty, message), entry)
    }

    /// Has `take` read all that lies on it, and leaves that there.
    pub fn results<R>(
        &self,
        guest: &mut Guest,
        context: &mut Context,
        take: impl FnOnce(&mut Port<'_>) -> Result<R, Refused>,
    ) -> Result<R, Error> {
        let counts = |state: &State| {
            let floats = self.float_stack.map_or(0, |id| state.depth(id));
            let data = &state.stacks()[StackId::DATA.index()];
            [(data.top.saturating_sub(self.guards.end) >> data.width.shift()) as u64, floats]
        };
        let ids = [StackId::DATA, self.float_stack.unwrap_or(StackId::DATA)];
        let (all, tops) =
            (counts(&guest.state), ids.map(|id| guest.state.stacks()[id.index()].top));
        let results = take(&mut Port::for_results(guest, context));
        let left = counts(&guest.state);
        for (id, top) in ids.into_iter().zip(tops) {
            guest.state.raw_parts().1[id.index()].top = top;
        }
        match results {
            Err(Refused(fault)) if fault.kind == FaultKind::StackEmpty => {
                Err(Error::Access(format!("the call has too few results: {}", fault.message)))
            }
            Ok(_) if left[0] > 0 => Err(miscounted("results", all[0], (all[0] - left[0]) as usize)),
            Ok(_) if left[1] > 0 => Err(miscounted("floats", all[1], (all[1] - left[1]) as usize)),
            results => Ok(results?),
        }
    }

    /// Makes the stacks as they were before it was laid.
    pub fn lift(self, state: &mut State) {
        if state.layout().stacks()[StackId::DATA.index()].visible {
            state.raw_parts().1[StackId::DATA.index()].top = self.guards.start;
        } else {
            fill(state, StackId::DATA, &self.hidden[0]);
        }
        if let Some(id) = self.float_stack {
            fill(state, id, &self.hidden[1]);
        }
    }
}
