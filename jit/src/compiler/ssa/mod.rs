//! The optimised form of a region: SSA over machine words, with no stacks and no guest addresses.
//!
//! Pure values belong to no block and are unique by their definition. Blocks hold only effects, in
//! order. Every value is a zero-extended word, and [`Function::bits`] bounds which bits it can set.
//!
//! The simplifier may return any value that equals the one asked for. So there is no way to attach
//! a fact to a value: facts are read from its [`Def`], or from the guards in a [`Bounds`].

mod arithmetic;
mod bitwise;
mod bounds;
mod checks;
mod counted;
mod counters;
mod division;
mod floats;
pub mod flow;
mod logic;
mod print;
mod prune;
mod rules;
pub mod schedule;
#[cfg(test)]
mod tests;
mod verify;

use bootlace_runtime::ir::{BinOp, FloatOp, Width};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::compiler::abi::Callee;
use crate::compiler::exit::Exit;
pub use bounds::Bounds;
pub use rules::Rule;
use rules::Rules;

/// A simpler value, with the rule that has found it.
type Rewrite = Option<(Rule, Value)>;
type Operands = SmallVec<[Value; 6]>;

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

impl BlockId {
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
    /// The quotient or remainder of two values, and the value that computes it.
    Division(BinOp, Width, [Value; 2], Value),
    /// An operation that processors have. One with a single operand has it twice.
    Float(FloatOp, Value, Value),
    /// An operation on vectors with lanes of this width. One with a single operand has it twice.
    Vector(VectorOp, Width, Value, Value),
    /// A parameter that turned out to have one source.
    Copy(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VectorOp {
    /// A comparison gives all ones or 0. A shift's count is an ordinary constant.
    Integer(BinOp),
    Float(FloatOp),
    /// The low bits of an ordinary value, in every lane.
    Splat,
    /// A constant times the number of each lane.
    Steps,
    /// One lane, as an ordinary value.
    Lane(u8),
    /// The flag that says that no lane is 0.
    All,
}

/// The kind of register that a value is kept in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Integer,
    Float,
    /// A load or a store of it moves one element for each lane.
    Vector(Width),
}

impl Def {
    /// The values that it is computed from.
    pub fn operands(self) -> impl Iterator<Item = Value> {
        let list = match self {
            Self::Const(_) | Self::Pinned => [None; 3],
            Self::Bin(_, _, a, b) | Self::Float(_, a, b) | Self::Vector(_, _, a, b) => {
                [Some(a), Some(b), None]
            }
            Self::Select(test, a, b) => [Some(test), Some(a), Some(b)],
            Self::Copy(source) | Self::Division(.., source) => [Some(source), None, None],
        };
        list.into_iter().flatten()
    }

    /// Every value that it names. A rule may turn any of them into an operand.
    pub fn mentions(self) -> impl Iterator<Item = Value> {
        let named = if let Self::Division(_, _, named, _) = self { Some(named) } else { None };
        self.operands().chain(named.into_iter().flatten())
    }

    /// Whether lowering makes it where it is needed.
    pub fn is_operation(self) -> bool {
        !matches!(self, Self::Const(_) | Self::Pinned | Self::Copy(_))
    }
}

/// A part of the mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Area {
    /// The fixed addresses that are held in registers. Each is accessed only as a whole.
    Cell,
    Stack,
    Other,
    /// A stack or the other memory.
    Either,
}

/// An offset in the mapping: `(index << shift) + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub index: Option<Value>,
    pub shift: u32,
    pub offset: i64,
    pub area: Area,
}

impl Address {
    /// Whether two accesses of one region may overlap, whatever their indices are.
    pub fn may_overlap(self, other: Self) -> bool {
        match (self.area, other.area) {
            (Area::Cell, _) | (_, Area::Cell) => self == other,
            (a, b) => a == b || a == Area::Either || b == Area::Either,
        }
    }

    pub fn fixed(offset: usize) -> Self {
        Self { index: None, shift: 0, offset: offset as i64, area: Area::Other }
    }
}

