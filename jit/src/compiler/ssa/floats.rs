//! Builds operations on floats, and chooses the values that travel in float registers.
//!
//! Invariant: a float is its bits in an ordinary value, so the choice is only a matter of speed:
//! lowering moves a value between the two kinds of register wherever it is wanted in the other.
//!
//! ```text
//! b1(v1): v2 = load [a]; v3 = fadd v1, v2; jump b1(v3)    ; all three are floats
//! ```

use bootlace_runtime::ir::FloatOp::{self, *};
use bootlace_runtime::ir::Width::{W32, W64};

use super::{BlockId, Def, Effect, End, Function, Helper, Kind, Rule, Value};

const FRACTION: u64 = (1 << 52) - 1;

impl Function {
    /// `a op b`, at the end of a block. An operation that processors lack is a call there.
    pub fn float(&mut self, block: BlockId, op: FloatOp, a: Value, b: Value) -> Value {
        let b = if op.is_binary() { b } else { a };
        let divisor = self.as_constant(b).filter(|_| op == Div).map(f64::from_bits);
        if let (Some(a), Some(b)) = (self.as_constant(a), self.as_constant(b)) {
            self.note(Rule::FloatFold);
            return self.constant(op.eval(a, b));
        }
        if let Some(power) = divisor.filter(|k| k.is_normal() && k.to_bits() & FRACTION == 0) {
            self.note(Rule::FloatReciprocal);
            let reciprocal = self.constant(power.recip().to_bits());
            return self.float(block, Mul, a, reciprocal);
        }
        let result = match op {
            Eq | Lt | Le => self.intern(Def::Float(op, a, b), 1),
            ToSingle => self.intern(Def::Float(op, a, b), W32.mask()),
            Add | Sub | Mul | Div | Neg | Abs | Sqrt | Floor | Trunc | Round | FromInt | ToInt
            | FromSingle => self.intern(Def::Float(op, a, b), u64::MAX),
            _ => {
                let (index, dst) = (self.constant(op as u64), self.pinned(u64::MAX));
                let call = Effect::Helper { dst, helper: Helper::Float, args: vec![index, a, b] };
                self.block_mut(block).effects.push(call);
                dst
            }
        };
        if !matches!(op, FromInt | FromSingle) {
            self.mark_float(a);
            self.mark_float(b);
        }
        if op != ToInt {
            self.mark_float(result);
        }
        result
    }

    /// Whether a value is best kept in a float register, as far as is known so far.
    pub fn is_float(&self, value: Value) -> bool {
        self.kind(value) == Kind::Float
    }

    /// Says whether that is news. A value that integer arithmetic makes stays where it is.
    pub(super) fn mark_float(&mut self, value: Value) -> bool {
        let value = self.source(value);
        let can_be = match self.def(value) {
            Def::Float(op, ..) => op != ToInt,
            def => matches!(def, Def::Pinned | Def::Select(..)),
        };
        let is_given = self.blocks.first().is_some_and(|entry| entry.params.contains(&value));
        let is_news = can_be && !is_given && self.width(value) == W64 && !self.is_float(value);
        if is_news {
            self.set_kind(value, Kind::Float);
        }
        is_news
    }

    /// Makes floats of the parameters, selects and loads that floats flow through.
    pub(super) fn spread_floats(&mut self) {
        if self.kinds.is_empty() {
            return;
        }
        let mut flows = Vec::new();
        for block in &self.blocks {
            if let End::Jump(to, args) = &block.end {
                flows.extend(args.iter().zip(&self.block(*to).params).map(|(&a, &b)| (a, b)));
            }
        }
        let edges = flows.len();
        for value in (0..self.value_count() as u32).map(Value) {
            if let Def::Select(_, a, b) = self.def(value) {
                flows.extend([(a, value), (b, value)]);
            }
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(from, to) in &flows {
                if self.is_float(from) != self.is_float(to) {
                    changed |= self.mark_float(from) | self.mark_float(to);
                }
            }
        }
        if flows[..edges].iter().any(|&(_, param)| self.is_float(param)) {
            self.note(Rule::FloatParameter);
        }
    }
}
