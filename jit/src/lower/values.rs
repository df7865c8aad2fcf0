//! Lowers pure values. Each keeps the type of the operation that makes it, and is converted where
//! another is wanted: all are zero-extended, so that loses nothing.

use std::cmp::Ordering;

use bootlace_runtime::ir::{BinOp, Width};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, Type};

use super::{Lowering, register};
use crate::ssa::{Def, Function, Value};

/// For each pinned value, the used pure values that can be made once it exists, in order. Values
/// made of constants alone follow the first parameter.
pub fn followers(source: &Function, used: &[bool]) -> Vec<Vec<Value>> {
    let results = |block: &crate::ssa::Block| -> Vec<Value> {
        block
            .params
            .iter()
            .chain(block.effects.iter().flat_map(|effect| effect.results()))
            .copied()
            .collect()
    };
    let pinned: Vec<Value> = source.blocks.iter().flat_map(results).collect();
    let mut rank = vec![0; source.value_count()];
    pinned.iter().enumerate().for_each(|(position, value)| rank[value.index()] = position);
    let mut followers = vec![Vec::new(); source.value_count()];
    for value in (0..source.value_count() as u32).map(Value).filter(|value| used[value.index()]) {
        let def = source.def(value);
        if let Def::Bin(..) | Def::Select(..) = def {
            rank[value.index()] = def
                .operands()
                .map(|operand| rank[source.source(operand).index()])
                .max()
                .unwrap_or(0);
            followers[pinned[rank[value.index()]].index()].push(value);
        }
    }
    followers
}

impl Lowering<'_, '_> {
    pub(super) fn type_of(&self, value: Value) -> Type {
        register(self.source.width(value))
    }

    /// Gives parameters or results their values, and makes what depends on them.
    pub(super) fn define(&mut self, pinned: &[Value], lowered: &[ir::Value]) {
        for (value, &lowered) in pinned.iter().zip(lowered) {
            self.values[value.index()] = Some(lowered);
            for follower in std::mem::take(&mut self.followers[value.index()]) {
                let made = match self.source.def(follower) {
                    Def::Bin(op, width, a, b) => self.binary(op, width, a, b),
                    Def::Select(test, a, b) => {
                        let ty = self.type_of(follower);
                        let (test, a, b) =
                            (self.value(test), self.operand(a, ty), self.operand(b, ty));
                        self.b.ins().select(test, a, b)
                    }
                    def => unreachable!("{def:?} follows nothing"),
                };
                self.values[follower.index()] = Some(made);
            }
        }
    }

    pub(super) fn constant(&mut self, ty: Type, constant: u64) -> ir::Value {
        self.b.ins().iconst(ty, (constant & u64::MAX >> (64 - ty.bits())) as i64)
    }

    /// A value in whatever type it has.
    pub(super) fn value(&mut self, value: Value) -> ir::Value {
        let value = self.source.source(value);
        match self.source.as_constant(value) {
            Some(constant) => self.constant(self.type_of(value), constant),
            None => self.values[value.index()].expect("a value is defined before its use"),
        }
    }

    /// A value, extended or cut to `ty`.
    pub(super) fn operand(&mut self, value: Value, ty: Type) -> ir::Value {
        if let Some(constant) = self.source.as_constant(self.source.source(value)) {
            return self.constant(ty, constant);
        }
        let value = self.value(value);
        match self.b.func.dfg.value_type(value).bits().cmp(&ty.bits()) {
            Ordering::Less => self.b.ins().uextend(ty, value),
            Ordering::Equal => value,
            Ordering::Greater => self.b.ins().ireduce(ty, value),
        }
    }

    pub(super) fn binary(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> ir::Value {
        let (ty, bits) = (register(width), i64::from(width.bits()));
        // Cranelift takes a shift's count modulo the width.
        let may_overshift = self.source.bits(b) >= bits as u64;
        let (a, b) = (self.operand(a, ty), self.operand(b, ty));
        let ins = self.b.ins();
        match op {
            BinOp::Add => ins.iadd(a, b),
            BinOp::Sub => ins.isub(a, b),
            BinOp::Mul => ins.imul(a, b),
            BinOp::MulHighU => ins.umulhi(a, b),
            BinOp::MulHighS => ins.smulhi(a, b),
            BinOp::DivU => ins.udiv(a, b),
            BinOp::DivS => ins.sdiv(a, b),
            BinOp::RemU => ins.urem(a, b),
            BinOp::RemS => ins.srem(a, b),
            BinOp::And => ins.band(a, b),
            BinOp::Or => ins.bor(a, b),
            BinOp::Xor => ins.bxor(a, b),
            BinOp::Shl | BinOp::ShrU => {
                let shifted = if op == BinOp::Shl { ins.ishl(a, b) } else { ins.ushr(a, b) };
                if !may_overshift {
                    return shifted;
                }
                let (within, zero) = (
                    self.b.ins().icmp_imm_u(IntCC::UnsignedLessThan, b, bits),
                    self.constant(ty, 0),
                );
                self.b.ins().select(within, shifted, zero)
            }
            BinOp::ShrS if may_overshift => {
                let most = ins.iconst(ty, bits - 1);
                let count = self.b.ins().umin(b, most);
                self.b.ins().sshr(a, count)
            }
            BinOp::ShrS => ins.sshr(a, b),
            BinOp::Eq => ins.icmp(IntCC::Equal, a, b),
            BinOp::Ne => ins.icmp(IntCC::NotEqual, a, b),
            BinOp::LtU => ins.icmp(IntCC::UnsignedLessThan, a, b),
            BinOp::LeU => ins.icmp(IntCC::UnsignedLessThanOrEqual, a, b),
            BinOp::LtS => ins.icmp(IntCC::SignedLessThan, a, b),
            BinOp::LeS => ins.icmp(IntCC::SignedLessThanOrEqual, a, b),
        }
    }
}
