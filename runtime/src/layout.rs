//! Where a machine's spaces and stacks lie in its one host mapping.
//!
//! ```text
//! | header | input | output | hidden stacks | spaces, in order | code map |
//! ```
//!
//! Everything is named by its *offset* in the mapping, so native code needs one base register and
//! two accesses alias exactly when their offsets overlap.

use std::ops::Range;

use crate::ir::{SpaceId, StackId, Width};

/// Offsets of the 64-bit words that the interpreter and native code share.
pub mod header {
    /// The offset of the next unread input byte.
    pub const INPUT_NEXT: usize = 0;
    /// The offset just past the buffered input.
    pub const INPUT_END: usize = 8;
    /// The offset that takes the next output byte.
    pub const OUTPUT_NEXT: usize = 16;
    /// The offset at which buffered output must go to the device.
    pub const OUTPUT_END: usize = 24;
    /// The bytes that a [`crate::Tier`] may use as it likes.
    pub const TIER: std::ops::Range<usize> = 64..super::INPUT.start;
}

/// The input buffer.
pub(crate) const INPUT: Range<usize> = 0x8_0000..0x9_0000;
/// The output buffer.
pub(crate) const OUTPUT: Range<usize> = INPUT.end..0xA_0000;

/// Unused bytes around each area, so that native code may move the top cells of a nearly empty
/// stack in and out of registers without a check.
pub const PADDING: usize = 64;

/// Unused bytes after a hidden data stack. With the stack's free cells they are the fast interpreter's
/// registers.
pub(crate) const SCRATCH: usize = 2048;

/// What becomes of a cell when it is popped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Popped {
    /// It is gone. If the stack lies in a space, its free cells read as zero there until the guest
    /// first writes to one, and from then on they are kept.
    Forgotten,
    /// It stays in memory, and moving the top back up uncovers it.
    Kept,
}

/// A front end's description of an address space.
#[derive(Clone, Debug)]
pub struct SpaceSpec {
    /// What diagnostics call it.
    pub name: &'static str,
    /// The size of what one address names.
    pub unit: Width,
    /// Its valid addresses.
    pub addresses: Range<u64>,
    /// Addresses among those that are not valid after all, or `0..0`. They keep what the machine
    /// needs for itself away from the end of the guest's own memory.
    pub hole: Range<u64>,
}

/// A front end's description of a stack.
#[derive(Clone, Debug)]
pub struct StackSpec {
    /// What diagnostics call it.
    pub name: &'static str,
    /// The size of a cell.
    pub width: Width,
    /// How many cells it holds.
    pub cells: u64,
    /// The space and the address of its bottom cell, or `None` if no address reaches it.
    pub within: Option<(SpaceId, u64)>,
    /// What a pop does to the cell.
    pub popped: Popped,
}

/// An address space, placed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Space {
    /// What diagnostics call it.
    pub name: &'static str,
    /// The offset of address 0.
    pub base: usize,
    /// The base 2 logarithm of the bytes that one address names.
    pub shift: u32,
    /// The offsets of its valid addresses.
    pub bytes: Range<usize>,
    /// The offsets of its hole, or `0..0`.
    pub hole: Range<usize>,
}

impl Space {
    /// The offset of `len` bytes at `address`, if they are all inside the space.
    #[inline]
    pub fn offset(&self, address: u64, len: usize) -> Option<usize> {
        if address > ((self.bytes.end - self.base) >> self.shift) as u64 {
            return None;
        }
        let offset = self.base + ((address as usize) << self.shift);
        let inside = offset >= self.bytes.start && len <= self.bytes.end - offset;
        (inside && !overlap(&(offset..offset + len), &self.hole)).then_some(offset)
    }
}

/// A stack, placed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StackArea {
    /// What diagnostics call it.
    pub name: &'static str,
    /// The size of a cell.
    pub width: Width,
    /// The offsets of its cells. It grows upward.
    pub bytes: Range<usize>,
    /// Whether it lies inside a space.
    pub visible: bool,
    /// What a pop does to the cell when the machine starts.
    pub popped: Popped,
}

