//! Divides by a constant with a multiplication and shifts (Granlund and Montgomery, 1994).
//!
//! Invariant: the result equals [`BinOp::eval`] for every dividend.
//!
//! ```text
//! x / 10   =>   (x * 3435973837) >> 35      ; for 32 unsigned bits
//! ```

use bootlace_runtime::ir::BinOp::{self, *};
use bootlace_runtime::ir::Width::{self, W32, W64};

use super::arithmetic::smear;
use super::{Function, Value};

impl Function {
    /// `x op divisor` at 32 or 64 bits. The divisor is not 0, 1 or -1, nor an unsigned power of two.
    pub(super) fn divide_by_constant(
        &mut self,
        op: BinOp,
        width: Width,
        x: Value,
        divisor: u64,
    ) -> Value {
        let quotient = match op {
            DivU | RemU => self.unsigned_quotient(x, divisor),
            _ => self.signed_quotient(width, x, width.signed(divisor)),
        };
        if matches!(op, DivU | DivS) {
            return quotient;
        }
        let product = self.bin_constant(Mul, width, quotient, divisor);
        let remainder = self.bin(Sub, width, x, product);
        self.narrow(remainder, if op == RemU { smear(divisor - 1) } else { u64::MAX })
    }

    fn narrow(&mut self, value: Value, bits: u64) -> Value {
        self.values[value.index()].1 &= bits;
        value
    }

    fn unsigned_quotient(&mut self, x: Value, divisor: u64) -> Value {
        let (most, wide) = (smear(self.bits(x)), u128::from(divisor));
        let (size, log) = (most.count_ones(), divisor.ilog2() + 1);
        let multiplier = |shift: u32| (1u128 << shift) / wide + 1;
        // A multiplier is exact if its excess, times any dividend, stays under one unit.
        let is_exact =
            |shift: u32| (multiplier(shift) * wide - (1 << shift)) * u128::from(most) < 1 << shift;
        let exact = (log..=(size + log).min(127)).find(|&shift| is_exact(shift));
        let quotient = match exact.map(|shift| (shift, multiplier(shift))) {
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
        };
        self.narrow(quotient, smear(most / divisor))
    }

    fn signed_quotient(&mut self, width: Width, x: Value, divisor: i64) -> Value {
        let (size, magnitude) = (width.bits(), divisor.unsigned_abs());
        let log = (magnitude - 1).ilog2() + 1;
        let sign = self.bin_constant(ShrS, width, x, (size - 1).into());
        let quotient = if magnitude.is_power_of_two() {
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
