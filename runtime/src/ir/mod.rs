//! The intermediate representation that every front end lowers to.
//!
//! A machine is a few address spaces and stacks (see [`crate::layout`]). A [`Block`] is a
//! straight run of instructions over 64-bit temporaries, each assigned once and dead at the end of
//! the block, so between blocks all state is in the spaces and the stacks. A variable or a
//! machine register is a fixed address in some space.

mod builder;
mod float;
mod listing;
mod op;
mod parse;
mod print;
mod verify;

use std::ops::Range;

use smallvec::SmallVec;

pub use builder::Builder;
pub use float::{DEFAULT_NAN, FloatOp};
pub use listing::listing;
pub use op::{BinOp, Width, divide_wide};
pub use parse::{ParseError, parse};
pub use verify::{VerifyError, verify};

use crate::Fault;

/// A guest code address. Its meaning belongs to the front end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pc(pub u64);

impl Pc {
    /// Where a call that the host made returns to. No front end has code there: the runtime gives
    /// it a block that halts.
    pub const HOST: Self = Self(u32::MAX as u64);
}

/// A value local to one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Temp(pub u8);

impl Temp {
    /// How many temporaries a block may have.
    pub const COUNT: usize = 256;

    /// The position in a table of temporaries.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// An address space of the layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SpaceId(pub u8);

/// A stack of the layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StackId(pub u8);

impl StackId {
    /// The stack that calls and returns use.
    pub const CALLS: Self = Self(0);
    /// The stack that carries arguments and results.
    pub const DATA: Self = Self(1);
    /// How many stacks a layout may have.
    pub const COUNT: usize = 6;

    /// The position in a table of stacks.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// One step of a block. Loads and pops zero-extend; stores and pushes truncate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Inst {
    /// `dst = value`.
    Const { dst: Temp, value: u64 },
    /// `dst = a op b`, as [`BinOp::eval`] defines it. Traps on division by zero.
    Bin { op: BinOp, width: Width, dst: Temp, a: Temp, b: Temp },
    /// `dst = a op b` on the bits of floats, as [`FloatOp::eval`] defines it.
    Float { op: FloatOp, dst: Temp, a: Temp, b: Temp },
    /// `dst = if test != 0 { a } else { b }`.
    Select { dst: Temp, test: Temp, a: Temp, b: Temp },
    /// `dst` is [`divide_wide`] of the operands. Traps on division by zero.
    DivideWide { dst: Temp, high: Temp, low: Temp, divisor: Temp },
    /// Reads a little-endian value at any alignment. Traps outside the space.
    Load { space: SpaceId, width: Width, dst: Temp, address: Temp },
    /// Writes a little-endian value at any alignment. Traps outside the space.
    Store { space: SpaceId, width: Width, address: Temp, value: Temp },
    /// Copies `len` bytes, which may overlap. Traps before any change if a range is outside the
    /// space, unless `len` is 0.
    Copy { space: SpaceId, to: Temp, from: Temp, len: Temp },
    /// Sets `len` bytes to the low byte of `value`. Traps as `Copy` does.
    Fill { space: SpaceId, to: Temp, value: Temp, len: Temp },
    /// Adds a cell on top.
    Push { stack: StackId, value: Temp },
    /// Removes the top cell.
    Pop { stack: StackId, dst: Temp },
    /// Reads the cell `depth` places under the top, which is at depth 0.
    Peek { stack: StackId, dst: Temp, depth: u8 },
    /// Writes the cell `depth` places under the top.
    Poke { stack: StackId, depth: u8, value: Temp },
    /// `Peek` with a computed depth.
    Pick { stack: StackId, dst: Temp, depth: Temp },
    /// Moves the top by `cells` without touching a cell. Only a stack that keeps popped cells
    /// may grow this way.
    Adjust { stack: StackId, cells: i16 },
    /// `dst` is the number of cells on the stack.
    Depth { stack: StackId, dst: Temp },
    /// Sets the number of cells on the stack. Cells that this uncovers are zero unless the stack
    /// keeps popped cells.
    SetDepth { stack: StackId, depth: Temp },
    /// `dst` is 256 plus the next input byte, or 0 where there is none.
    Input { dst: Temp },
    /// Writes the low byte of `value` to the output.
    Output { value: Temp },
    /// Traps with [`Block::faults`]`[fault]` if `test` is not 0.
    TrapIf { test: Temp, fault: u8 },
}

impl Inst {
    /// The temporary that this instruction assigns.
    pub fn result(&self) -> Option<Temp> {
        match *self {
            Self::Const { dst, .. }
            | Self::Bin { dst, .. }
            | Self::Float { dst, .. }
            | Self::Select { dst, .. }
            | Self::DivideWide { dst, .. }
            | Self::Load { dst, .. }
            | Self::Pop { dst, .. }
            | Self::Peek { dst, .. }
            | Self::Pick { dst, .. }
            | Self::Depth { dst, .. }
            | Self::Input { dst } => Some(dst),
            _ => None,
        }
    }

