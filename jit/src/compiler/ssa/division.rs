//! Builds divisions. One by a constant is a multiplication and shifts (Granlund and Montgomery, 1994).
//!
//! Invariant: the result equals [`BinOp::eval`] for every dividend. It is wrapped in a
//! [`Def::Division`], so that later rules find the operands in the definition of the value itself:
//!
//! ```text
//! x / 10   =>   x / 10, which is (x * 3435973837) >> 35      ; for 32 unsigned bits
//! ```

use bootlace_runtime::ir::BinOp::{self, *};
use bootlace_runtime::ir::Width::{self, W32, W64};

use super::arithmetic::smear;
use super::{BlockId, Def, Effect, Function, Rule, Value};

impl Function {
    /// `a op b`, at the end of a block in which `b` is not 0 at this width.
    pub fn divide(&mut self, block: BlockId, op: BinOp, width: Width, [a, b]: [Value; 2]) -> Value {
        let operands = [a, b].map(|value| self.truncate(value, width));
        let [a, b] = operands;
        let (x, y) = if width < W32 { self.widen(op, width, a, b) } else { (a, b) };
        match self.as_constant(y) {
            // The block cannot be reached.
            Some(0) => return y,
            Some(divisor) => {
                let divisor = self.constant(divisor);
                return self.bin(op, width, a, divisor);
            }
            None => {}
        }
        let (bits, wide) = (self.bits(x) | self.bits(y), width.max(W32));
        let (plain, wide) = match op {
            DivS | RemS if bits > wide.mask() >> 1 => (op, wide),
            DivS | DivU => (DivU, if bits <= W32.mask() { W32 } else { W64 }),
            _ => (RemU, if bits <= W32.mask() { W32 } else { W64 }),
        };
        // The processor traps when the least number is divided by -1.
        let minus_one = match plain == DivS && width == wide {
            true => self.bin_constant(Eq, wide, y, u64::MAX),
            false => self.constant(0),
        };
        let one = self.constant(1);
        let (divisor, dst) = (self.select(minus_one, one, y), self.pinned(wide.mask()));
        let effect = Effect::Divide { dst, op: plain, width: wide, a: x, b: divisor };
        self.block_mut(block).effects.push(effect);
        let negated = self.negate(x, wide);
        let result = self.select(minus_one, negated, dst);
        let result = self.truncate(result, width);
        self.division(plain, width, operands, result)
    }

    /// Wraps `result`, which computes `a op b`.
    pub(super) fn division(
        &mut self,
        op: BinOp,
        width: Width,
        operands: [Value; 2],
        result: Value,
    ) -> Value {
        let [a, b] = operands.map(|value| self.truncate(value, width));
        match self.result_bits(op, width, a, b) & self.bits(result) {
            _ if self.as_constant(result).is_some() => result,
            0 => self.constant(0),
            bits => self.intern(Def::Division(op, width, [a, b], result), bits),
        }
    }

    /// `a - b`, if `b` is a quotient of `a` times its divisor.
    pub(super) fn remainder(&mut self, width: Width, a: Value, b: Value) -> Option<Value> {
        let Def::Bin(scale @ (Mul | Shl), size, p, q) = self.def(b) else { return None };
        let factor = if scale == Mul {
            self.as_constant(q)
        } else {
            Shl.eval(size, 1, self.as_constant(q)?)
        };
        let (op, operands) = [(p, q), (q, p)].into_iter().find_map(|(quotient, by)| {
            let Def::Division(op @ (DivU | DivS), of, [x, y], _) = self.def(quotient) else {
                return None;
            };
            let by_divisor = factor.map_or(by == y, |k| self.as_constant(y) == Some(k));
            ((of, size, x) == (width, width, a) && by_divisor).then_some((op, [x, y]))
        })?;
        let result = self.plain_bin(Sub, width, a, b);
        Some(self.division(if op == DivU { RemU } else { RemS }, width, operands, result))
    }

    /// Whether the result of `a op b` is not 0, if there is a cheaper way to tell than dividing.
    /// A language without comparisons tests a quotient.
    pub(super) fn test_division(
        &mut self,
        op: BinOp,
        width: Width,
        [a, b]: [Value; 2],
    ) -> Option<(Rule, Value)> {
        let divisor = self.as_constant(b).filter(|&k| width.signed(k) > 0);
        let differs = match (op, divisor) {
            (DivU, _) => self.bin(LeU, width, b, a),
            (DivS, Some(k)) => {
                let raised = self.bin_constant(Add, width, a, k - 1);
                let span = self.constant(2 * k - 2);
                self.bin(LtU, width, span, raised)
            }
            (DivS, None) => {
                let [a, b] = [a, b].map(|value| {
                    let negative = self.bin_constant(LtS, width, value, 0);
                    let negated = self.negate(value, width);
                    self.select(negative, negated, value)
                });
                self.bin(LeU, width, b, a)
            }
            (RemS, Some(k)) if k.is_power_of_two() => {
                let low = self.mask(a, k - 1);
                return Some((Rule::TestRemainder, self.test(low)));
            }
            _ => return None,
        };
        Some((Rule::TestQuotient, differs))
    }

