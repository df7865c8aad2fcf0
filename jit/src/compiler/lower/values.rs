//! Lowers pure values where they are needed. Each keeps the type of the operation that makes it,
//! and is converted where another is wanted: all are zero-extended, so that loses nothing.

use std::cmp::Ordering;

use bootlace_runtime::ir::{BinOp, Width};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Type};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::vectors::vector_type;
use super::{Lowering, register};
use crate::compiler::ssa::{BlockId, Def, Kind, Value};

type Values = SmallVec<[Value; 16]>;

pub fn condition(op: BinOp) -> Option<IntCC> {
    Some(match op {
        BinOp::Eq => IntCC::Equal,
        BinOp::Ne => IntCC::NotEqual,
        BinOp::LtU => IntCC::UnsignedLessThan,
        BinOp::LeU => IntCC::UnsignedLessThanOrEqual,
        BinOp::LtS => IntCC::SignedLessThan,
        BinOp::LeS => IntCC::SignedLessThanOrEqual,
        _ => return None,
    })
}

impl Lowering<'_, '_> {
    /// The integer type that holds a value.
    pub(super) fn type_of(&self, value: Value) -> Type {
        register(self.source.width(value))
    }

    /// The type in which a value is best kept.
    pub(super) fn best_type(&self, value: Value) -> Type {
        match self.source.kind(value) {
            Kind::Integer if self.indices.contains(&value) => I64,
            Kind::Integer => self.type_of(value),
            Kind::Float => F64,
            Kind::Vector(lane) => vector_type(lane),
        }
    }

    /// Says where a value is from here on.
    pub(super) fn define(&mut self, value: Value, lowered: ir::Value) {
        self.made[value.index()].push((self.here, lowered));
        self.log.push(value);
    }

    /// Lowers code off the fast path, whose values nothing else may use.
    pub(super) fn aside(&mut self, lower: impl FnOnce(&mut Self)) {
        let mark = self.log.len();
        lower(self);
        self.log.drain(mark..).for_each(|value| _ = self.made[value.index()].pop());
    }

    fn find(&self, value: Value) -> Option<ir::Value> {
        let mut made = self.made[value.index()].iter().rev();
        made.find(|(block, _)| self.schedule.dominates(*block, self.here)).map(|made| made.1)
    }

    /// The operations that some values need and that have not been made, in the guest's order.
    fn missing(&mut self, values: impl IntoIterator<Item = Value>) -> Values {
        let mut pending: Values = values.into_iter().collect();
        let mut missing = Values::new();
        while let Some(value) = pending.pop().map(|value| self.source.source(value)) {
            let def = self.source.def(value);
            if def.is_operation() && self.find(value).is_none() && self.queued.insert(value) {
                missing.push(value);
                pending.extend(def.operands());
            }
        }
        missing.sort_unstable();
        missing.iter().for_each(|value| _ = self.queued.remove(value));
        missing
    }

    /// Makes what both arms of a branch are about to need, once.
    pub(super) fn make_common(&mut self, arms: [BlockId; 2]) {
        let [mut common, other] = arms.map(|arm| self.missing(self.source.block(arm).operands()));
        common.retain(|value| {
            other.binary_search(value).is_ok() && self.schedule.can_make(*value, self.here)
        });
        self.make(common);
    }

    /// Makes all that ends a loop's round except its counters' next values, so that those can
    /// replace the old ones in their registers.
    pub(super) fn make_before_counters(&mut self, test: Value, args: &[Value]) {
        let source = self.source;
        let is_step = |value| {
            matches!(source.def(value), Def::Bin(BinOp::Add, _, old, step)
            if source.def(old) == Def::Pinned && source.as_constant(step).is_some())
        };
        let (mut early, mut late) = (Vec::new(), FxHashSet::default());
        for value in self.missing(args.iter().copied().chain([test])) {
            if (is_step(value) && args.contains(&value))
                || source.def(value).operands().any(|of| late.contains(&of))
            {
                late.insert(value);
            } else {
                early.push(value);
            }
        }
        self.make(early);
    }

