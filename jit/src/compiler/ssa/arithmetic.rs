//! Builds arithmetic, simplifying as it goes.
//!
//! Invariant: the value returned equals [`BinOp::eval`] of the operands for every input. It may be
//! any value that does, so a caller must not assume its shape. The rules undo what languages with
//! few primitives must write:
//!
//! ```text
//! a - (0 - b)      =>  a + b
//! (x + 4) - 9      =>  x + -5
//! ```

use bootlace_runtime::ir::BinOp::{self, *};
use bootlace_runtime::ir::Width::{self, W32, W64};

use super::{Def, Function, Rewrite, Rule, Value};

/// All ones up to the highest bit of `bits`.
pub(super) fn smear(bits: u64) -> u64 {
    u64::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0)
}

impl Function {
    /// The low `width` bits of `value`.
    pub fn truncate(&mut self, value: Value, width: Width) -> Value {
        if self.bits(value) <= width.mask() { value } else { self.mask(value, width.mask()) }
    }

    pub fn mask(&mut self, value: Value, mask: u64) -> Value {
        self.bin_constant(And, W64, value, mask)
    }

    pub fn bin_constant(&mut self, op: BinOp, width: Width, a: Value, b: u64) -> Value {
        let b = self.constant(b & width.mask());
        self.bin(op, width, a, b)
    }

    /// Splits a value into `base + constant`, wrapping at `width`.
    pub fn split_constant(&self, value: Value, width: Width) -> (Value, u64) {
        self.with_constant(value, Add, width).unwrap_or((value, 0))
    }

    /// The operands of `value`, if it is `op` at `width`.
    pub fn operands_of(&self, value: Value, op: BinOp, width: Width) -> Option<(Value, Value)> {
        match self.def(value) {
            Def::Bin(found, size, a, b) if (found, size) == (op, width) => Some((a, b)),
            _ => None,
        }
    }

    pub fn with_constant(&self, value: Value, op: BinOp, width: Width) -> Option<(Value, u64)> {
        let (a, b) = self.operands_of(value, op, width)?;
        Some((a, self.as_constant(b)?))
    }

    /// `x` and `k`, if `value` is `x & k`. The width of that operation does not matter.
    pub fn masked(&self, value: Value) -> Option<(Value, u64)> {
        let Def::Bin(And, _, x, mask) = self.def(value) else { return None };
        Some((x, self.as_constant(mask)?))
    }

    /// `x`, if `value` is `0 - x`.
    pub(super) fn negated(&self, value: Value, width: Width) -> Option<Value> {
        self.operands_of(value, Sub, width)
            .filter(|&(zero, _)| self.as_constant(zero) == Some(0))
            .map(|(_, x)| x)
    }

    pub fn negate(&mut self, value: Value, width: Width) -> Value {
        let zero = self.constant(0);
        self.bin(Sub, width, zero, value)
    }

