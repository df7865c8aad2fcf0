//! Lowers branches, calls and exits.

use bootlace_runtime::ir::Pc;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, BlockArg, ExtFuncData, ExternalName, InstBuilder, UserExternalName,
};
use cranelift_frontend::Switch;

use super::{Lowering, unchecked};
use crate::abi;
use crate::exit::Saved;
use crate::ssa::{BlockId, End, ExitId, Value};

/// Up to this many cases are compared one by one, most frequent first.
const MAX_CHAIN: usize = 3;

impl Lowering<'_, '_> {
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
    fn unless(&mut self, test: ir::Value, otherwise: ir::Block, args: &[BlockArg], cold: bool) {
        let next = self.b.create_block();
        if cold {
            self.b.set_cold_block(next);
        }
        self.b.ins().brif(test, next, &[], otherwise, args);
        self.write_stubs();
        self.b.switch_to_block(next);
    }

    pub(super) fn guard(&mut self, test: ir::Value, exit: ExitId, cold: bool) {
        let stub = self.stub(exit);
        self.unless(test, stub, &[], cold);
    }

    fn typed(&mut self, values: &[Value], like: &[ir::AbiParam]) -> Vec<ir::Value> {
        values
            .iter()
            .zip(like)
            .map(|(&value, param)| self.operand(value, param.value_type))
            .collect()
    }

    fn arguments(&mut self, to: BlockId, args: &[Value]) -> Vec<BlockArg> {
        self.make(args.iter().copied());
        let params = args.iter().zip(&self.source.block(to).params);
        params.map(|(&arg, &param)| self.operand(arg, self.type_of(param)).into()).collect()
    }

    /// Where an arm of a branch leads. One that only leaves, or only closes a loop, needs no block:
    /// the values for the next round are then made before the branch, which becomes the back edge.
    fn arm(&mut self, id: BlockId) -> (ir::Block, Vec<BlockArg>) {
        let block = self.source.block(id);
        let folded = match &block.end {
            _ if !block.effects.is_empty() => None,
            End::Exit(exit) => Some((self.stub(*exit), Vec::new())),
            End::Jump(to, args) if to.0 < id.0 && !block.cold => {
                Some((self.block(*to), self.arguments(*to, args)))
            }
            _ => None,
        };
        self.folded[id.0 as usize] = folded.is_some();
        folded.unwrap_or((self.block(id), Vec::new()))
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
                let test = self.value(*test);
                let (first, second) = (self.arm(*first), self.arm(*second));
                self.b.ins().brif(test, first.0, &first.1, second.0, &second.1);
            }
            End::Switch(key, cases, exit) => self.switch(*key, cases, *exit),
            End::Exit(exit) => {
                let stub = self.stub(*exit);
                self.b.ins().jump(stub, &[]);
            }
            End::Return(values) => {
                let mut results = vec![self.constant(I64, 0)];
                results.extend(self.typed(values, &self.links.convention.signature().returns[1..]));
                self.b.ins().return_(&results);
            }
        }
    }

    fn switch(&mut self, key: Value, cases: &[(u64, BlockId)], exit: ExitId) {
        let most = self.source.width(key).mask();
        let ty = if cases.iter().all(|case| case.0 <= most) { self.type_of(key) } else { I64 };
        let (key, stub) = (self.operand(key, ty), self.stub(exit));
        if cases.len() > MAX_CHAIN {
            let mut switch = Switch::new();
            cases.iter().for_each(|&(value, to)| switch.set_entry(value.into(), self.block(to)));
            return switch.emit(&mut self.b, key, stub);
        }
        for &(value, to) in cases {
            let value = self.constant(ty, value);
            let differs = self.b.ins().icmp(IntCC::NotEqual, key, value);
            self.unless(differs, self.block(to), &[], false);
        }
        self.b.ins().jump(stub, &[]);
    }

    pub(super) fn callable(&mut self, callee: Pc, exit: ExitId, cold: bool) {
        let stub = self.stub(exit);
        let limit = self.b.ins().load(I64, unchecked(), self.mapping, abi::STACK_LIMIT as i32);
        let pointer = self.b.ins().get_stack_pointer(I64);
        let room = self.b.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
        self.unless(room, stub, &[], cold);
        self.callee = self.links.itself.is_none_or(|itself| itself.0 != callee).then(|| {
            let word = (self.links.callee_word)(callee);
            let word = self.constant(I64, word as u64);
            let code = self.b.ins().load(I64, unchecked(), word, 0);
            self.unless(code, stub, &[], cold);
            code
        });
    }

    pub(super) fn call(&mut self, args: &[Value], results: &[Value], cold: bool) {
        let signature = self.links.convention.signature();
        let mut lowered = vec![self.mapping];
        lowered.extend(self.typed(args, &signature.params[1..]));
        let signature = self.b.import_signature(signature);
        let call = match (self.callee.take(), self.links.itself) {
            (Some(code), _) => self.b.ins().call_indirect(signature, code, &lowered),
            (None, itself) => {
                let (_, index) = itself.expect("only a call to itself needs no look-up");
                let name = ExternalName::user(
                    self.b.func.declare_imported_user_function(UserExternalName::new(0, index)),
                );
                let itself = self.b.import_function(ExtFuncData {
                    name,
                    signature,
                    colocated: true,
                    patchable: false,
                });
                self.b.ins().call(itself, &lowered)
            }
        };
        let returned = self.b.inst_results(call).to_vec();
        let has_returned = self.b.ins().icmp_imm_u(IntCC::Equal, returned[0], 0);
        self.unless(has_returned, self.unwind, &[returned[0].into()], cold);
        results.iter().zip(&returned[1..]).for_each(|(&result, &value)| self.define(result, value));
    }

    pub(super) fn write_stubs(&mut self) {
        for (exit, stub) in std::mem::take(&mut self.stubs) {
            self.b.switch_to_block(stub);
            self.aside(|this| this.write_stub(exit));
        }
    }

    fn write_stub(&mut self, id: ExitId) {
        let mut saved: Vec<Value> = Vec::new();
        self.exits.push(self.source.exits[id].map(|value| {
            let value = self.source.source(value);
            let index = saved.iter().position(|&other| other == value).unwrap_or_else(|| {
                saved.push(value);
                saved.len() - 1
            });
            Saved { index: index as u16, width: self.source.width(value) }
        }));
        assert!(saved.len() <= abi::MAX_SAVED, "translation bounds what is held");
        for (index, value) in saved.into_iter().enumerate() {
            let value = self.operand(value, self.type_of(value));
            self.b.ins().store(unchecked(), value, self.mapping, abi::saved(index) as i32);
        }
        let status = self.constant(I64, abi::status(self.links.region, self.exits.len() - 1));
        self.b.ins().jump(self.unwind, &[status.into()]);
    }

    pub(super) fn unwind(&mut self) {
        let mut results = vec![self.b.append_block_param(self.unwind, I64)];
        self.b.switch_to_block(self.unwind);
        self.b.set_cold_block(self.unwind);
        let unused = self.links.convention.signature().returns.split_off(1);
        results.extend(unused.into_iter().map(|result| self.constant(result.value_type, 0)));
        self.b.ins().return_(&results);
    }
}
