//! The optimised form of a region: SSA over machine words, with no stacks and no guest addresses.
//!
//! Pure values belong to no block and are unique by their definition. Blocks hold only effects, in
//! order. Every value is a zero-extended word, and [`Function::bits`] bounds which bits it can set.

mod arithmetic;
mod counters;
mod division;
mod logic;
mod print;
mod prune;
pub mod schedule;
#[cfg(test)]
mod tests;

use bootlace_runtime::ir::{BinOp, Pc, Width};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::compiler::exit::Exit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockId(pub u32);

/// An index into [`Function::exits`].
pub type ExitId = usize;

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Def {
    Const(u64),
    /// A block parameter or the result of an effect.
    Pinned,
    /// The width is 32 or 64 bits. It is no division.
    Bin(BinOp, Width, Value, Value),
    /// The test is 0 or 1.
    Select(Value, Value, Value),
    /// A parameter that turned out to have one source.
    Copy(Value),
}

impl Def {
    pub fn operands(self) -> impl Iterator<Item = Value> {
        let list = match self {
            Self::Const(_) | Self::Pinned => [None; 3],
            Self::Bin(_, _, a, b) => [Some(a), Some(b), None],
            Self::Select(test, a, b) => [Some(test), Some(a), Some(b)],
            Self::Copy(source) => [Some(source), None, None],
        };
        list.into_iter().flatten()
    }
}

/// An offset in the mapping: `(index << shift) + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub index: Option<Value>,
    pub shift: u32,
    pub offset: i64,
}

impl Address {
    pub fn fixed(offset: usize) -> Self {
        Self { index: None, shift: 0, offset: offset as i64 }
    }
}

/// A function of the host that native code calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Helper {
    /// `(to, from, len, code map or 0)`, all offsets. Gives 1, having done nothing, if the interpreter must.
    Copy,
    /// `(to, byte, len, code map or 0)`, likewise.
    Fill,
    /// `(high, low, divisor)`.
    DivideWide,
    /// `(operation, a, b)`, where the first is an index into `FloatOp::NAMES`.
    Float,
}

#[derive(Clone, Debug)]
pub enum Effect {
    Load {
        dst: Value,
        width: Width,
        at: Address,
    },
    Store {
        width: Width,
        at: Address,
        value: Value,
    },
    /// Takes the exit if `test` is 0.
    Guard {
        test: Value,
        exit: ExitId,
    },
    /// The divisor is not 0.
    Divide {
        dst: Value,
        op: BinOp,
        width: Width,
        a: Value,
        b: Value,
    },
    Helper {
        dst: Value,
        helper: Helper,
        args: Vec<Value>,
    },
    /// Takes the exit unless the callee is compiled and the host's stack has room.
    Callable {
        callee: Pc,
        exit: ExitId,
    },
    /// Calls as [`crate::compiler::abi`] describes, without the mapping and the status.
    Call {
        callee: Pc,
        args: Vec<Value>,
        results: Vec<Value>,
    },
}

impl Effect {
    pub fn results(&self) -> &[Value] {
        match self {
            Self::Load { dst, .. } | Self::Divide { dst, .. } | Self::Helper { dst, .. } => {
                std::slice::from_ref(dst)
            }
            Self::Call { results, .. } => results,
            Self::Store { .. } | Self::Guard { .. } | Self::Callable { .. } => &[],
        }
    }

    /// The values that it reads itself, not those of its exit.
    pub fn operands(&self) -> Vec<Value> {
        match self {
            Self::Load { at, .. } => at.index.into_iter().collect(),
            Self::Store { at, value, .. } => at.index.into_iter().chain([*value]).collect(),
            Self::Guard { test, .. } => vec![*test],
            Self::Divide { a, b, .. } => vec![*a, *b],
            Self::Helper { args, .. } | Self::Call { args, .. } => args.clone(),
            Self::Callable { .. } => Vec::new(),
        }
    }

    pub fn exit(&self) -> Option<ExitId> {
        match *self {
            Self::Guard { exit, .. } | Self::Callable { exit, .. } => Some(exit),
            _ => None,
        }
    }
}