    pub(super) fn make(&mut self, values: impl IntoIterator<Item = Value>) {
        for value in self.missing(values) {
            let lowered = match self.source.def(value) {
                Def::Bin(op, width, a, b) => {
                    self.shorter(op, width, a, b).unwrap_or_else(|| self.binary(op, width, a, b))
                }
                Def::Select(test, a, b) if self.source.is_unlikely(test) => {
                    let ty = self.best_type(value);
                    let (test, a, b) = (self.value(test), self.operand(a, ty), self.operand(b, ty));
                    self.rarely(test, b, |_| a)
                }
                Def::Select(test, a, b) => {
                    let ty = self.best_type(value);
                    let (test, a, b) = (self.value(test), self.operand(a, ty), self.operand(b, ty));
                    self.b.ins().select(test, a, b)
                }
                Def::Division(.., result) => self.value(result),
                Def::Float(op, a, b) => self.float(op, a, b),
                Def::Vector(op, lane, a, b) => self.vector(op, lane, a, b),
                def => unreachable!("{def:?} is not an operation"),
            };
            self.define(value, lowered);
        }
    }

    /// `usual`, or if `test` is not 0 what `rare` makes, out of line.
    pub(super) fn rarely(
        &mut self,
        test: ir::Value,
        usual: ir::Value,
        rare: impl FnOnce(&mut Self) -> ir::Value,
    ) -> ir::Value {
        let (aside, next) = (self.b.create_block(), self.b.create_block());
        let result = self.b.append_block_param(next, self.b.func.dfg.value_type(usual));
        self.b.set_cold_block(aside);
        if self.b.current_block().is_some_and(|block| self.b.func.layout.is_cold(block)) {
            self.b.set_cold_block(next);
        }
        self.b.ins().brif(test, aside, &[], next, &[usual.into()]);
        self.b.switch_to_block(aside);
        let other = rare(self);
        self.b.ins().jump(next, &[other.into()]);
        self.b.switch_to_block(next);
        result
    }

    /// A lowered value that is not 0 exactly if `flag` is 0.
    pub(super) fn opposite(&mut self, flag: Value) -> ir::Value {
        match self.source.def(flag) {
            Def::Bin(op, width, a, b) if let Some(condition) = condition(op) => {
                let [a, b] = [a, b].map(|operand| self.operand(operand, register(width)));
                self.b.ins().icmp(condition.complement(), a, b)
            }
            Def::Bin(BinOp::Xor, _, a, one) if self.as_constant(one) == Some(1) => self.value(a),
            _ => self.inverse_float_comparison(flag).unwrap_or_else(|| {
                let flag = self.value(flag);
                self.b.ins().icmp_imm_u(IntCC::Equal, flag, 0)
            }),
        }
    }

    pub(super) fn constant(&mut self, ty: Type, constant: u64) -> ir::Value {
        match ty {
            F64 => self.b.ins().f64const(ir::immediates::Ieee64::with_bits(constant)),
            _ if ty.is_float() => {
                let bits = self.constant(ty.as_int(), constant);
                self.bitcast(bits, ty)
            }
            _ => self.b.ins().iconst(ty, (constant & u64::MAX >> (64 - ty.bits())) as i64),
        }
    }

    fn as_constant(&self, value: Value) -> Option<u64> {
        self.source.as_constant(self.source.source(value))
    }

    /// A value in whatever type it has.
    pub(super) fn value(&mut self, value: Value) -> ir::Value {
        let value = self.source.source(value);
        if let Some(constant) = self.as_constant(value) {
            return self.constant(self.type_of(value), constant);
        }
        self.find(value).unwrap_or_else(|| {
            self.make([value]);
            self.find(value).expect("a pinned value is defined before its use")
        })
    }

    /// A value, extended or cut to `ty`.
    pub(super) fn operand(&mut self, value: Value, ty: Type) -> ir::Value {
        if let Some(constant) = self.as_constant(value) {
            return self.constant(ty, constant);
        }
        let narrow = Width::ALL[..3].get(ty.bytes().ilog2() as usize);
        let value = self.value(narrow.map_or(value, |&width| self.source.unmasked(value, width)));
        self.convert(value, ty)
    }

