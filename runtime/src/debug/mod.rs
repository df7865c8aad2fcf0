//! What a debugger needs from the machine, for every language at once.
//!
//! A front end says what its addresses and names mean through [`Symbols`]. [`Probes`] pause a guest
//! on any engine, and [`crate::Guest::step`] runs one an instruction at a time. The machine's own
//! loop and the compilers know nothing of these, so they cost nothing until they are used.

mod probes;
mod step;
mod symbols;

pub use probes::{Probes, Return, Watch};
pub use symbols::{Cells, Found, Notation, Place, StackView, Symbols};

use crate::ir::{Block, Temp};

/// The steps of a block, after its first, from which decoding could start afresh. Each begins a guest
/// instruction, and no temporary lives across it.
fn boundaries(block: &Block) -> Vec<usize> {
    let mut assigned = [0; Temp::COUNT];
    let mut found = Vec::new();
    for (step, origin) in block.origins.iter().enumerate() {
        if step > 0 && *origin != block.origins[step - 1] {
            found.push(step);
        }
        let inst = block.insts.get(step);
        let assigned_at = |temp: Temp| assigned[temp.index()];
        let oldest = match inst {
            Some(inst) => inst.operands().map(assigned_at).min(),
            None => block.terminator.operands().map(assigned_at).min(),
        };
        while found.pop_if(|boundary| oldest.is_some_and(|oldest| oldest < *boundary)).is_some() {}
        if let Some(result) = inst.and_then(|inst| inst.result()) {
            assigned[result.index()] = step;
        }
    }
    found
}
