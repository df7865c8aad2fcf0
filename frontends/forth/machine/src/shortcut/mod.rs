//! Work that the system offers to the machine, because it is slow as bytecode.
//!
//! `shortcut N` starts a word of the system. The machine either does what the rest of that word
//! would do and pushes true, or pushes false and lets the word go on. The booted machine always
//! declines. This one declines what is rare, what would fault and what might take long, so the
//! Forth text remains the definition.

mod floats;
mod names;
mod tokens;

use bootlace_runtime::{Fault, State};

use crate::memory::DATA;

macro_rules! shortcuts {
    ($($name:literal $function:path,)*) => {
        /// Every shortcut, with its name in Forth. Its place is its number, and never changes.
        pub(crate) const SHORTCUTS: &[(&str, fn(&mut State) -> Option<()>)] =
            &[$(($name, $function),)*];
    };
}

shortcuts! {
    "fast-hash" names::hash_text,
    "fast-find-name-in" names::find_name_in,
    "fast-find-name" names::find_name,
    "fast-parse-name" tokens::parse_name,
    "fast-parse" tokens::parse,
    "fast-next-token" tokens::next_token,
    "fast->float" floats::to_float,
    "fast-represent" floats::represent,
}

/// The free cells that a shortcut needs on the data stack, so that none of its pushes can fail.
const ROOM: u64 = 4;

/// Tries the shortcut with this number, and pushes whether it was taken.
pub fn take(number: u8, state: &mut State) -> Result<(), Fault> {
    let shortcut = SHORTCUTS.get(usize::from(number)).filter(|_| has_room(state));
    let is_taken = shortcut.is_some_and(|(_, function)| function(state).is_some());
    state.push(DATA, flag(is_taken))
}

fn has_room(state: &State) -> bool {
    let stack = &state.stacks()[DATA.index()];
    ((stack.limit - stack.top) / stack.width.bytes()) as u64 >= ROOM
}

fn flag(value: bool) -> u64 {
    u64::from(value).wrapping_neg()
}

/// The top cells of the data stack, deepest first, which stay there.
fn arguments<const N: usize>(state: &State) -> Option<[u64; N]> {
    let mut cells = [0; N];
    for (depth, cell) in (0..).zip(cells.iter_mut().rev()) {
        *cell = state.peek(DATA, depth).ok()?;
    }
    Some(cells)
}

/// Replaces the top `taken` cells of the data stack.
fn results(state: &mut State, taken: u64, cells: &[u64]) -> Option<()> {
    state.set_depth(DATA, state.depth(DATA) - taken).ok()?;
    cells.iter().try_for_each(|&cell| state.push(DATA, cell).ok())
}
