//! Where the values of a trace are kept, and which guest addresses it may compute.

use std::ops::Range;

use crate::State;
use crate::ir::{StackId, Width};
use crate::layout::Space;

/// How many cells a trace can reach on either side of the top that a stack started with.
pub const REACH: i32 = 64;

/// What the offset of a [`Place`] is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Area {
    /// The top that this stack had when the trace was entered.
    Stack(StackId),
    /// The start of the guest's mapping.
    Memory,
    /// Registers that all traces share, for values that find no room above the data stack.
    Registers,
    /// The pool of constants.
    Constants,
    /// The plain interpreter's temporaries, by number. Only an exit writes there.
    Temps,
    /// The result of the last operation that had one. Only an exit to a step reads it from here.
    Accumulator,
    /// Nothing. Reading it gives zero, and only an exit does that.
    Nowhere,
}

/// The bytes that hold a little-endian value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub area: Area,
    pub width: Width,
    pub offset: i32,
}

impl Place {
    pub const NOWHERE: Self = Self { area: Area::Nowhere, width: Width::W64, offset: 0 };

    /// Whether two places share a byte. A trace's entry check keeps different areas apart.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.area == other.area && self.offset < other.end() && other.offset < self.end()
    }

    #[inline]
    fn end(self) -> i32 {
        self.offset + self.width.bytes() as i32
    }

    /// The offsets in the mapping that the place may have.
    pub fn extent(self, state: &State) -> Range<usize> {
        match self.area {
            Area::Stack(id) => state.stacks()[id.index()].bottom..state.stacks()[id.index()].limit,
            Area::Memory => self.offset as usize..self.end() as usize,
            _ => 0..0,
        }
    }
}

/// A range of addresses in which an access needs no more than a bounds check.
#[derive(Clone, Debug)]
pub struct Window {
    /// Its offsets in the mapping.
    pub bytes: Range<usize>,
    /// Its first address.
    pub first: u64,
    /// The base 2 logarithm of the bytes that one address names.
    pub shift: u32,
    /// Whether a store must also look at the code map.
    pub has_code: bool,
}

impl Window {
    /// One window for each space, followed by one for each stack.
    pub fn all(state: &State) -> Vec<Self> {
        let layout = state.layout();
        let code_space = layout.code_space().map(|id| usize::from(id.0));
        let spaces = layout.spaces().iter().enumerate();
        let spaces = spaces.map(|(id, space)| Self::of(space, state, Some(id) == code_space));
        let stacks = layout.stacks().iter().map(|stack| Self {
            bytes: stack.bytes.clone(),
            first: 0,
            shift: stack.width.shift(),
            has_code: false,
        });
        spaces.chain(stacks).collect()
    }

    /// The larger part of a space beside its hole and beside stacks that forget popped cells.
    fn of(space: &Space, state: &State, has_code: bool) -> Self {
        let mut bytes = space.bytes.clone();
        for gap in [&space.hole, &state.scrubbed].into_iter().filter(|gap| !gap.is_empty()) {
            let cut = |offset: usize| offset.clamp(bytes.start, bytes.end);
            let (below, above) = (bytes.start..cut(gap.start), cut(gap.end)..bytes.end);
            bytes = if below.len() >= above.len() { below } else { above };
        }
        let first = (bytes.start - space.base).div_ceil(1 << space.shift);
        bytes.start = space.base + (first << space.shift);
        Self { bytes, first: first as u64, shift: space.shift, has_code }
    }

    /// Whether there is an operation that loads or stores a value of this width here.
    pub fn suits(&self, width: Width) -> bool {
        let is_scaled_simply = self.shift == 0 || (self.shift == width.shift() && !self.has_code);
        is_scaled_simply && self.bytes.len() >= width.bytes() && self.first <= i32::MAX as u64
    }
}