    /// The operands of an operation of 8 or 16 bits, as 32-bit operands that give its result in
    /// their low bits.
    pub(super) fn widen(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> (Value, Value) {
        let signed = |f: &mut Self, value| {
            let (value, unused) = (f.unmasked(value, width), u64::from(32 - width.bits()));
            let raised = f.bin_constant(Shl, W32, value, unused);
            f.bin_constant(ShrS, W32, raised, unused)
        };
        match op {
            Add | Sub | Mul => (self.unmasked(a, width), self.unmasked(b, width)),
            DivS | RemS | LtS | LeS | MulHighS => (signed(self, a), signed(self, b)),
            ShrS => (signed(self, a), self.truncate(b, width)),
            _ => (self.truncate(a, width), self.truncate(b, width)),
        }
    }

    /// A value with the same low `width` bits, without a mask that only clears higher ones.
    pub fn unmasked(&self, value: Value, width: Width) -> Value {
        self.masked(value)
            .filter(|&(_, mask)| mask & width.mask() == width.mask())
            .map_or(value, |(inner, _)| inner)
    }

    /// `a op b`. A divisor must be a constant that is not 0 at this width.
    pub fn bin(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Value {
        if let (Some(a), Some(b)) = (self.as_constant(a), self.as_constant(b)) {
            self.note(Rule::Fold);
            return self.constant(op.eval(width, a, b).expect("a divisor is not zero"));
        }
        if width < W32 {
            return self.narrow_bin(op, width, a, b);
        }
        let (mut a, mut b) = (self.truncate(a, width), self.truncate(b, width));
        let commutes = matches!(op, Add | Mul | MulHighU | MulHighS | And | Or | Xor | Eq | Ne);
        if commutes && (self.as_constant(a).is_some(), a) > (self.as_constant(b).is_some(), b) {
            (a, b) = (b, a);
        }
        let small = (self.bits(a) | self.bits(b)) <= W32.mask();
        let width =
            if small && matches!(op, And | Or | Xor | Eq | Ne | LtU | LeU) { W32 } else { width };
        let rewrite = match self.as_constant(b) {
            _ if op.compares() => self.simplify_comparison(op, width, a, b),
            Some(constant) => self.simplify_with_constant(op, width, a, constant),
            None => self.simplify(op, width, a, b),
        };
        self.apply(rewrite).unwrap_or_else(|| self.plain_bin(op, width, a, b))
    }

    /// An operation to which no rule applies.
    pub(super) fn plain_bin(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Value {
        match self.result_bits(op, width, a, b) {
            0 => {
                self.note(Rule::NoBits);
                self.constant(0)
            }
            bits => self.intern(Def::Bin(op, width, a, b), bits),
        }
    }

    fn narrow_bin(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Value {
        let (x, y) = self.widen(op, width, a, b);
        let wide = match op {
            MulHighU | MulHighS => {
                let product = self.bin(Mul, W32, x, y);
                self.bin_constant(ShrU, W32, product, width.bits().into())
            }
            _ => self.bin(op, W32, x, y),
        };
        let result = self.truncate(wide, width);
        match op {
            DivS => self.division(op, width, [a, b], result),
            _ => result,
        }
    }

    fn simplify_with_constant(&mut self, op: BinOp, width: Width, a: Value, k: u64) -> Rewrite {
        let (ones, bits) = (width.mask(), self.bits(a));
        let positive = bits <= ones >> 1;
        if matches!(op, Add | Mul | And | Or | Xor)
            && let Some((x, inner)) = self.with_constant(a, op, width)
        {
            let both = op.eval(width, inner, k)?;
            return Some((Rule::Reassociate, self.bin_constant(op, width, x, both)));
        }
        let log = k.checked_ilog2().map_or(0, u64::from);
        Some(match (op, k) {
            (Add | Or | Xor | Shl | ShrU | ShrS, 0) | (Mul | DivU | DivS, 1) => (Rule::Identity, a),
            (Mul, 0) | (RemU | RemS, 1) => (Rule::Zero, self.constant(0)),
            (RemS, _) if k == ones => (Rule::Zero, self.constant(0)),
            (Mul | DivS, _) if k == ones => (Rule::Negation, self.negate(a, width)),
            (Sub, _) => {
                (Rule::SubtractConstant, self.bin_constant(Add, width, a, k.wrapping_neg()))
            }
            (Add, _) => {
                let (minuend, x) = self.operands_of(a, Sub, width)?;
                let minuend = self.constant(Add.eval(width, self.as_constant(minuend)?, k)?);
                (Rule::AddToDifference, self.bin(Sub, width, minuend, x))
            }
            // A language without shifts divides the sign bit down.
            (DivS, _) if bits.is_power_of_two() && !positive => {
                let [set, clear] =
                    [op.eval(width, bits, k)?, 0].map(|result| self.constant(result));
                (Rule::SignQuotient, self.select(a, set, clear))
            }
            (Mul, _) if k.is_power_of_two() => {
                (Rule::MultiplyByShift, self.bin_constant(Shl, width, a, log))
            }
            (Mul, _) if bits == 1 => {
                let [factor, zero] = [k, 0].map(|k| self.constant(k));
                (Rule::MultiplyByFlag, self.select(a, factor, zero))
            }
            (DivU, _) if k.is_power_of_two() => {
                (Rule::DivideByShift, self.bin_constant(ShrU, width, a, log))
            }
            (RemU, _) if k.is_power_of_two() => (Rule::RemainderByMask, self.mask(a, k - 1)),
            (DivS | RemS, _) if positive && k <= ones >> 1 => {
                let op = if op == DivS { DivU } else { RemU };
                (Rule::UnsignedDivision, self.bin_constant(op, width, a, k))
            }
            (DivS, _) if k.is_power_of_two() && k <= ones >> 1 && bits & (k - 1) == 0 => {
                (Rule::ExactDivision, self.bin_constant(ShrS, width, a, log))
            }
            (DivU | DivS | RemU | RemS, _) => {
                (Rule::DivideByConstant, self.divide_by_constant(op, width, a, k))
            }
            (Shl, ..=3) | (Mul, _) if let Some((x, plus)) = self.with_constant(a, Add, width) => {
                let scaled = self.bin_constant(op, width, x, k);
                (Rule::Distribute, self.bin_constant(Add, width, scaled, op.eval(width, plus, k)?))
            }
            (ShrS, _) if positive => (Rule::UnsignedShift, self.bin_constant(ShrU, width, a, k)),
            (Shl | ShrU | ShrS, _) if k < width.bits().into() => {
                return self.simplify_shift(op, width, a, k);
            }
            (And, _) if bits & !k == 0 => (Rule::NeedlessMask, a),
            (And, _) => return self.simplify_mask(width, a, k),
            (Xor, 1) if bits == 1 => (Rule::InverseComparison, self.inverse_comparison(a)?),
            (Xor, _) if k == ones => {
                let flag = self.negated(a, width).filter(|&flag| self.bits(flag) == 1)?;
                let flag = self.not(flag);
                (Rule::InvertMask, self.negate(flag, width))
            }
            _ => return None,
        })
    }

    /// A shift by less than the width.
    fn simplify_shift(&mut self, op: BinOp, width: Width, a: Value, by: u64) -> Rewrite {
        let Def::Bin(inner, size, x, k) = self.def(a) else { return None };
        let (ones, k) = (width.mask(), self.as_constant(k).filter(|_| size == width)?);
        Some(match (inner, op) {
            (Shl, ShrU) if k == by => (Rule::ShiftUpAndDown, self.mask(x, ones >> by)),
            (ShrU | ShrS, Shl) if k == by => {
                (Rule::ShiftDownAndUp, self.mask(x, (ones << by) & ones))
            }
            (ShrU, ShrU) | (Shl, Shl) if k < u64::from(width.bits()) - by => {
                (Rule::ShiftTwice, self.bin_constant(op, width, x, k + by))
            }
            (And, ShrU | ShrS) if (self.bits(x) & !k) >> by == 0 => {
                (Rule::ShiftOfMask, self.bin_constant(op, width, x, by))
            }
            _ => return None,
        })
    }

    fn simplify_mask(&mut self, width: Width, a: Value, mask: u64) -> Rewrite {
        if let Some(flag) = self.negated(a, width).filter(|&flag| self.bits(flag) == 1 && mask == 1)
        {
            return Some((Rule::LowBitOfMask, flag));
        }
        let Def::Bin(op, size, x, y) = self.def(a) else { return None };
        Some(match (op, self.as_constant(y)) {
            (And, Some(inner)) => (Rule::MaskTwice, self.mask(x, inner & mask)),
            (Or | Xor, _) if self.bits(x) & mask == 0 => (Rule::MaskOut, self.mask(y, mask)),
            (Or | Xor, _) if self.bits(y) & mask == 0 => (Rule::MaskOut, self.mask(x, mask)),
            (ShrS, Some(by @ ..64)) if mask <= size.mask() >> by => {
                let shifted = self.bin(ShrU, size, x, y);
                (Rule::LogicalShift, self.mask(shifted, mask))
            }
            _ => return None,
        })
    }

    fn simplify(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Rewrite {
        let (minus_a, minus_b) = (self.negated(a, width), self.negated(b, width));
        let (base_a, plus_a) = self.split_constant(a, width);
        let (base_b, plus_b) = self.split_constant(b, width);
        Some(match op {
            Sub | Xor if a == b => (Rule::Cancel, self.constant(0)),
            And | Or if a == b => (Rule::Idempotent, a),
            Sub if self.as_constant(a) == Some(1) && self.bits(b) == 1 => {
                (Rule::OneMinusFlag, self.not(b))
            }
            Sub if let Some(b) = minus_b => (Rule::SubtractNegation, self.bin(Add, width, a, b)),
            Add if let Some(b) = minus_b => (Rule::AddNegation, self.bin(Sub, width, a, b)),
            Add if let Some(a) = minus_a => (Rule::AddNegation, self.bin(Sub, width, b, a)),
            Sub if let Some(rest) = self.remainder(width, a, b) => (Rule::Remainder, rest),
            Add | Sub | Or if let Some(joined) = self.join_fields(op, width, a, b) => {
                (Rule::JoinFields, joined)
            }
            Add | Sub | And | Or if let Some(found) = self.recover_bitwise(op, width, a, b) => {
                found
            }
            // Constants move outward, where they meet each other and end up in addresses.
            Add | Sub if plus_a != 0 || plus_b != 0 => {
                let (bases, plus) =
                    (self.bin(op, width, base_a, base_b), op.eval(width, plus_a, plus_b)?);
                (Rule::ConstantsOutward, self.bin_constant(Add, width, bases, plus))
            }
            Sub if let Some(minuend) = self.as_constant(a) => {
                let (inner, x) = self.operands_of(b, Sub, width)?;
                let plus = minuend.wrapping_sub(self.as_constant(inner)?);
                (Rule::DifferenceFromConstant, self.bin_constant(Add, width, x, plus))
            }
            Mul if self.bits(a) == 1 || self.bits(b) == 1 => {
                let ((flag, x), zero) =
                    (if self.bits(a) == 1 { (a, b) } else { (b, a) }, self.constant(0));
                (Rule::MultiplyByFlag, self.select(flag, x, zero))
            }
            And | Or | Xor => {
                let (p, q) =
                    minus_a.zip(minus_b).filter(|&(p, q)| self.bits(p) | self.bits(q) == 1)?;
                let flag = self.bin(op, W32, p, q);
                (Rule::CombineMasks, self.negate(flag, width))
            }
            _ => return None,
        })
    }

    /// The bits that `a op b` can set.
    pub(super) fn result_bits(&self, op: BinOp, width: Width, a: Value, b: Value) -> u64 {
        let (x, y) = (self.bits(a), self.bits(b));
        let positive = (x | y) <= width.mask() >> 1;
        let bits = match (op, self.as_constant(b)) {
            _ if op.compares() => 1,
            (And, _) => x & y,
            (Or | Xor, _) => x | y,
            (Add, _) => x.checked_add(y).map_or(u64::MAX, smear),
            (Mul, _) => x.checked_mul(y).map_or(u64::MAX, smear),
            (Shl | ShrU, Some(by)) => op.eval(width, x, by).unwrap_or(u64::MAX),
            (ShrU, None) => smear(x),
            (DivU | DivS, divisor) if op == DivU || positive => {
                smear(x / divisor.unwrap_or(1).max(1))
            }
            (RemU | RemS, _) if op == RemU || positive => smear(x.min(y.saturating_sub(1))),
            _ => u64::MAX,
        };
        bits & width.mask()
    }
}
