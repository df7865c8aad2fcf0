//! A program in no particular language. Each writer makes of it what its language can: a program
//! need not mean the same in all of them, only the same on every engine.

use std::rc::Rc;

/// Memory is one run of cells, so an index that is too large or too small reaches a neighbour.
#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Variable(usize),
    Array(usize),
}

/// The round of the main loop, and the counters of the loops inside it.
pub const ROUND: usize = 0;
pub const COUNTERS: [usize; 2] = [1, 2];
/// The variables that statements assign.
pub const VARIABLES: std::ops::Range<usize> = 3..9;
/// The cells of each array.
pub const ARRAYS: [i64; 4] = [16, 16, 120, 120];

pub const MEMORY: [Item; 13] = {
    use Item::{Array as A, Variable as V};
    [V(0), V(1), V(2), V(3), A(2), A(3), V(4), A(0), V(5), V(6), A(1), V(7), V(8)]
};

impl Item {
    pub fn cells(self) -> i64 {
        match self {
            Self::Variable(_) => 1,
            Self::Array(array) => ARRAYS[array],
        }
    }

    /// The cells before it.
    pub fn position(self) -> i64 {
        MEMORY.iter().take_while(|&&item| item != self).map(|item| item.cells()).sum()
    }
}

pub fn all_cells() -> i64 {
    MEMORY.iter().map(|item| item.cells()).sum()
}

#[derive(Clone)]
pub struct Element {
    pub array: usize,
    pub index: Rc<Expr>,
    /// Whether the array is taken as one of bytes.
    pub is_byte: bool,
}

pub enum Expr {
    Number(i64),
    Variable(usize),
    Load(Element),
    /// An operator of `jit/tests/shapes.txt`, or a Forth word on the bits of two floats.
    Binary(&'static str, Rc<Expr>, Rc<Expr>),
    Choice(Rc<Expr>, Rc<Expr>, Rc<Expr>),
}

impl Expr {
    /// Its nodes, written out.
    pub fn size(&self) -> usize {
        1 + match self {
            Self::Number(_) | Self::Variable(_) => 0,
            Self::Load(element) => element.index.size(),
            Self::Binary(_, a, b) => a.size() + b.size(),
            Self::Choice(test, a, b) => test.size() + a.size() + b.size(),
        }
    }
}

pub enum Statement {
    Set(usize, Rc<Expr>),
    Store(Element, Rc<Expr>),
    If(Rc<Expr>, Vec<Statement>, Vec<Statement>),
    /// Runs the statements while the test is not 0.
    While(Rc<Expr>, Vec<Statement>),
    /// The same, with the test at the end.
    Repeat(Vec<Statement>, Rc<Expr>),
    /// Adds `step` to a variable after each round, from `from` until it passes `to`.
    Count {
        counter: usize,
        from: Rc<Expr>,
        to: Rc<Expr>,
        step: i64,
        body: Vec<Statement>,
    },
    Write(Rc<Expr>),
}

pub fn number(value: i64) -> Rc<Expr> {
    Rc::new(Expr::Number(value))
}

pub fn variable(index: usize) -> Rc<Expr> {
    Rc::new(Expr::Variable(index))
}

pub fn binary(a: Rc<Expr>, operator: &'static str, b: Rc<Expr>) -> Rc<Expr> {
    Rc::new(Expr::Binary(operator, a, b))
}

pub fn load(element: Element) -> Rc<Expr> {
    Rc::new(Expr::Load(element))
}
