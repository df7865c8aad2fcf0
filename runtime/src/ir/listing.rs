//! Lists the IR of a whole program.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{Pc, Target, Terminator};
use crate::Guest;

/// The text form of every block that the guest's entry and its roots lead to, in address order.
pub fn listing(guest: &Guest) -> String {
    let mut pending = guest.frontend.roots();
    pending.push(guest.pc);
    let mut blocks = BTreeMap::<Pc, _>::new();
    while let Some(pc) = pending.pop() {
        if blocks.contains_key(&pc) {
            continue;
        }
        let block = guest.frontend.decode(pc, &guest.state);
        if let Some(Target::Direct(to)) = block.terminator.target() {
            pending.push(to);
        }
        if let Terminator::Branch { next, .. }
        | Terminator::Call { next, .. }
        | Terminator::Service { next, .. } = block.terminator
        {
            pending.push(next);
        }
        blocks.insert(pc, block);
    }
    blocks.into_iter().fold(String::new(), |mut text, (pc, block)| {
        if let Some(position) = guest.frontend.locate(pc, &guest.state).position {
            let _ = writeln!(text, "; {position}");
        }
        let _ = writeln!(text, "{block}");
        text
    })
}