/// A function of the host that native code calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Helper {
    /// `(to, from, len, code map or 0)`, all offsets. Gives 1, having done nothing, if the interpreter must.
    Copy,
    /// `(to, byte, len, code map or 0)`, likewise.
    Fill,
    /// `(high, low, divisor)`.
    DivideWide,
    /// `(operation, a, b)`, where the first is an index into `FloatOp::NAMES`.
    Float,
    /// `(key)`. Puts a computed call's key in the inline cache, or gives 0 if it is not in the table.
    Lookup,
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
    /// Takes the exit unless the native stack has room for a call.
    StackCheck {
        exit: ExitId,
    },
    /// Takes some work from the region's counter, and exits as [`crate::compiler::abi::counter`] says.
    Count {
        work: u32,
        is_root: bool,
        exit: ExitId,
    },
    /// Calls as [`crate::compiler::abi`] describes, without the mapping. Fuel is the last result.
    Call {
        callee: Callee,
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
            Self::Store { .. }
            | Self::Guard { .. }
            | Self::StackCheck { .. }
            | Self::Count { .. } => &[],
        }
    }

    /// The values that it reads itself, not those of its exit.
    pub fn operands(&self) -> Operands {
        match self {
            Self::Load { at, .. } => at.index.into_iter().collect(),
            Self::Store { at, value, .. } => at.index.into_iter().chain([*value]).collect(),
            Self::Guard { test, .. } => smallvec![*test],
            Self::Divide { a, b, .. } => smallvec![*a, *b],
            Self::Helper { args, .. } | Self::Call { args, .. } => args[..].into(),
            Self::StackCheck { .. } | Self::Count { .. } => Operands::new(),
        }
    }

    /// Where it loads or stores.
    pub fn address(&self) -> Option<Address> {
        match *self {
            Self::Load { at, .. } | Self::Store { at, .. } => Some(at),
            _ => None,
        }
    }

    /// Whether this is a load that may read some of the bytes that another effect stores.
    pub fn may_read(&self, store: &Self) -> bool {
        let (&Self::Load { at: from, width: read, .. }, &Self::Store { at, width, .. }) =
            (self, store)
        else {
            return false;
        };
        let ahead = at.offset.wrapping_sub(from.offset);
        let is_near = (1 - width.bytes() as i64..read.bytes() as i64).contains(&ahead);
        from.may_overlap(at) && (is_near || (from.index, from.shift) != (at.index, at.shift))
    }

    pub fn exit(&self) -> Option<ExitId> {
        match *self {
            Self::Guard { exit, .. } | Self::StackCheck { exit } | Self::Count { exit, .. } => {
                Some(exit)
            }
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
    /// The last block is for any other value.
    Switch(Value, Vec<(u64, BlockId)>, BlockId),
    Exit(ExitId),
    /// With status 0.
    Return(Vec<Value>),
}

impl End {
    /// The values that it reads itself, not those of its exit.
    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Jump(_, values) | Self::Return(values) => values,
            Self::Branch(value, ..) | Self::Switch(value, ..) => std::slice::from_ref(value),
            Self::Open | Self::Exit(_) => &[],
        }
    }

    pub fn exit(&self) -> Option<ExitId> {
        match *self {
            Self::Exit(exit) => Some(exit),
            _ => None,
        }
    }

    /// One entry for each edge.
    pub fn successors(&self) -> impl Iterator<Item = BlockId> + '_ {
        let (fixed, cases) = match self {
            Self::Jump(to, _) => ([Some(*to), None], &[][..]),
            Self::Branch(_, first, second) => ([Some(*first), Some(*second)], &[][..]),
            Self::Switch(_, cases, default) => ([None, Some(*default)], &cases[..]),
            Self::Open | Self::Exit(_) | Self::Return(_) => ([None; 2], &[][..]),
        };
        cases.iter().map(|case| case.1).chain(fixed.into_iter().flatten())
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    pub params: Vec<Value>,
    pub effects: Vec<Effect>,
    pub end: End,
    /// Whether the profile says that it seldom runs.
    pub cold: bool,
    /// For an arm of a branch, the branch's runs for each one of the arm's, by the profile.
    pub rarity: u32,
}

impl Block {
    /// The values that it reads on the fast path.
    pub fn operands(&self) -> impl Iterator<Item = Value> + '_ {
        self.effects.iter().flat_map(Effect::operands).chain(self.end.operands().iter().copied())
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
    /// Whether the processor that it is for has vectors.
    pub has_vectors: bool,
    values: Vec<(Def, u64)>,
    unique: FxHashMap<Def, Value>,
    /// By value. Those past its end are integers.
    kinds: Vec<Kind>,
    /// The exit that every check of checked mode takes.
    failure: Option<ExitId>,
    /// The rules that have been used.
    fired: Rules,
}

impl Function {
    pub fn new(checked: bool) -> Self {
        Self { checked, ..Self::default() }
    }

    /// Runs the passes that follow translation, and gives the effects and operations that are left.
    /// Code for the `baseline` compiler gets only the cheap ones.
    pub fn optimise(&mut self, baseline: bool) -> usize {
        self.verify_after("translation");
        self.test_new_counters();
        self.verify_after("test_new_counters");
        let mut used = self.prune();
        self.verify_after("prune");
        self.spread_floats();
        if !baseline && self.copy_counted_loops() {
            self.verify_after("copy_counted_loops");
            used = self.prune();
            self.verify_after("prune");
        }
        let size = self.size(&used);
        self.check_known_bits();
        self.verify_after("check_known_bits");
        size
    }

    /// Records that a rule has been used.
    pub fn note(&mut self, rule: Rule) {
        self.fired.insert(rule);
    }

    fn apply(&mut self, rewrite: Rewrite) -> Option<Value> {
        let (rule, value) = rewrite?;
        self.note(rule);
        Some(value)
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
    fn size(&self, used: &[bool]) -> usize {
        let operations =
            self.values.iter().zip(used).filter(|((def, _), used)| **used && def.is_operation());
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
        self.fresh(Def::Pinned, bits)
    }

    /// A new parameter or result with the bits and the kind of another value.
    fn pinned_like(&mut self, other: Value) -> Value {
        let value = self.pinned(self.bits(other));
        self.set_kind(value, self.kind(other));
        value
    }

    pub fn kind(&self, value: Value) -> Kind {
        self.kinds.get(self.source(value).index()).copied().unwrap_or_default()
    }

    fn set_kind(&mut self, value: Value, kind: Kind) {
        if kind != self.kind(value) {
            self.kinds.resize(self.value_count(), Kind::Integer);
            self.kinds[value.index()] = kind;
        }
    }

    /// A value that is shared with no other.
    fn fresh(&mut self, def: Def, bits: u64) -> Value {
        self.values.push((def, bits));
        Value(self.values.len() as u32 - 1)
    }

    fn intern(&mut self, def: Def, bits: u64) -> Value {
        *self.unique.entry(def).or_insert_with(|| {
            self.values.push((def, bits));
            Value(self.values.len() as u32 - 1)
        })
    }

    pub fn new_block(&mut self, cold: bool) -> BlockId {
        self.blocks.push(Block {
            params: Vec::new(),
            effects: Vec::new(),
            end: End::Open,
            cold,
            rarity: 0,
        });
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.0 as usize]
    }

    pub fn block_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.0 as usize]
    }
}
