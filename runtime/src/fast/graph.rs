//! A trace as a list of nodes in SSA form, which are simplified as they are added.

use std::ops::{Index, IndexMut};

use super::exit::Exit;
use super::place::Place;
use crate::ir::{BinOp, FloatOp, StackId, Width};

/// The number of a node, which also names its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value(pub u16);

impl Value {
    /// The constant 0. It also fills the arguments that a node does not use.
    pub const ZERO: Self = Self(0);
}

/// How a load or a store gets its address from its first argument.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub window: u16,
    /// Whether the sum wraps at 32 bits.
    pub narrow: bool,
    /// Whether the argument is first multiplied by the size of the value.
    pub scaled: bool,
    pub plus: i32,
}

/// What a node does. Those from `Write` on have effects, and the rest are dropped if unused.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Const(u64),
    /// The content of a stack cell or a fixed address.
    Read(Place),
    /// A divisor has been found not to be zero.
    Bin(BinOp),
    /// A comparison that gives 0 or -1.
    Mask(BinOp),
    /// The argument's low bits of this width, extended as a signed number.
    Extend(Width),
    Float(FloatOp),
    Select,
    DivideWide,
    /// The depth that the stack had when the trace was entered.
    Depth(StackId),
    Write(Place),
    Load(Address),
    Store(Address),
    Copy {
        window: u16,
    },
    Fill {
        window: u16,
    },
    Input,
    Output,
    /// Takes the exit if whether `op` gives a result other than 0 is `when`.
    Guard {
        op: BinOp,
        when: bool,
    },
    /// Takes the exit. The argument is the key, if its destination is computed.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    /// The width of the operation. Its result has no higher bits.
    pub width: Width,
    pub args: [Value; 3],
    pub exit: Option<u16>,
    /// The last node that uses the result, or zero.
    pub last_use: Value,
    /// A place that is later given the result, and that nothing needs from this node on.
    pub wish: Place,
    /// Whether it runs once, before the loop that the trace is.
    pub is_invariant: bool,
}

/// A write that is outstanding at an exit: `to = (value << shift) + plus`.
#[derive(Clone, Copy, Debug)]
pub struct Pending {
    pub to: Place,
    pub value: Value,
    pub shift: u8,
    pub plus: u64,
}

#[derive(Debug)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// Their transfers are ranges of `pending`.
    pub exits: Vec<Exit>,
    pub pending: Vec<Pending>,
}

impl Kind {
    /// Whether its operation replaces the content of the accumulator.
    pub fn has_result(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Bin(_)
                | Mask(_)
                | Extend(_)
                | Float(_)
                | Select
                | DivideWide
                | Depth(_)
                | Load(_)
                | Input
        )
    }
}

impl Index<Value> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, value: Value) -> &Node {
        &self.nodes[usize::from(value.0)]
    }
}

