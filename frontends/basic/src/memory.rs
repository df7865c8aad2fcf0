//! Where the machine keeps things.
//!
//! ```text
//! variables, by byte:  | a to z | the arrays' lengths | rnd | print's digits and number |
//! elements, by cell:   | array a | array b | ... | array z |
//! ```
//!
//! Every array has room for its largest size, which costs nothing until it is touched. So its
//! address is a constant, and `dim` only sets its length.

use bootlace_runtime::ir::{SpaceId, Width};
use bootlace_runtime::layout::SpaceSpec;
use bootlace_runtime::{Fault, State};

use crate::step::Letter;

pub const VARIABLES: SpaceId = SpaceId(0);
pub const ELEMENTS: SpaceId = SpaceId(1);
pub const CELL: Width = Width::W16;

/// A fixed place in [`VARIABLES`].
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub address: u64,
    pub width: Width,
}

impl Slot {
    /// The state of a linear congruential generator, whose top byte is `rnd`.
    pub const RANDOM: Self = Self { address: 192, width: Width::W64 };
    /// The characters that `print` has yet to write, the next in the low byte.
    pub const DIGITS: Self = Self { address: 200, width: Width::W64 };
    /// The part of a number that `print` has yet to turn into digits.
    pub const NUMBER: Self = Self { address: 208, width: CELL };

    pub fn variable(name: Letter) -> Self {
        Self { address: 2 * name.index() as u64, width: CELL }
    }

    /// How many elements an array has: 0 before its `dim`.
    pub fn length(array: Letter) -> Self {
        Self { address: 64 + 4 * array.index() as u64, width: Width::W32 }
    }

    pub fn get(self, state: &State) -> u64 {
        state.read_raw(self.offset(state), self.width)
    }

    pub fn set(self, state: &mut State, value: u64) {
        state.write_raw(self.offset(state), self.width, value);
    }

    fn offset(self, state: &State) -> usize {
        state.layout().space(VARIABLES).base + self.address as usize
    }
}

/// The multiplier and the increment of [`Slot::RANDOM`], from Knuth's MMIX.
pub const RANDOM_STEP: (u64, u64) = (6_364_136_223_846_793_005, 1_442_695_040_888_963_407);
/// The bits of [`Slot::RANDOM`] below the value of `rnd`.
pub const RANDOM_SHIFT: u64 = 56;

/// The cells from one array to the next. The odd part keeps `a(i)` and `b(i)` in different sets of
/// the host's cache.
const STRIDE: u64 = (1 << 16) + 160;

pub fn spaces() -> [SpaceSpec; 2] {
    let space = |name, unit, len| SpaceSpec { name, unit, addresses: 0..len, hole: 0..0 };
    [space("variables", Width::W8, 256), space("elements", CELL, Letter::COUNT as u64 * STRIDE)]
}

/// The address in [`ELEMENTS`] of an array's element 0.
pub fn base(array: Letter) -> u64 {
    array.index() as u64 * STRIDE
}

/// An element, or `None` if the index is out of range.
pub fn element(state: &State, array: Letter, index: u16) -> Option<u16> {
    let offset = state.layout().space(ELEMENTS).offset(base(array) + u64::from(index), 2)?;
    (u64::from(index) < Slot::length(array).get(state)).then(|| state.read_raw(offset, CELL) as u16)
}

/// The bytes of an array as long as it now is.
pub fn array_bytes(state: &mut State, array: Letter) -> Result<&mut [u8], Fault> {
    let len = Slot::length(array).get(state) * CELL.bytes() as u64;
    state.bytes_mut(ELEMENTS, base(array), len)
}

/// Gives a new machine the variables, the arrays and the `rnd` of an old one.
pub fn carry_over(from: &mut State, to: &mut State) -> Result<(), Fault> {
    let variables = from.view(VARIABLES);
    to.bytes_mut(VARIABLES, 0, variables.len() as u64)?.copy_from_slice(variables);
    for array in Letter::all() {
        array_bytes(to, array)?.copy_from_slice(array_bytes(from, array)?);
    }
    Ok(())
}
