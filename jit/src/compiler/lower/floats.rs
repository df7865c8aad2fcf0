//! Lowers operations on floats.
//!
//! Invariant: each result has the bits that [`FloatOp::eval`] gives. The instructions of x86-64
//! give those bits, NaNs included. On other processors a result that is a NaN is worked out again
//! by the interpreter's own code, out of line.

use bootlace_runtime::ir::FloatOp;
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, InstructionData};
use cranelift_codegen::isa::TargetIsa;

use super::Lowering;
use crate::compiler::ssa::{Def, Helper, Value};

/// What the processor's float instructions can do.
#[derive(Clone, Copy)]
pub struct FloatUnit {
    /// They give the NaNs that the interpreter does.
    pub exact_nans: bool,
    /// There are some that round to an integer.
    rounds: bool,
}

impl FloatUnit {
    pub fn of(isa: &dyn TargetIsa) -> Self {
        Self { exact_nans: isa.name() == "x64", rounds: isa.has_round() }
    }
}

fn condition(op: FloatOp) -> Option<FloatCC> {
    match op {
        FloatOp::Eq => Some(FloatCC::Equal),
        FloatOp::Lt => Some(FloatCC::LessThan),
        FloatOp::Le => Some(FloatCC::LessThanOrEqual),
        _ => None,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn float(&mut self, op: FloatOp, a: Value, b: Value) -> ir::Value {
        use FloatOp::*;
        let ty = match op {
            FromInt => I64,
            FromSingle => F32,
            _ => F64,
        };
        let x = self.operand(a, ty);
        let y = if op.is_binary() { self.operand(b, ty) } else { x };
        let x = if matches!(op, Add | Mul) { self.kept_first(x) } else { x };
        let ins = self.b.ins();
        let result = match op {
            _ if let Some(condition) = condition(op) => return ins.fcmp(condition, x, y),
            Neg => return ins.fneg(x),
            Abs => return ins.fabs(x),
            FromInt => return ins.fcvt_from_sint(F64, x),
            ToInt => return ins.fcvt_to_sint_sat(I64, x),
            Add => ins.fadd(x, y),
            Sub => ins.fsub(x, y),
            Mul => ins.fmul(x, y),
            Div => ins.fdiv(x, y),
            Sqrt => ins.sqrt(x),
            Floor if self.float_unit.rounds => ins.floor(x),
            Trunc if self.float_unit.rounds => ins.trunc(x),
            Round if self.float_unit.rounds => ins.nearest(x),
            ToSingle => ins.fdemote(F32, x),
            FromSingle => ins.fpromote(F64, x),
            _ => return self.call_float(op, [x, y]),
        };
        let result =
            if self.float_unit.exact_nans { result } else { self.mend_nan(op, [x, y], result) };
        if op == ToSingle { self.convert(result, I32) } else { result }
    }

    /// The opposite of `flag`, if that is a comparison of floats.
    pub(super) fn inverse_float_comparison(&mut self, flag: Value) -> Option<ir::Value> {
        let Def::Float(op, a, b) = self.source.def(flag) else { return None };
        let opposite = ir::condcodes::CondCode::complement(condition(op)?);
        let (a, b) = (self.operand(a, F64), self.operand(b, F64));
        Some(self.b.ins().fcmp(opposite, a, b))
    }

    /// Cranelift swaps the operands of a sum or a product to fold a load into it, which changes
    /// the NaN that wins. This hides a first operand's load, and costs no instruction.
    pub(super) fn kept_first(&mut self, value: ir::Value) -> ir::Value {
        let dfg = &self.b.func.dfg;
        let inst = dfg.value_def(value).inst();
        match inst.map(|inst| &dfg.insts[inst]) {
            Some(InstructionData::Load { .. }) => self.bitcast(value, dfg.value_type(value)),
            _ => value,
        }
    }

    fn call_float(&mut self, op: FloatOp, operands: [ir::Value; 2]) -> ir::Value {
        let index = self.constant(I64, op as u64);
        let [a, b] = operands.map(|operand| self.convert(operand, I64));
        self.call_helper(Helper::Float, &[self.mapping, index, a, b], I64)
    }

    /// `result`, or what the interpreter gives if that is a NaN.
    fn mend_nan(&mut self, op: FloatOp, operands: [ir::Value; 2], result: ir::Value) -> ir::Value {
        let ty = self.b.func.dfg.value_type(result);
        let is_nan = self.b.ins().fcmp(FloatCC::Unordered, result, result);
        self.rarely(is_nan, result, |this| {
            let exact = this.call_float(op, operands);
            this.convert(exact, ty)
        })
    }
}