    /// `x op divisor` at 32 or 64 bits. The divisor is not 0, 1 or -1, nor an unsigned power of two.
    pub(super) fn divide_by_constant(
        &mut self,
        op: BinOp,
        width: Width,
        x: Value,
        divisor: u64,
    ) -> Value {
        let mut result = match op {
            DivU | RemU => self.unsigned_quotient(x, divisor),
            _ => self.signed_quotient(width, x, width.signed(divisor)),
        };
        if matches!(op, RemU | RemS) {
            let product = self.bin_constant(Mul, width, result, divisor);
            result = self.bin(Sub, width, x, product);
        }
        let divisor = self.constant(divisor);
        self.division(op, width, [x, divisor], result)
    }

    fn unsigned_quotient(&mut self, x: Value, divisor: u64) -> Value {
        let (most, wide) = (smear(self.bits(x)), u128::from(divisor));
        let (size, log) = (most.count_ones(), divisor.ilog2() + 1);
        let multiplier = |shift: u32| (1u128 << shift) / wide + 1;
        // A multiplier is exact if its excess, times any dividend, stays under one unit.
        let is_exact =
            |shift: u32| (multiplier(shift) * wide - (1 << shift)) * u128::from(most) < 1 << shift;
        let exact = (log..=(size + log).min(127)).find(|&shift| is_exact(shift));
        match exact.map(|shift| (shift, multiplier(shift))) {
            _ if most < divisor => self.constant(0),
            Some((shift, factor)) if factor.saturating_mul(most.into()) <= u64::MAX.into() => {
                let product = self.bin_constant(Mul, W64, x, factor as u64);
                self.bin_constant(ShrU, W64, product, shift.into())
            }
            Some((shift, factor)) if factor <= u64::MAX.into() => {
                let high = self.bin_constant(
                    MulHighU,
                    W64,
                    x,
                    (factor << 64u32.saturating_sub(shift)) as u64,
                );
                self.bin_constant(ShrU, W64, high, shift.saturating_sub(64).into())
            }
            // The multiplier has 65 bits, and its top one is added by hand.
            _ => {
                let high = self.bin_constant(
                    MulHighU,
                    W64,
                    x,
                    ((((1 << log) - wide) << 64) / wide + 1) as u64,
                );
                let rest = self.bin(Sub, W64, x, high);
                let half = self.bin_constant(ShrU, W64, rest, 1);
                let sum = self.bin(Add, W64, half, high);
                self.bin_constant(ShrU, W64, sum, (log - 1).into())
            }
        }
    }

    fn is_square(&self, value: Value) -> bool {
        matches!(self.def(value), Def::Bin(Mul, _, a, b) if a == b)
    }

    /// Whether a flag is 1 only after an overflow, so that a branch on it is well predicted.
    pub fn is_unlikely(&self, flag: Value) -> bool {
        matches!(self.def(flag), Def::Bin(LtS, _, a, b)
            if self.is_square(a) && self.as_constant(b) == Some(0))
    }

    fn signed_quotient(&mut self, width: Width, x: Value, divisor: i64) -> Value {
        let (size, magnitude) = (width.bits(), divisor.unsigned_abs());
        let log = (magnitude - 1).ilog2() + 1;
        let sign = self.bin_constant(ShrS, width, x, (size - 1).into());
        let quotient = if magnitude.is_power_of_two() && self.is_square(x) {
            self.note(Rule::DivideSquare);
            let overflows = self.bin_constant(LtS, width, x, 0);
            let raised = self.bin_constant(Add, width, x, magnitude - 1);
            let biased = self.select(overflows, raised, x);
            self.bin_constant(ShrS, width, biased, log.into())
        } else if magnitude.is_power_of_two() {
            let bias = self.bin_constant(ShrU, width, sign, (size - log).into());
            let biased = self.bin(Add, width, x, bias);
            self.bin_constant(ShrS, width, biased, log.into())
        } else {
            let factor = ((1u128 << (size - 1 + log)) / u128::from(magnitude) + 1) as u64;
            let floor = if width == W32 {
                let raised = self.bin_constant(Shl, W64, x, 32);
                let extended = self.bin_constant(ShrS, W64, raised, 32);
                let product = self.bin_constant(Mul, W64, extended, factor);
                self.bin_constant(ShrS, W64, product, (31 + log).into())
            } else {
                let high = self.bin_constant(MulHighS, W64, x, factor);
                let sum = self.bin(Add, W64, high, x);
                self.bin_constant(ShrS, W64, sum, (log - 1).into())
            };
            self.bin(Sub, width, floor, sign)
        };
        if divisor < 0 { self.negate(quotient, width) } else { quotient }
    }
}
