//! What the embedder can name: subroutines by line number, variables and array elements.

use bootlace_runtime::State;
use bootlace_runtime::ir::{Pc, SpaceId};

use crate::memory::{self, ELEMENTS, Slot, VARIABLES};
use crate::program::{Address, Code};
use crate::step::Letter;

/// The start of the stored line with this number.
pub fn subroutine(code: &Code, name: &str) -> Option<Pc> {
    let number: u16 = name.parse().ok()?;
    let start = code.target(number.into());
    (start == Address::of_line(number) && code.line(number).is_some()).then(|| start.into())
}

/// The place of a variable such as `a`, or of an element such as `a(3)` that a `dim` has made.
pub fn variable(name: &str, state: &State) -> Option<(SpaceId, u64)> {
    let letter = Letter::new(*name.as_bytes().first()?)?;
    if name.len() == 1 {
        return Some((VARIABLES, Slot::variable(letter).address));
    }
    let index = name[1..].strip_prefix('(')?.strip_suffix(')')?.parse().ok()?;
    memory::element(state, letter, index)?;
    Some((ELEMENTS, memory::base(letter) + u64::from(index)))
}
