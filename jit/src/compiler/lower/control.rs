//! Lowers branches and exits.

use bootlace_runtime::ir::BinOp;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, JumpTableData};
use cranelift_frontend::Switch;

use super::{Lowering, unchecked};
use crate::compiler::abi;
use crate::compiler::exit::Term;
use crate::compiler::ssa::{BlockId, End, ExitId, Value};
use crate::compiler::switch::Buckets;

/// Up to this many cases are compared one by one, most frequent first.
const MAX_CHAIN: usize = 3;
/// Up to this many are searched, as branches that depend on each other are predicted best.
const MAX_SEARCH: usize = 32;
/// Exits share their last block in groups: a block with thousands of ways in makes Cranelift slow.
const EXITS_PER_LEAVE: usize = 32;

impl<'a> Lowering<'a, '_> {
    fn block(&self, id: BlockId) -> ir::Block {
        self.blocks[id.0 as usize]
    }

    fn stub(&mut self, exit: ExitId) -> ir::Block {
        let block = self.b.create_block();
        self.b.set_cold_block(block);
        self.stubs.push((exit, block));
        block
    }

    /// Goes on in a new block if `test` is not 0.
    fn unless(&mut self, test: ir::Value, otherwise: ir::Block, cold: bool) {
        let next = self.b.create_block();
        if cold {
            self.b.set_cold_block(next);
        }
        self.b.ins().brif(test, next, &[], otherwise, &[]);
        self.write_stubs();
        self.b.switch_to_block(next);
    }

    pub(super) fn guard(&mut self, test: ir::Value, exit: ExitId, cold: bool) {
        let stub = self.stub(exit);
        self.unless(test, stub, cold);
    }

    fn arguments(&mut self, to: BlockId, args: &[Value]) -> Vec<BlockArg> {
        self.make(args.iter().copied());
        let params = args.iter().zip(&self.source.block(to).params);
        params.map(|(&arg, &param)| self.operand(arg, self.best_type(param)).into()).collect()
    }

    /// The header and its arguments, if a block does nothing but close a loop.
    fn back_edge(&self, id: BlockId) -> Option<(BlockId, &'a [Value])> {
        let block = self.source.block(id);
        let End::Jump(to, args) = &block.end else { return None };
        (to.0 < id.0 && block.effects.is_empty() && !block.cold).then_some((*to, args))
    }

    /// Where an arm of a branch leads. One that only leaves, or only closes a loop, needs no block:
    /// the values for the next round are then made before the branch, which becomes the back edge.
    fn arm(&mut self, id: BlockId) -> (ir::Block, Vec<BlockArg>) {
        let block = self.source.block(id);
        let folded = match &block.end {
            _ if !block.effects.is_empty() => None,
            End::Exit(exit)
                if self.latches[id.0 as usize]
                    .is_none_or(|latch| !self.folded[latch.0 as usize]) =>
            {
                Some((self.stub(*exit), Vec::new()))
            }
            _ => self.back_edge(id).map(|(to, args)| (self.block(to), self.arguments(to, args))),
        };
        self.folded[id.0 as usize] = folded.is_some();
        folded.unwrap_or((self.block(id), Vec::new()))
    }

    /// On the way out of a loop, takes each counter's old value from its new one. Only one of the
    /// two then needs a register in the loop.
    pub(super) fn recover_counters(&mut self) {
        let source = self.source;
        let latch =
            self.latches[self.here.0 as usize].filter(|latch| self.folded[latch.0 as usize]);
        let Some(End::Jump(header, args)) = latch.map(|latch| &source.block(latch).end) else {
            return;
        };
        for (&old, &new) in source.block(*header).params.iter().zip(args) {
            let (width, ty) = (source.width(old), self.type_of(old));
            if let Some((from, step)) = source.with_constant(new, BinOp::Add, width)
                && source.source(from) == old
            {
                let (new, step) = (self.operand(new, ty), self.constant(ty, step));
                let recovered = self.b.ins().isub(new, step);
                self.define(old, recovered);
            }
        }
    }

    pub(super) fn end(&mut self, end: &End) {
        match end {
            End::Open => unreachable!("an open block is not lowered"),
            End::Jump(to, args) => {
                let args = self.arguments(*to, args);
                let to = self.block(*to);
                self.b.ins().jump(to, &args);
            }
            End::Branch(test, first, second) => {
                let back_edge = self.back_edge(*first);
                if let Some((_, args)) = back_edge {
                    self.make_before_counters(*test, args);
                }
                // Cranelift lays out a branch's second block next, so the arms change places.
                let test =
                    if back_edge.is_some() { self.value(*test) } else { self.opposite(*test) };
                self.make_common([*first, *second]);
                self.latches[second.0 as usize] = Some(*first);
                let (first, second) = (self.arm(*first), self.arm(*second));
                let (yes, no) = if back_edge.is_some() { (first, second) } else { (second, first) };
                self.b.ins().brif(test, yes.0, &yes.1, no.0, &no.1);
            }
            End::Switch(key, cases, default) => self.switch(*key, cases, *default),
            End::Exit(exit) => {
                let stub = self.stub(*exit);
                self.b.ins().jump(stub, &[]);
            }
            End::Return(values) => self.return_to_caller(values),
        }
    }

    /// Compares a key with each case in turn.
    fn chain(&mut self, key: ir::Value, cases: &[(u64, BlockId)], default: BlockId) {
        for &(value, to) in cases {
            let value = self.constant(self.b.func.dfg.value_type(key), value);
            let differs = self.b.ins().icmp(IntCC::NotEqual, key, value);
            self.unless(differs, self.block(to), false);
        }
        let default = self.block(default);
        self.b.ins().jump(default, &[]);
    }

    fn jump_table(&mut self, index: ir::Value, blocks: &[ir::Block], default: ir::Block) {
        let mut call = |block| self.b.func.dfg.block_call(block, &[]);
        let (calls, default) =
            (blocks.iter().copied().map(&mut call).collect::<Vec<_>>(), call(default));
        let table = self.b.create_jump_table(JumpTableData::new(default, &calls));
        self.b.ins().br_table(index, table);
    }

    fn switch(&mut self, key: Value, cases: &[(u64, BlockId)], default: BlockId) {
        let most = self.source.width(key).mask();
        let ty = if cases.iter().all(|case| case.0 <= most) { self.type_of(key) } else { I64 };
        let key = self.operand(key, ty);
        if cases.len() <= MAX_CHAIN {
            return self.chain(key, cases, default);
        }
        if cases.len() <= MAX_SEARCH {
            let (mut switch, default) = (Switch::new(), self.block(default));
            cases.iter().for_each(|&(value, to)| switch.set_entry(value.into(), self.block(to)));
            return switch.emit(&mut self.b, key, default);
        }
        let Buckets { multiplier, shift, buckets } = Buckets::new(cases);
        let (low, multiplier) = (self.convert(key, I32), self.constant(I32, multiplier.into()));
        let product = self.b.ins().imul(low, multiplier);
        let index = self.b.ins().ushr_imm_u(product, i64::from(shift));
        let nowhere = self.block(default);
        let start = |is_empty: bool| if is_empty { nowhere } else { self.b.create_block() };
        let blocks: Vec<_> = buckets.iter().map(|bucket| bucket.is_empty()).map(start).collect();
        self.jump_table(index, &blocks, nowhere);
        for (bucket, block) in buckets.iter().zip(blocks).filter(|pair| !pair.0.is_empty()) {
            self.b.switch_to_block(block);
            self.chain(key, bucket, default);
        }
    }

    pub(super) fn check_stack(&mut self, exit: ExitId, cold: bool) {
        let limit = self.b.ins().load(I64, unchecked(), self.mapping, abi::STACK_LIMIT as i32);
        let pointer = self.b.ins().get_stack_pointer(I64);
        let room = self.b.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
        self.guard(room, exit, cold);
    }

    pub(super) fn write_stubs(&mut self) {
        for (exit, stub) in std::mem::take(&mut self.stubs) {
            self.b.switch_to_block(stub);
            self.aside(|this| this.write_stub(exit));
        }
    }

    fn write_stub(&mut self, id: ExitId) {
        let mut saved: Vec<Value> = Vec::new();
        let number = self.exits.push(&self.source.exits[id], |value, plus| {
            let value = self.source.source(value);
            let index = saved.iter().position(|&other| other == value).unwrap_or_else(|| {
                saved.push(value);
                saved.len() - 1
            });
            Term::word(index as u16, self.source.width(value), plus)
        });
        assert!(saved.len() <= abi::MAX_SAVED, "translation bounds what is held");
        for (index, value) in saved.into_iter().enumerate() {
            let value = self.operand(value, self.type_of(value));
            self.b.ins().store(unchecked(), value, self.mapping, abi::saved(index) as i32);
        }
        let number = self.constant(I32, number as u64);
        self.b.ins().store(unchecked(), number, self.mapping, abi::EXIT as i32);
        if self.leaves.len() <= self.exits.count() / EXITS_PER_LEAVE {
            self.leaves.push(self.b.create_block());
        }
        self.b.ins().jump(self.leaves[self.leaves.len() - 1], &[]);
    }
}