/// A machine's spaces and stacks, placed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    spaces: Vec<Space>,
    stacks: Vec<StackArea>,
    code_space: Option<SpaceId>,
    code_map: usize,
    len: usize,
}

impl Layout {
    /// Places a machine. The stacks start with [`StackId::CALLS`] and [`StackId::DATA`].
    /// `code_space` is the space of bytes that holds writable code, if there is one. Native code
    /// is shortest when the largest space comes last.
    ///
    /// Returns `None` if the machine does not fit the host's address space.
    ///
    /// # Panics
    /// If the description contradicts itself.
    pub fn new(
        spaces: &[SpaceSpec],
        stacks: &[StackSpec],
        code_space: Option<SpaceId>,
    ) -> Option<Self> {
        assert!((2..=StackId::COUNT).contains(&stacks.len()), "a machine has 2 to 6 stacks");
        let size = |count: u64, unit: Width| usize::try_from(count).ok()?.checked_mul(unit.bytes());
        let mut end = OUTPUT.end + PADDING;
        let mut reserve = |len: usize| {
            let start = end;
            end =
                start.checked_add(len)?.checked_add(PADDING)?.checked_next_multiple_of(PADDING)?;
            Some(start)
        };
        let mut hidden = Vec::new();
        for (index, stack) in stacks.iter().enumerate() {
            let scratch = if index == StackId::DATA.index() { SCRATCH } else { 0 };
            let len = size(stack.cells, stack.width)?.checked_add(scratch)?;
            hidden.push(reserve(if stack.within.is_some() { 0 } else { len })?);
        }
        let mut placed = Vec::new();
        for space in spaces {
            let len = size(space.addresses.end, space.unit)?;
            let base = reserve(len)?;
            let bytes = base + size(space.addresses.start, space.unit)?..base + len;
            let hole = match space.hole.is_empty() {
                true => 0..0,
                false => {
                    base + size(space.hole.start, space.unit)?
                        ..base + size(space.hole.end, space.unit)?
                }
            };
            placed.push(Space { name: space.name, base, shift: space.unit.shift(), bytes, hole });
        }
        let code = code_space.map(|id| &placed[usize::from(id.0)]);
        assert!(code.is_none_or(|space| space.shift == 0), "code is bytes");
        let code_map = reserve(code.map_or(0, |space| space.bytes.end - space.base))?;
        let stacks = stacks.iter().zip(hidden).map(|(spec, hidden)| {
            let len = spec.cells as usize * spec.width.bytes();
            let start = spec.within.map_or(hidden, |(space, address)| {
                placed[usize::from(space.0)].offset(address, len).expect("a stack fits its space")
            });
            let StackSpec { name, width, popped, .. } = *spec;
            StackArea {
                name,
                width,
                bytes: start..start + len,
                visible: spec.within.is_some(),
                popped,
            }
        });
        let stacks: Vec<StackArea> = stacks.collect();
        let is_apart =
            |at: usize| stacks[..at].iter().all(|s| !overlap(&s.bytes, &stacks[at].bytes));
        assert!((0..stacks.len()).all(is_apart), "no two stacks share a cell");
        Some(Self { spaces: placed, stacks, code_space, code_map, len: end })
    }

    /// The spaces, by [`SpaceId`].
    pub fn spaces(&self) -> &[Space] {
        &self.spaces
    }

    /// One space.
    #[inline]
    pub fn space(&self, id: SpaceId) -> &Space {
        &self.spaces[usize::from(id.0)]
    }

    /// The stacks, by [`StackId`].
    pub fn stacks(&self) -> &[StackArea] {
        &self.stacks
    }

    /// The space that holds writable code.
    #[inline]
    pub fn code_space(&self) -> Option<SpaceId> {
        self.code_space
    }

    /// The offset of the code map: one byte for each address of the code space, not zero where a
    /// decoded block depends on that address.
    #[inline]
    pub fn code_map(&self) -> usize {
        self.code_map
    }

    /// The size of the mapping.
    #[inline]
    pub fn mapping_len(&self) -> usize {
        self.len
    }
}

/// Whether two ranges share an element.
#[inline]
pub fn overlap<T: Ord>(a: &Range<T>, b: &Range<T>) -> bool {
    a.start < b.end && b.start < a.end
}
