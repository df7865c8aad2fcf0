//! Orders the blocks, and chooses the instructions for each.
//!
//! A pure value is made where the fast path first needs it, and is reused in the blocks which that
//! one dominates. Comparisons and added constants are folded into their users instead:
//!
//! ```text
//! v2 = add v1, 8;  v3 = load [v2];  v4 = ltu v3, 10;  unless v4 exit
//!     =>   load r2, [r1 + 8];  guard r2 < 10
//! ```

use bootlace_runtime::ir::BinOp;
use bootlace_runtime::ir::Width::{self, W32, W64};
use smallvec::SmallVec;

use super::lir::Operand::Constant;
use super::lir::{self, Exit, Lir, Memory, Op, Operand, Span, Target, Test, Virtual};
use super::x64::Condition;
use crate::compiler::abi::{self, Callee, Convention};
use crate::compiler::compiled::Symbol;
use crate::compiler::ssa::flow::Flow;
use crate::compiler::ssa::{Address, BlockId, Def, Effect, End, ExitId, Function, Helper, Value};

/// An exit's record computes no more than this many operations. Beyond that the fast path does, so
/// that a long chain is not walked again for every exit.
pub const MAX_COMPUTED: usize = 24;
/// A longer chain of operations is left to Cranelift, as making one takes stack for each.
const MAX_NESTING: usize = 4000;

struct Selector<'a> {
    source: &'a Function,
    convention: Convention,
    flow: Flow,
    lir: Lir,
    here: usize,
    /// For each value, the latest virtual register that it was made in.
    made: Vec<Virtual>,
    /// For each value, the number of the latest walk that has visited it.
    visits: Vec<u32>,
    walks: u32,
    /// The first virtual register since the block in hand has begun, or has made a call.
    recent: usize,
    /// How many operations are waiting for their operands to be made.
    nesting: usize,
    is_unsupported: bool,
}

/// The value that stands for another, which has no instruction of its own.
pub fn resolve(source: &Function, mut value: Value) -> Value {
    while let Def::Copy(other) | Def::Division(.., other) = source.def(value) {
        value = other;
    }
    value
}

/// A value as another plus a constant, in 64 bits.
pub fn split_sum(source: &Function, value: Value) -> (Value, u64) {
    let value = resolve(source, value);
    match source.def(value) {
        Def::Bin(BinOp::Add, W64, a, b) if let Some(plus) = source.as_constant(b) => {
            (resolve(source, a), plus)
        }
        _ => (value, 0),
    }
}

/// The exit of a block that does nothing else.
fn bare_exit(source: &Function, block: BlockId) -> Option<ExitId> {
    let block = source.block(block);
    block.end.exit().filter(|_| block.effects.is_empty())
}

