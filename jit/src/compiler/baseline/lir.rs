//! The low-level form of a region: instructions close to the processor's, over virtual registers.
//!
//! Each virtual register is assigned once, and holds a zero-extended 64-bit value.

use std::ops::Range;

use bootlace_runtime::ir::{BinOp, Width};

use super::x64::Condition;
use crate::compiler::compiled::Symbol;
use crate::compiler::ssa::{ExitId, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Virtual(pub u32);

impl Virtual {
    /// What a free register or slot holds.
    pub const NONE: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Virtual(Virtual),
    Constant(u64),
}

impl Operand {
    pub fn as_virtual(self) -> Option<Virtual> {
        match self {
            Self::Virtual(register) => Some(register),
            Self::Constant(_) => None,
        }
    }
}

/// A part of one of the lists in [`Lir`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Span(pub u32, pub u32);

impl Span {
    pub fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// An offset in the mapping. The shift is at most 3.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    pub index: Option<Virtual>,
    pub shift: u8,
    pub offset: i32,
}

#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub condition: Condition,
    pub width: Width,
    pub a: Operand,
    pub b: Operand,
}

impl Test {
    pub fn inverse(self) -> Self {
        Self { condition: self.condition.inverse(), ..self }
    }
}

/// One use of an exit.
#[derive(Clone, Copy, Debug)]
pub struct Exit {
    pub id: ExitId,
    /// In [`Lir::saved`], the values that it needs and that are in virtual registers.
    pub saved: Span,
    /// In [`Lir::computed`], the values that its record computes from those, in order.
    pub computed: Span,
}

/// What a call runs.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// The function at this address of the host.
    Host(Symbol),
    /// The function in this slot of the call table.
    Slot(Symbol),
    /// The function whose address is in this word of the header.
    Header(usize),
}

/// Blocks are numbered as in the SSA form. Lists of operands are in [`Lir::operands`].
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// A shift's count is less than the width, and a division cannot overflow.
    Bin {
        op: BinOp,
        width: Width,
        dst: Virtual,
        a: Operand,
        b: Operand,
    },
    Flag {
        dst: Virtual,
        test: Test,
    },
    Select {
        dst: Virtual,
        test: Test,
        a: Operand,
        b: Operand,
    },
    Load {
        dst: Virtual,
        width: Width,
        at: Memory,
    },
    Store {
        width: Width,
        at: Memory,
        value: Operand,
    },
    /// Takes the exit unless the test holds.
    Guard {
        test: Test,
        exit: Exit,
    },
    StackCheck {
        exit: Exit,
    },
    /// As [`crate::compiler::ssa::Effect::Count`].
    Count {
        work: u32,
        is_root: bool,
        exit: Exit,
    },
    /// The mapping is passed before the arguments.
    Call {
        target: Target,
        args: Span,
        results: [Option<Virtual>; 2],
    },
    Jump {
        to: usize,
        args: Span,
    },
    /// The blocks that a branch or a switch leads to have no other way in.
    Branch {
        test: Test,
        arms: [usize; 2],
    },
    /// The cases are in [`Lir::cases`].
    Switch {
        key: Operand,
        cases: Span,
        default: usize,
    },
    Exit(Exit),
    Return(Span),
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The numbers of the virtual registers that are its parameters.
    pub params: Span,
    /// In [`Lir::ops`]. The last one ends the block.
    pub ops: Span,
}

#[derive(Default)]
pub struct Lir {
    pub blocks: Vec<Block>,
    /// The blocks in the order of their code. Each but the first follows one that leads to it.
    pub order: Vec<usize>,
    pub ops: Vec<Op>,
    pub operands: Vec<Operand>,
    pub cases: Vec<(u64, usize)>,
    pub saved: Vec<(Value, Virtual)>,
    pub computed: Vec<Value>,
    /// For each virtual register, the block that assigns it.
    pub homes: Vec<u32>,
}

impl Lir {
    pub fn ops(&self, block: usize) -> &[Op] {
        &self.ops[self.blocks[block].ops.range()]
    }

    pub fn params(&self, block: usize) -> impl Iterator<Item = Virtual> + use<> {
        let Span(start, end) = self.blocks[block].params;
        (start..end).map(Virtual)
    }

    pub fn successors(&self, block: usize, mut visit: impl FnMut(usize)) {
        match self.ops(block).last() {
            Some(&Op::Jump { to, .. }) => visit(to),
            Some(&Op::Branch { arms, .. }) => arms.into_iter().for_each(visit),
            Some(&Op::Switch { cases, default, .. }) => {
                self.cases[cases.range()].iter().for_each(|case| visit(case.1));
                visit(default);
            }
            _ => {}
        }
    }

    /// Visits what an instruction reads, saying for each whether only its exit does.
    #[inline]
    pub fn uses(&self, op: &Op, mut visit: impl FnMut(Virtual, bool)) {
        let mut read = |operands: &[Operand]| {
            operands
                .iter()
                .filter_map(|operand| operand.as_virtual())
                .for_each(|v| visit(v, false));
        };
        let index = |at: Memory| at.index.map_or(Operand::Constant(0), Operand::Virtual);
        match *op {
            Op::Bin { a, b, .. } => read(&[a, b]),
            Op::Flag { test, .. } | Op::Guard { test, .. } | Op::Branch { test, .. } => {
                read(&[test.a, test.b]);
            }
            Op::Select { test, a, b, .. } => read(&[test.a, test.b, a, b]),
            Op::Load { at, .. } => read(&[index(at)]),
            Op::Store { at, value, .. } => read(&[index(at), value]),
            Op::Switch { key, .. } => read(&[key]),
            Op::Call { args, .. } | Op::Jump { args, .. } | Op::Return(args) => {
                read(&self.operands[args.range()]);
            }
            Op::StackCheck { .. } | Op::Count { .. } | Op::Exit(_) => {}
        }
        if let Op::Guard { exit, .. }
        | Op::StackCheck { exit }
        | Op::Count { exit, .. }
        | Op::Exit(exit) = op
        {
            self.saved[exit.saved.range()].iter().for_each(|&(_, v)| visit(v, true));
        }
    }
}
