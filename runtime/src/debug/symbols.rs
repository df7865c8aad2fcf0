//! What a program's addresses and names mean to the person who wrote it.

use std::ops::Range;
use std::path::Path;

use crate::ir::{Pc, SpaceId, StackId, Width};
use crate::{Frame, State};

/// A place in a program, as a user names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// The first command on this line or after it.
    Line {
        /// The end of the file's path, or `None` for the program's own numbering: the lines of its
        /// main file, or the numbers that its lines have in the language.
        file: Option<String>,
        /// The line, from 1.
        line: u32,
    },
    /// The start of a macro, a function or a word.
    Name(String),
}

impl Place {
    /// Whether the `file` of a [`Self::Line`] names the source file at `path`.
    pub fn is_file(file: &str, path: &str) -> bool {
        Path::new(path).ends_with(file.strip_prefix("./").unwrap_or(file))
    }
}

/// Where a [`Place`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    /// At this address. It must start a block whenever it is reached, or else start a command.
    At(Pc),
    /// Wherever [`Symbols::begins`] says, because the program is compiled as it runs.
    Later,
    /// The program has no such place.
    Nowhere,
}

/// How the bits of a cell are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// As a number in two's complement.
    Signed,
    /// As a number from 0 up.
    Unsigned,
    /// As an IEEE 754 double.
    Float,
}

impl Notation {
    /// A cell as text.
    pub fn show(self, width: Width, bits: u64) -> String {
        match self {
            Self::Signed => width.signed(bits).to_string(),
            Self::Unsigned => bits.to_string(),
            Self::Float => format!("{:?}", f64::from_bits(bits)),
        }
    }
}

/// Cells that lie one after another, such as a variable or an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cells {
    /// Their space.
    pub space: SpaceId,
    /// The address of the first.
    pub address: u64,
    /// The size of each.
    pub width: Width,
    /// How many there are.
    pub count: u64,
    /// How they are shown.
    pub notation: Notation,
}

impl Cells {
    /// The address of a cell. The index may be past the last.
    pub fn address_of(&self, index: u64, state: &State) -> u64 {
        let stride = (self.width.bytes() as u64 >> state.layout().space(self.space).shift).max(1);
        self.address.saturating_add(index.saturating_mul(stride))
    }

    /// The bits of a cell, or `None` if it lies outside the space. Unlike a guest's read, this
    /// changes nothing.
    pub fn get(&self, index: u64, state: &State) -> Option<u64> {
        let space = state.layout().space(self.space);
        let offset = space.offset(self.address_of(index, state), self.width.bytes())?;
        let is_forgotten = |stack: &crate::Stack| {
            stack.popped == crate::layout::Popped::Forgotten
                && (stack.top..stack.limit).contains(&offset)
        };
        let is_free = state.stacks().iter().any(is_forgotten);
        Some(if is_free { 0 } else { state.read_raw(offset, self.width) })
    }
}

/// The part of a stack that belongs to the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackView {
    /// The stack.
    pub id: StackId,
    /// The cells, counted from the bottom.
    pub cells: Range<u64>,
    /// How they are shown.
    pub notation: Notation,
}

impl StackView {
    /// The whole of a stack.
    pub fn whole(id: StackId, notation: Notation, state: &State) -> Self {
        Self { id, cells: 0..state.depth(id), notation }
    }
}

/// A front end's answers to a debugger.
pub trait Symbols {
    /// The source command that starts at `pc`, if one does. A program with no source has a command
    /// with no position at each of its instructions. The frame's function is the one that the
    /// command lies in, if that is known.
    fn command(&self, pc: Pc, state: &State) -> Option<Frame>;

    /// Looks for a place.
    fn find(&self, place: &Place, state: &State) -> Found;

    /// The stacks that the program works with while it stands at `pc`, the main one first.
    fn stacks(&self, pc: Pc, state: &State) -> Vec<StackView>;

    /// The cells of a variable or an array.
    fn look_up(&self, name: &str, state: &State) -> Option<Cells>;

    /// The names of the program's variables and arrays.
    fn variables(&self, state: &State) -> Vec<String>;

    /// Whether a place that is [`Found::Later`] begins at `pc`. It is asked when code is decoded,
    /// and again when the guest is about to run that code.
    fn begins(&self, _place: &Place, _pc: Pc, _state: &State) -> bool {
        false
    }

    /// If the program is read by a text interpreter in the guest, the address at which that is about
    /// to run each token. The command there, and the names that are defined, keep changing.
    fn text_interpreter(&self, _state: &State) -> Option<Pc> {
        None
    }

    /// Makes a guest that has not yet run pass through all its commands, even if that is slower.
    fn prepare(&self, _state: &mut State) {}
}
