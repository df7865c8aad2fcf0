//! Lowers operations on 128-bit vectors.

use bootlace_runtime::ir::{BinOp, DEFAULT_NAN, FloatOp, Width};
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64X2, I32, I64, I64X2};
use cranelift_codegen::ir::{self, InstBuilder, Type};

use super::values::condition;
use super::{Lowering, memory_type, unchecked};
use crate::compiler::ssa::{Value, VectorOp};

pub fn vector_type(lane: Width) -> Type {
    memory_type(lane).by(16 >> lane.shift()).expect("every width has a vector")
}

impl Lowering<'_, '_> {
    pub(super) fn vector(&mut self, op: VectorOp, lane: Width, a: Value, b: Value) -> ir::Value {
        let (ty, constant) = (vector_type(lane), self.source.as_constant(self.source.source(b)));
        match (op, constant) {
            (VectorOp::Splat, Some(constant)) => self.vector_constant(lane, |_| constant),
            (VectorOp::Splat, None) => {
                let a = self.operand(a, memory_type(lane));
                self.b.ins().splat(ty, a)
            }
            (VectorOp::Steps, step) => {
                let step = step.expect("the step is a constant");
                self.vector_constant(lane, |index| index.wrapping_mul(step))
            }
            (VectorOp::Lane(index), _) => {
                let a = self.operand(a, ty);
                let part = self.b.ins().extractlane(a, index);
                self.convert(part, if lane == Width::W64 { I64 } else { I32 })
            }
            (VectorOp::All, _) => {
                let a = self.operand(a, ty);
                self.b.ins().vall_true(a)
            }
            (VectorOp::Float(op), _) => self.float_vector(op, a, b),
            (VectorOp::Integer(op), _) => {
                let is_shift = matches!(op, BinOp::Shl | BinOp::ShrU | BinOp::ShrS);
                let (a, b) =
                    (self.operand(a, ty), self.operand(b, if is_shift { I32 } else { ty }));
                let ins = self.b.ins();
                match op {
                    _ if let Some(condition) = condition(op) => ins.icmp(condition, a, b),
                    BinOp::Add => ins.iadd(a, b),
                    BinOp::Sub => ins.isub(a, b),
                    BinOp::Mul => ins.imul(a, b),
                    BinOp::And => ins.band(a, b),
                    BinOp::Or => ins.bor(a, b),
                    BinOp::Xor => ins.bxor(a, b),
                    BinOp::Shl => ins.ishl(a, b),
                    BinOp::ShrU => ins.ushr(a, b),
                    BinOp::ShrS => ins.sshr(a, b),
                    _ => unreachable!("vectors have no {op:?}"),
                }
            }
        }
    }

    fn vector_constant(&mut self, lane: Width, value: impl Fn(u64) -> u64) -> ir::Value {
        let lanes = (0..16 >> lane.shift()).map(value);
        let bytes = lanes.flat_map(|value| value.to_le_bytes().into_iter().take(lane.bytes()));
        let constant = self.b.func.dfg.constants.insert(bytes.collect());
        self.b.ins().vconst(vector_type(lane), constant)
    }

    fn float_vector(&mut self, op: FloatOp, a: Value, b: Value) -> ir::Value {
        // A load has a type of integers, so Cranelift does not see it here and swap the operands.
        let [x, y] = [a, b].map(|operand| self.operand(operand, F64X2));
        let ins = self.b.ins();
        let result = match op {
            FloatOp::Neg => return ins.fneg(x),
            FloatOp::Abs => return ins.fabs(x),
            FloatOp::Add => ins.fadd(x, y),
            FloatOp::Sub => ins.fsub(x, y),
            FloatOp::Mul => ins.fmul(x, y),
            FloatOp::Div => ins.fdiv(x, y),
            FloatOp::Sqrt => ins.sqrt(x),
            _ => unreachable!("vectors have no {op:?}"),
        };
        if self.float_unit.exact_nans {
            return result;
        }
        // A NaN is the first operand that is one, made quiet, or else the default.
        let default = self.vector_constant(Width::W64, |_| DEFAULT_NAN);
        let quiet = self.vector_constant(Width::W64, |_| 1 << 51);
        let nan = [y, x].into_iter().fold(default, |other, operand| {
            let bits = self.convert(operand, I64X2);
            self.where_nan(operand, bits, other)
        });
        let (nan, bits) = (self.b.ins().bor(nan, quiet), self.convert(result, I64X2));
        self.where_nan(result, nan, bits)
    }

    fn where_nan(&mut self, floats: ir::Value, a: ir::Value, b: ir::Value) -> ir::Value {
        let is_nan = self.b.ins().fcmp(FloatCC::Unordered, floats, floats);
        self.b.ins().bitselect(is_nan, a, b)
    }

    /// Loads an element of `width` into each lane.
    pub(super) fn load_vector(
        &mut self,
        lane: Width,
        width: Width,
        (base, offset): (ir::Value, i32),
    ) -> ir::Value {
        let doublings = lane.shift() - width.shift();
        if doublings == 0 {
            return self.b.ins().load(vector_type(lane), unchecked(), base, offset);
        }
        let all = Width::ALL[4 - doublings as usize];
        let elements = self.b.ins().load(memory_type(all), unchecked(), base, offset);
        let elements = self.b.ins().scalar_to_vector(vector_type(all), elements);
        let elements = self.convert(elements, vector_type(width));
        (0..doublings).fold(elements, |narrow, _| self.b.ins().uwiden_low(narrow))
    }
}