impl IndexMut<Value> for Graph {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut Node {
        &mut self.nodes[usize::from(value.0)]
    }
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self {
            nodes: Vec::with_capacity(256),
            exits: Vec::with_capacity(32),
            pending: Vec::with_capacity(128),
        };
        graph.add(Kind::Const(0), Width::W8, []);
        graph
    }

    /// The number that the next node gets.
    pub fn next(&self) -> Value {
        Value(u16::try_from(self.nodes.len()).expect("a path is short"))
    }

    #[inline]
    pub fn add<const N: usize>(&mut self, kind: Kind, width: Width, given: [Value; N]) -> Value {
        let (value, mut args) = (self.next(), [Value::ZERO; 3]);
        args[..N].copy_from_slice(&given);
        let (last_use, wish) = (Value::ZERO, Place::NOWHERE);
        self.nodes.push(Node {
            kind,
            width,
            args,
            exit: None,
            last_use,
            wish,
            is_invariant: false,
        });
        value
    }

    #[inline]
    pub fn constant(&mut self, value: u64) -> Value {
        let width = match value {
            0 => return Value::ZERO,
            1..0x100 => Width::W8,
            0x100..0x1_0000 => Width::W16,
            0x1_0000..0x1_0000_0000 => Width::W32,
            _ => Width::W64,
        };
        self.add(Kind::Const(value), width, [])
    }

    #[inline]
    pub fn known(&self, value: Value) -> Option<u64> {
        match self[value].kind {
            Kind::Const(constant) => Some(constant),
            _ => None,
        }
    }

    /// The arguments of `value`, if it is `op` at this width.
    #[inline]
    pub fn parts(&self, value: Value, op: BinOp, width: Width) -> Option<(Value, Value)> {
        let node = &self[value];
        let fits = matches!(node.kind, Kind::Bin(own) if own == op) && node.width == width;
        fits.then_some((node.args[0], node.args[1]))
    }

    /// The two terms of `value`, if it adds a constant at this width.
    #[inline]
    pub fn sum(&self, value: Value, width: Width) -> Option<(Value, u64)> {
        let (a, b) = self.parts(value, BinOp::Add, width)?;
        Some((a, self.known(b)?))
    }

    /// What `value` shifts left and how far, if it does so by a constant at this width.
    #[inline]
    pub fn shift(&self, value: Value, width: Width) -> Option<(Value, u8)> {
        let (a, b) = self.parts(value, BinOp::Shl, width)?;
        Some((a, self.known(b).filter(|&count| count < 64)? as u8))
    }

    /// The low bits of a value.
    #[inline(always)]
    pub fn truncate(&mut self, value: Value, width: Width) -> Value {
        if self[value].width <= width { value } else { self.cut(value, width) }
    }

    #[inline(never)]
    fn cut(&mut self, value: Value, width: Width) -> Value {
        match self.known(value) {
            Some(constant) => self.constant(constant & width.mask()),
            None => self.add(Kind::Bin(BinOp::Add), width, [value, Value::ZERO]),
        }
    }

    /// The result of an operation whose divisor, if it has one, is not zero.
    pub fn bin(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Value {
        use BinOp::*;
        match (self.known(a), self.known(b)) {
            (Some(a), Some(b)) => self.constant(op.eval(width, a, b).unwrap_or(0)),
            (Some(_), None) if matches!(op, Add | Mul | And | Or | Xor | Eq | Ne) => {
                self.bin(op, width, b, a)
            }
            (None, Some(constant)) => self.bin_constant(op, width, a, b, constant & width.mask()),
            _ => match self.parts(b, Sub, width) {
                Some((Value::ZERO, negated)) if op == Sub => self.bin(Add, width, a, negated),
                _ => self.add(Kind::Bin(op), width, [a, b]),
            },
        }
    }

    /// [`Self::bin`] where only `b` is a constant.
    fn bin_constant(&mut self, op: BinOp, width: Width, a: Value, b: Value, known: u64) -> Value {
        use BinOp::*;
        match (op, known) {
            (Add | Sub | Or | Xor | Shl | ShrU | ShrS, 0) | (Mul | DivU | DivS, 1) => {
                return self.truncate(a, width);
            }
            (Mul | And, 0) => return Value::ZERO,
            (And, _) if self[a].width.mask() & width.mask() & !known == 0 => {
                return self.truncate(a, width);
            }
            (Mul, _) if known.is_power_of_two() => {
                let count = self.constant(known.ilog2().into());
                return self.add(Kind::Bin(Shl), width, [a, count]);
            }
            (Sub, _) => {
                let negated = self.constant(known.wrapping_neg() & width.mask());
                return self.bin(Add, width, a, negated);
            }
            (Add, _) => {
                if let Some((term, earlier)) = self.sum(a, width) {
                    let both = self.constant(earlier.wrapping_add(known) & width.mask());
                    return self.bin(Add, width, term, both);
                }
            }
            (ShrS, 32 | 48 | 56) if width == Width::W64 => {
                if let Some((low, count)) = self.shift(a, width)
                    && u64::from(count) == known
                {
                    let from = Width::ALL[((64 - known) / 8).ilog2() as usize];
                    return self.add(Kind::Extend(from), width, [low]);
                }
            }
            _ => {}
        }
        self.add(Kind::Bin(op), width, [a, b])
    }
}