/// The reachable blocks in reverse postorder, with the first arm of each branch just after it.
fn reverse_postorder(source: &Function) -> Vec<usize> {
    let successors = |block: usize| -> SmallVec<[BlockId; 2]> {
        match source.blocks[block].end {
            End::Branch(_, stay, leave) if bare_exit(source, leave).is_some() => [stay][..].into(),
            End::Branch(_, leave, stay) if bare_exit(source, leave).is_some() => [stay][..].into(),
            ref end => end.successors().collect(),
        }
    };
    let (mut order, mut seen) = (Vec::new(), vec![false; source.blocks.len()]);
    let mut path = vec![(0, successors(0))];
    while let Some((block, rest)) = path.last_mut() {
        match rest.pop().map(BlockId::index) {
            Some(next) if !std::mem::replace(&mut seen[next], true) => {
                path.push((next, successors(next)));
            }
            Some(_) => {}
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

pub fn select(source: &Function, convention: Convention) -> Option<Lir> {
    let count = source.value_count();
    let mut selector = Selector {
        source,
        convention,
        flow: Flow::new(source),
        lir: Lir { blocks: vec![lir::Block::default(); source.blocks.len()], ..Lir::default() },
        here: 0,
        made: vec![Virtual::NONE; count],
        visits: vec![0; count],
        walks: 0,
        recent: 0,
        nesting: 0,
        is_unsupported: false,
    };
    selector.lir.ops.reserve(count);
    let mut order = reverse_postorder(source);
    order.iter().for_each(|&block| selector.block(block));
    // A block is warm if an earlier warm one leads to it, and the profile does not say otherwise.
    let [mut is_reached, mut is_warm] = [(); 2].map(|()| vec![false; source.blocks.len()]);
    is_reached[0] = true;
    for &block in &order {
        if is_reached[block] && !source.blocks[block].cold {
            is_warm[block] = true;
            selector.lir.successors(block, |to| is_reached[to] = true);
        }
    }
    order.sort_by_key(|&block| !is_warm[block]);
    (!selector.is_unsupported).then_some(Lir { order, ..selector.lir })
}

impl Selector<'_> {
    fn fresh(&mut self) -> Virtual {
        self.lir.homes.push(self.here as u32);
        Virtual(self.lir.homes.len() as u32 - 1)
    }

    /// Adds an instruction that assigns a new virtual register.
    fn assign(&mut self, op: impl FnOnce(Virtual) -> Op) -> Virtual {
        let dst = self.fresh();
        self.lir.ops.push(op(dst));
        dst
    }

    fn block(&mut self, index: usize) {
        let (block, start) = (&self.source.blocks[index], self.lir.ops.len() as u32);
        (self.here, self.recent) = (index, self.lir.homes.len());
        let first = self.lir.homes.len() as u32;
        block.params.iter().for_each(|param| self.made[param.index()] = self.fresh());
        self.lir.blocks[index].params = Span(first, self.lir.homes.len() as u32);
        if index == 0 {
            block.params[2..4].iter().for_each(|&cell| self.clean_cell(cell));
        }
        block.effects.iter().for_each(|effect| self.effect(effect));
        let end = self.end(&block.end);
        self.lir.ops.push(end);
        self.lir.blocks[index].ops = Span(start, self.lir.ops.len() as u32);
    }

    /// Clears the upper bits in which another function may pass anything with a narrow cell.
    fn clean_cell(&mut self, cell: Value) {
        if self.convention.cell != W64 {
            let passed = Operand::Virtual(self.made[cell.index()]);
            self.made[cell.index()] = self.bin(BinOp::Add, W32, passed, Constant(0));
        }
    }

    fn effect(&mut self, effect: &Effect) {
        let op = match *effect {
            Effect::Load { dst, width, at } => {
                let at = self.memory(at);
                self.made[dst.index()] = self.assign(|dst| Op::Load { dst, width, at });
                return;
            }
            Effect::Store { width, at, value } => {
                Op::Store { width, value: self.operand(value), at: self.memory(at) }
            }
            Effect::Guard { test, exit } => {
                Op::Guard { test: self.test(test), exit: self.exit(exit) }
            }
            Effect::Divide { dst, op, width, a, b } => {
                let (a, b) = (self.operand(a), self.operand(b));
                self.made[dst.index()] = self.safe_bin(op, width, a, b, u64::MAX);
                return;
            }
            Effect::Helper { dst, helper, ref args } => {
                let args: SmallVec<[_; 4]> = args.iter().map(|&arg| self.operand(arg)).collect();
                self.made[dst.index()] = self.helper(helper, &args);
                return;
            }
            Effect::StackCheck { exit } => Op::StackCheck { exit: self.exit(exit) },
            Effect::Count { work, is_root, exit } => {
                Op::Count { work, is_root, exit: self.exit(exit) }
            }
            Effect::Call { callee, ref args, ref results } => {
                return self.call(callee, args, results);
            }
        };
        self.lir.ops.push(op);
    }

    fn end(&mut self, end: &End) -> Op {
        match *end {
            End::Open => unreachable!("no edge leads to an open block"),
            End::Jump(to, ref args) => Op::Jump { to: to.index(), args: self.operands(args) },
            End::Branch(test, first, second) => {
                let test = self.test(test);
                let (test, exit, stay) = match [first, second].map(|b| bare_exit(self.source, b)) {
                    [_, Some(exit)] => (test, exit, first),
                    [Some(exit), _] => (test.inverse(), exit, second),
                    _ => return Op::Branch { test, arms: [first.index(), second.index()] },
                };
                let exit = self.exit(exit);
                self.lir.ops.push(Op::Guard { test, exit });
                Op::Jump { to: stay.index(), args: Span::default() }
            }
            End::Switch(key, ref cases, default) => {
                let (key, start) = (self.operand(key), self.lir.cases.len() as u32);
                self.lir.cases.extend(cases.iter().map(|&(value, to)| (value, to.index())));
                let cases = Span(start, self.lir.cases.len() as u32);
                Op::Switch { key, cases, default: default.index() }
            }
            End::Exit(exit) => Op::Exit(self.exit(exit)),
            End::Return(ref values) => {
                if let Some(&fuel) = values.get(2) {
                    let fuel = self.operand(fuel);
                    self.set_header(abi::FUEL, fuel);
                }
                Op::Return(self.operands(&values[..2]))
            }
        }
    }

    fn set_header(&mut self, word: usize, value: Operand) {
        let at = Memory { index: None, shift: 0, offset: word as i32 };
        self.lir.ops.push(Op::Store { width: W64, at, value });
    }

    fn call(&mut self, callee: Callee, args: &[Value], results: &[Value]) {
        let args = self.operands(args);
        let target = match callee {
            // Even a call of itself goes through the table, where better code may replace this.
            Callee::Function(pc) => {
                self.set_header(abi::CALLEE, Constant(pc.0));
                Target::Slot(Symbol::Slot(pc))
            }
            Callee::Computed => Target::Header(abi::TARGET),
            Callee::Service { block, next } => {
                self.set_header(abi::CALLEE, Constant(block.0));
                self.set_header(abi::AFTER_SERVICE, Constant(next.0));
                Target::Host(Symbol::Serve)
            }
        };
        self.recent = self.lir.homes.len();
        let returned = [0, 1].map(|index| {
            self.made[results[index].index()] = self.fresh();
            Some(self.made[results[index].index()])
        });
        self.lir.ops.push(Op::Call { target, args, results: returned });
        self.clean_cell(results[1]);
        if let Some(&dst) = results.get(2) {
            self.effect(&Effect::Load { dst, width: W64, at: Address::fixed(abi::FUEL) });
        }
    }

    fn helper(&mut self, helper: Helper, args: &[Operand]) -> Virtual {
        let (target, args) = (Target::Host(Symbol::Helper(helper)), self.list(args));
        self.assign(|dst| Op::Call { target, args, results: [Some(dst), None] })
    }

    fn list(&mut self, operands: &[Operand]) -> Span {
        let start = self.lir.operands.len() as u32;
        self.lir.operands.extend_from_slice(operands);
        Span(start, self.lir.operands.len() as u32)
    }

    fn operands(&mut self, values: &[Value]) -> Span {
        let operands: SmallVec<[_; 16]> = values.iter().map(|&value| self.operand(value)).collect();
        self.list(&operands)
    }

    /// The virtual register that has a resolved value here, if there is one.
    fn find(&self, value: Value) -> Option<Virtual> {
        let made = self.made[value.index()];
        let home = *self.lir.homes.get(made.index())? as usize;
        // A stack's top is cheaper to make again than to keep for long beside its base.
        let is_cheap = || {
            let (base, _) = split_sum(self.source, value);
            base != value && self.source.def(base) == Def::Pinned
        };
        let is_kept = || self.flow.dominates(home, self.here) && !is_cheap();
        (made.index() >= self.recent || is_kept()).then_some(made)
    }

    fn operand(&mut self, value: Value) -> Operand {
        let value = resolve(self.source, value);
        if let Some(constant) = self.source.as_constant(value) {
            return Constant(constant);
        }
        if let Some(made) = self.find(value) {
            return Operand::Virtual(made);
        }
        self.nesting += 1;
        let made = match self.source.def(value) {
            _ if self.nesting > MAX_NESTING => self.give_up(),
            Def::Bin(op, ..) if op.compares() => {
                let test = self.test(value);
                self.assign(|dst| Op::Flag { dst, test })
            }
            Def::Bin(op, width, a, b) => {
                let (bits, a, b) = (self.source.bits(b), self.operand(a), self.operand(b));
                self.safe_bin(op, width, a, b, bits)
            }
            Def::Select(test, a, b) => {
                let (a, b, test) = (self.operand(a), self.operand(b), self.test(test));
                self.assign(|dst| Op::Select { dst, test, a, b })
            }
            Def::Float(op, a, b) => {
                let args = [Constant(op as u64), self.operand(a), self.operand(b)];
                self.helper(Helper::Float, &args)
            }
            Def::Pinned => unreachable!("a pinned value is defined before its use"),
            _ => self.give_up(),
        };
        self.nesting -= 1;
        self.made[value.index()] = made;
        Operand::Virtual(made)
    }

    fn give_up(&mut self) -> Virtual {
        self.is_unsupported = true;
        self.fresh()
    }

    fn bin(&mut self, op: BinOp, width: Width, a: Operand, b: Operand) -> Virtual {
        self.assign(|dst| Op::Bin { op, width, dst, a, b })
    }

    /// An operation for any operands, where `b` can set only `bits`. The processor takes a shift's
    /// count modulo the width, and traps at the remainder of the least number by -1.
    fn safe_bin(&mut self, op: BinOp, width: Width, a: Operand, b: Operand, bits: u64) -> Virtual {
        let most = Constant(u64::from(width.bits()) - 1);
        let within = Test { condition: Condition::BelowOrEqual, width, a: b, b: most };
        let mut choose =
            |test, a, b| Operand::Virtual(self.assign(|dst| Op::Select { dst, test, a, b }));
        let may_overshift = bits >= width.bits().into();
        let (a, b) = match op {
            BinOp::Shl | BinOp::ShrU if may_overshift => (choose(within, a, Constant(0)), b),
            BinOp::ShrS if may_overshift => (a, choose(within, b, most)),
            BinOp::RemS => {
                let usual =
                    Test { condition: Condition::NotEqual, b: Constant(u64::MAX), ..within };
                (a, choose(usual, b, Constant(1)))
            }
            _ => (a, b),
        };
        self.bin(op, width, a, b)
    }

    /// The test that a value is not 0.
    fn test(&mut self, value: Value) -> Test {
        let (source, value) = (self.source, resolve(self.source, value));
        let (condition, width, a, b) = match source.def(value) {
            _ if self.find(value).is_some() => (Condition::NotEqual, W64, value, None),
            Def::Bin(op, width, a, b) if let Some(condition) = Condition::of(op) => {
                (condition, width, a, Some(b))
            }
            Def::Bin(BinOp::Xor, _, a, b)
                if source.as_constant(b) == Some(1) && source.bits(a) == 1 =>
            {
                return self.test(a).inverse();
            }
            _ => (Condition::NotEqual, W64, value, None),
        };
        Test { condition, width, a: self.operand(a), b: b.map_or(Constant(0), |b| self.operand(b)) }
    }

    fn memory(&mut self, Address { index, shift, offset, .. }: Address) -> Memory {
        let fixed = index.is_none().then(|| i32::try_from(offset).ok()).flatten();
        if let Some(offset) = fixed {
            return Memory { index: None, shift: 0, offset };
        }
        if let Some(index) = index.map(|index| resolve(self.source, index)).filter(|_| shift <= 3) {
            let whole = (index, 0);
            let parts =
                if self.find(index).is_some() { whole } else { split_sum(self.source, index) };
            for (index, plus) in [parts, whole] {
                if let Ok(offset) = i32::try_from(offset.wrapping_add((plus << shift) as i64))
                    && let Operand::Virtual(index) = self.operand(index)
                {
                    return Memory { index: Some(index), shift: shift as u8, offset };
                }
            }
        }
        let index = index.map_or(Constant(0), |index| self.operand(index));
        let bytes = Operand::Virtual(self.bin(BinOp::Shl, W64, index, Constant(shift.into())));
        let index = self.bin(BinOp::Add, W64, bytes, Constant(offset as u64));
        Memory { index: Some(index), shift: 0, offset: 0 }
    }

    fn exit(&mut self, id: ExitId) -> Exit {
        let starts = (self.lir.saved.len(), self.lir.computed.len());
        let values = || self.source.exits[id].values().map(|sum| split_sum(self.source, sum).0);
        let values: SmallVec<[Value; 32]> = values().collect();
        let walk = |this: &mut Self| {
            this.lir.saved.truncate(starts.0);
            this.lir.computed.truncate(starts.1);
            this.walks += 1;
            values.iter().all(|&value| this.keep(value, starts.1 + MAX_COMPUTED, 0))
        };
        if !walk(self) {
            values.iter().for_each(|&value| _ = self.operand(value));
            assert!(walk(self), "all that the exit needs has been made");
        }
        let saved = Span(starts.0 as u32, self.lir.saved.len() as u32);
        Exit { id, saved, computed: Span(starts.1 as u32, self.lir.computed.len() as u32) }
    }

    /// Makes a resolved value available to the exit in hand. Fails if that takes the list of computed
    /// values past the length `limit`.
    fn keep(&mut self, value: Value, limit: usize, depth: usize) -> bool {
        let def = self.source.def(value);
        let is_visited =
            std::mem::replace(&mut self.visits[value.index()], self.walks) == self.walks;
        if is_visited || matches!(def, Def::Const(_)) {
            return true;
        }
        if let Some(made) = self.find(value) {
            self.lir.saved.push((value, made));
            return true;
        }
        let fits = matches!(def, Def::Bin(..) | Def::Select(..))
            && depth < MAX_COMPUTED
            && def.operands().all(|of| self.keep(resolve(self.source, of), limit, depth + 1));
        self.lir.computed.push(value);
        fits && self.lir.computed.len() <= limit
    }
}