/// How a block ends. Only `Jump` leads to a block with parameters.
#[derive(Clone, Debug)]
pub enum End {
    /// The block is still being written, or was folded into another.
    Open,
    Jump(BlockId, Vec<Value>),
    Branch(Value, BlockId, BlockId),
    Switch(Value, Vec<(u64, BlockId)>, ExitId),
    Exit(ExitId),
    /// With status 0.
    Return(Vec<Value>),
}

impl End {
    /// The values that it reads itself, not those of its exit.
    pub fn operands(&self) -> Vec<Value> {
        match self {
            Self::Jump(_, values) | Self::Return(values) => values.clone(),
            Self::Branch(value, ..) | Self::Switch(value, ..) => vec![*value],
            Self::Open | Self::Exit(_) => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    pub params: Vec<Value>,
    pub effects: Vec<Effect>,
    pub end: End,
    /// Whether the profile says that it seldom runs.
    pub cold: bool,
}

impl Block {
    /// The values that it reads on the fast path.
    pub fn operands(&self) -> Vec<Value> {
        self.effects.iter().flat_map(Effect::operands).chain(self.end.operands()).collect()
    }
}

/// A region. The first block is the entry, whose parameters follow [`crate::compiler::abi`]. A block comes
/// after every block that dominates it.
#[derive(Debug, Default)]
pub struct Function {
    pub blocks: Vec<Block>,
    pub exits: Vec<Exit<Value>>,
    /// Whether passes are verified and proofs are tested at run time.
    pub checked: bool,
    values: Vec<(Def, u64)>,
    unique: FxHashMap<Def, Value>,
    /// The division that each quotient comes from.
    quotients: FxHashMap<Value, (BinOp, Width, Value, Value)>,
}

impl Function {
    pub fn new(checked: bool) -> Self {
        Self { checked, ..Self::default() }
    }

    /// Runs the passes that follow translation, and gives the effects and operations that are left.
    pub fn optimise(&mut self) -> usize {
        self.test_new_counters();
        let used = self.prune();
        self.size(&used)
    }

    pub fn def(&self, value: Value) -> Def {
        self.values[value.index()].0
    }

    /// The bits that a value can have set.
    pub fn bits(&self, value: Value) -> u64 {
        self.values[value.index()].1
    }

    /// The narrower of 32 and 64 bits that holds a value.
    pub fn width(&self, value: Value) -> Width {
        if self.bits(value) <= Width::W32.mask() { Width::W32 } else { Width::W64 }
    }

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn as_constant(&self, value: Value) -> Option<u64> {
        match self.def(value) {
            Def::Const(constant) => Some(constant),
            _ => None,
        }
    }

    /// Its effects and its operations that are `used`.
    pub fn size(&self, used: &[bool]) -> usize {
        let operations = self
            .values
            .iter()
            .zip(used)
            .filter(|((def, _), used)| **used && matches!(def, Def::Bin(..) | Def::Select(..)));
        operations.count() + self.blocks.iter().map(|block| block.effects.len()).sum::<usize>()
    }

    /// The operations that make a value, among the values that `counts`. Stops just past `limit`.
    pub fn operations(&self, value: Value, limit: usize, counts: impl Fn(Value) -> bool) -> usize {
        let is_operation =
            |&value: &Value| self.def(value).operands().next().is_some() && counts(value);
        let mut found: SmallVec<[Value; 16]> =
            Some(value).into_iter().filter(is_operation).collect();
        let mut next = 0;
        while next < found.len() && found.len() <= limit {
            for operand in self.def(found[next]).operands().filter(is_operation) {
                if !found.contains(&operand) {
                    found.push(operand);
                }
            }
            next += 1;
        }
        found.len()
    }

    pub fn constant(&mut self, constant: u64) -> Value {
        self.intern(Def::Const(constant), constant)
    }

    /// A new parameter or result that sets only `bits`.
    pub fn pinned(&mut self, bits: u64) -> Value {
        self.values.push((Def::Pinned, bits));
        Value(self.values.len() as u32 - 1)
    }

    fn intern(&mut self, def: Def, bits: u64) -> Value {
        *self.unique.entry(def).or_insert_with(|| {
            self.values.push((def, bits));
            Value(self.values.len() as u32 - 1)
        })
    }

    pub fn new_block(&mut self, cold: bool) -> BlockId {
        self.blocks.push(Block { params: Vec::new(), effects: Vec::new(), end: End::Open, cold });
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.0 as usize]
    }

    pub fn block_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.0 as usize]
    }
}
