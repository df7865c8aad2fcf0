//! The start of a system image: the variables that the system shares with its host.
//!
//! ```text
//! | branch32 to the start-up code | magic: 8 | cells | marks | cells for the shortcuts |
//! ```

use bootlace_runtime::State;

use crate::memory::{self, CELL, MEMORY, ORIGIN};

/// The second 8 bytes of an image that holds the Forth system. The digit counts its layouts.
pub const MAGIC: &[u8; 8] = b"BLFORTH1";

/// Whether an image holds the Forth system, and is not just any bytecode.
pub fn is_system(image: &[u8]) -> bool {
    image.get(8..16) == Some(MAGIC) && image.len() as u64 >= MARKS.end - ORIGIN
}

macro_rules! cells {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A variable of the system at a fixed address.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Cell {
            $($(#[$doc])* $variant,)*
        }

        impl Cell {
            /// Every cell, with its name in Forth.
            pub(crate) const NAMES: &[(Self, &str)] = &[$((Self::$variant, $name),)*];
        }
    };
}

cells! {
    /// The code that unwinds to the innermost `catch`.
    Throw "'throw",
    /// The code that goes back to the prompt after an error.
    Restart "'restart",
    /// The word that the image starts with, or 0.
    Main "'main",
    /// The size of the file that a program was saved to, or 0.
    Size "image-size",
    /// The depth of the return stack at the innermost `catch`, or 0.
    Handler "handler",
    /// The end of the dictionary.
    Here "dp",
    /// The newest header.
    Latest "latest",
    /// The end of the system's own words.
    Fence "fence",
    /// The hash table of names.
    Table "table",
    /// The number of its buckets, less one.
    TableMask "table-mask",
    /// The number of names in it.
    Names "#names",
    /// The number of blocks that `allocate` has given out.
    Blocks "#blocks",
    /// The number of files that `required` must skip.
    Included "#included",
    /// Whether the system is compiling.
    State "state",
    /// The number of marks that the host has not taken.
    Marks "#marks",
    /// The saved outer inputs, each a copy of the cells from [`Self::Token`] on.
    Inputs "'inputs",
    /// The number of those.
    OuterInputs "#inputs",
    /// The last word read from a line that the host gave.
    Token "'token",
    /// Its length.
    TokenLength "#token",
    /// The input buffer.
    Source "'source",
    /// Its length.
    SourceLength "#source",
    /// The offset of the parse area in it.
    ToIn ">in",
    /// The value of `source-id`.
    SourceId "'source-id",
    /// The end of the lines that are in use.
    LineTop "line-top",
    /// The depth of the return stack when the input began.
    InputDepth "input-rdepth",

    // The rest lie after the marks. An image that takes no shortcuts need not have them.
    /// The radix of numbers.
    Base "base",
    /// The digits after the point of the last number, or -1.
    Point "dpl",
    /// The lowest address of the heap.
    HeapStart "heap-start",
    /// The cells of locals that the code being compiled has.
    Locals "#locals",
    /// The number of word lists in the search order.
    Order "#order",
    /// The first of their [`MAX_ORDER`] cells.
    SearchOrder "search-order",
}

/// The most word lists in the search order.
pub const MAX_ORDER: u64 = 16;
/// Where the hash table of a fresh system starts.
pub(crate) const END: u64 = Cell::SearchOrder.address() + 8 * MAX_ORDER;
const MARKS_LEN: u64 = 32 * 16;

/// Up to 32 notes on which token a piece of code came from:
/// `| code address: 4 | token length: 4 | token address: 8 |`.
pub const MARKS: std::ops::Range<u64> = {
    let start = Cell::InputDepth.address() + 8;
    start..start + MARKS_LEN
};

impl Cell {
    /// Where it lies.
    pub const fn address(self) -> u64 {
        let skipped = if self as u64 > Self::InputDepth as u64 { MARKS_LEN } else { 0 };
        ORIGIN + 16 + 8 * self as u64 + skipped
    }

    /// Its value.
    #[inline]
    pub fn get(self, state: &State) -> u64 {
        self.read(memory::from(state, ORIGIN))
    }

    /// Changes its value in a machine that holds the system.
    #[inline]
    pub fn set(self, state: &mut State, value: u64) {
        state.store(MEMORY, CELL, self.address(), value).expect("memory holds the header");
    }

    /// Its value in an image of the system.
    #[inline]
    pub fn read(self, image: &[u8]) -> u64 {
        let bytes = image.get((self.address() - ORIGIN) as usize..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |&bytes| u64::from_le_bytes(bytes))
    }

    /// Changes its value in an image of the system.
    pub fn patch(self, image: &mut [u8], value: u64) {
        image[(self.address() - ORIGIN) as usize..][..8].copy_from_slice(&value.to_le_bytes());
    }
}