    /// The bits of a lowered value, extended or cut to `ty`.
    pub(super) fn convert(&mut self, mut value: ir::Value, ty: Type) -> ir::Value {
        let from = self.b.func.dfg.value_type(value);
        if from == ty {
            return value;
        }
        if from.is_vector() {
            return self.bitcast(value, ty);
        }
        if from.is_float() {
            value = self.bitcast(value, from.as_int());
        }
        value = match from.bits().cmp(&ty.bits()) {
            Ordering::Less => self.b.ins().uextend(ty.as_int(), value),
            Ordering::Equal => value,
            Ordering::Greater => self.b.ins().ireduce(ty.as_int(), value),
        };
        if ty.is_float() { self.bitcast(value, ty) } else { value }
    }

    pub(super) fn bitcast(&mut self, value: ir::Value, ty: Type) -> ir::Value {
        self.b.ins().bitcast(ty, MemFlagsData::new().with_endianness(ir::Endianness::Little), value)
    }

    /// The operations that processors have a better instruction for.
    fn shorter(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Option<ir::Value> {
        let (ty, source) = (register(width), self.source);
        let flag = |value: Value| {
            self.find(source.source(value)).filter(|&made| self.b.func.dfg.value_type(made) == I8)
        };
        Some(match (op, self.as_constant(b)) {
            (BinOp::And, _) if let Some((a, b)) = flag(a).zip(flag(b)) => self.b.ins().band(a, b),
            (BinOp::Or, _) if let Some((a, b)) = flag(a).zip(flag(b)) => self.b.ins().bor(a, b),
            (BinOp::And, Some(mask @ (0xFF | 0xFFFF | 0xFFFF_FFFF))) if mask < width.mask() => {
                let low = self.operand(a, Type::int(mask.count_ones() as u16)?);
                self.b.ins().uextend(I64, low)
            }
            (BinOp::Xor, Some(1)) if let Some(opposite) = self.inverse_float_comparison(a) => {
                opposite
            }
            (BinOp::Add | BinOp::Or | BinOp::Xor, None)
                if let Some((x, by)) = [(a, b), (b, a)].into_iter().find_map(|(up, down)| {
                    let (x, by @ 1..64) = source.with_constant(up, BinOp::Shl, width)? else {
                        return None;
                    };
                    let rest = u64::from(width.bits()).checked_sub(by)?;
                    (source.with_constant(down, BinOp::ShrU, width)? == (x, rest))
                        .then_some((x, by))
                }) =>
            {
                let x = self.operand(x, ty);
                self.b.ins().rotl_imm_u(x, by as i64)
            }
            (BinOp::Xor, Some(1)) if source.bits(a) == 1 => {
                let a = self.value(a);
                self.b.ins().icmp_imm_u(IntCC::Equal, a, 0)
            }
            (BinOp::Sub, _) if self.as_constant(a) == Some(0) => {
                let b = self.operand(b, ty);
                self.b.ins().ineg(b)
            }
            (BinOp::Mul, Some(factor @ 3..=0xFFFF))
                if (factor - 1).is_power_of_two() || (factor + 1).is_power_of_two() =>
            {
                let (a, adds) = (self.operand(a, ty), (factor - 1).is_power_of_two());
                let shifted = self
                    .b
                    .ins()
                    .ishl_imm_u(a, i64::from((if adds { factor - 1 } else { factor + 1 }).ilog2()));
                if adds { self.b.ins().iadd(a, shifted) } else { self.b.ins().isub(shifted, a) }
            }
            (BinOp::ShrS, Some(by @ (8 | 16 | 24 | 32 | 48 | 56))) => {
                let (low, _) =
                    source.with_constant(a, BinOp::Shl, width).filter(|&(_, up)| up == by)?;
                let kept = u64::from(width.bits())
                    .checked_sub(by)
                    .and_then(|bits| Type::int(bits as u16))?;
                let low = self.operand(low, kept);
                self.b.ins().sextend(ty, low)
            }
            _ => return None,
        })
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
            _ => ins.icmp(condition(op).expect("only comparisons are left"), a, b),
        }
    }
}