    /// The temporaries that this instruction reads.
    pub fn operands(&self) -> impl Iterator<Item = Temp> + use<> {
        let list = match *self {
            Self::Select { test: a, a: b, b: c, .. }
            | Self::DivideWide { high: a, low: b, divisor: c, .. }
            | Self::Copy { to: a, from: b, len: c, .. }
            | Self::Fill { to: a, value: b, len: c, .. } => [Some(a), Some(b), Some(c)],
            Self::Bin { a, b, .. }
            | Self::Float { a, b, .. }
            | Self::Store { address: a, value: b, .. } => [Some(a), Some(b), None],
            Self::Load { address: a, .. }
            | Self::Push { value: a, .. }
            | Self::Poke { value: a, .. }
            | Self::Pick { depth: a, .. }
            | Self::SetDepth { depth: a, .. }
            | Self::Output { value: a }
            | Self::TrapIf { test: a, .. } => [Some(a), None, None],
            _ => [None; 3],
        };
        list.into_iter().flatten()
    }

    /// The stack that this instruction works on.
    pub fn stack(&self) -> Option<StackId> {
        match *self {
            Self::Push { stack, .. }
            | Self::Pop { stack, .. }
            | Self::Peek { stack, .. }
            | Self::Poke { stack, .. }
            | Self::Pick { stack, .. }
            | Self::Adjust { stack, .. }
            | Self::Depth { stack, .. }
            | Self::SetDepth { stack, .. } => Some(stack),
            _ => None,
        }
    }
}

/// Where a jump or a call goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// A known address.
    Direct(Pc),
    /// The address that [`crate::Frontend::resolve`] gives for a computed key, such as a label
    /// number, a line number or an execution token.
    Computed(Temp),
}

/// How a block ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Terminator {
    /// Goes to the target.
    Jump(Target),
    /// Goes to `taken` if `test` is not 0, else to `next`.
    Branch { test: Temp, taken: Target, next: Pc },
    /// Pushes `next` on the call stack and goes to `callee`.
    Call { callee: Target, next: Pc },
    /// Pops an address from the call stack and goes there.
    Return,
    /// Runs [`crate::Frontend::serve`], which may change any state, then goes to `next`.
    Service { service: u32, next: Pc },
    /// Traps with [`Block::faults`]`[fault]`.
    Trap { fault: u8 },
    /// Ends the program.
    Halt,
}

impl Terminator {
    /// The target that may be computed.
    pub fn target(&self) -> Option<Target> {
        match *self {
            Self::Jump(to) | Self::Branch { taken: to, .. } | Self::Call { callee: to, .. } => {
                Some(to)
            }
            _ => None,
        }
    }

    /// The temporaries that this terminator reads.
    pub fn operands(&self) -> impl Iterator<Item = Temp> + use<> {
        let test = match *self {
            Self::Branch { test, .. } => Some(test),
            _ => None,
        };
        let key = match self.target() {
            Some(Target::Computed(key)) => Some(key),
            _ => None,
        };
        test.into_iter().chain(key)
    }
}

/// A straight run of guest code. Running it costs one unit of fuel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The address that it was decoded from.
    pub start: Pc,
    /// Its instructions.
    pub insts: Vec<Inst>,
    /// Its last step.
    pub terminator: Terminator,
    /// The guest instruction that each step came from, the terminator included.
    ///
    /// After a write to the block's own code, execution is decoded afresh at the next origin. So
    /// where code is writable, no temporary may live from one guest instruction to the next.
    pub origins: Vec<Pc>,
    /// The traps that it can raise by name.
    pub faults: Vec<Fault>,
    /// The addresses in the code space whose bytes it was decoded from.
    pub reads: SmallVec<[Range<u64>; 1]>,
}
