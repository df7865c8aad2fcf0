//! What a line is made of once it is parsed.
//!
//! Steps are postfix: `if a-1 b(i)=2` is `Get(a) Number(1) Sub If Get(i) Number(2) SetElement(b)`.

use std::fmt::{self, Display, Formatter};

use bootlace_runtime::ir::BinOp;

/// The name of a variable or of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Letter(u8);

impl Letter {
    pub const COUNT: usize = 26;

    /// The letter that a byte is, in either case.
    pub fn new(byte: u8) -> Option<Self> {
        byte.is_ascii_alphabetic().then(|| Self(byte.to_ascii_lowercase() - b'a'))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl Display for Letter {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        char::from(b'a' + self.0).fmt(f)
    }
}

/// One step of an expression. Each leaves one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Number(u16),
    Get(Letter),
    /// Takes the index.
    Element(Letter),
    Random,
    /// Takes two values.
    Operator(BinOp),
}

/// The line that a jump names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    Number(u16),
    /// The step takes the number.
    Computed,
}

/// One step of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Term(Term),
    /// Takes the value.
    Set(Letter),
    /// Takes the index, then the value.
    SetElement(Letter),
    /// Takes the highest index.
    Dim(Letter),
    /// Leaves the value of a line of input.
    Input,
    Byte(u8),
    /// Takes a number to print. It is followed by the next two, which are its loops.
    Print,
    MakeDigits,
    WriteDigits,
    /// Takes a value, and skips the rest of the line if it is 0.
    If,
    Goto(Destination),
    Gosub(Destination),
    Return,
    Run,
    End,
    List,
    New,
    System,
    /// Fails with the line's syntax error.
    Invalid,
}

impl Step {
    /// Whether a run that survives this step may go on anywhere but at the next one.
    pub fn branches(self) -> bool {
        matches!(self, Self::If | Self::Goto(_) | Self::Gosub(_) | Self::Return | Self::Run)
    }
}
