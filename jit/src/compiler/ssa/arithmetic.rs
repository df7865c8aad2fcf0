//! Builds arithmetic, simplifying as it goes.
//!
//! Invariant: the value returned equals [`BinOp::eval`] of the operands for every input. The rules
//! undo what languages with few primitives must write:
//!
//! ```text
//! a - (0 - b)      =>  a + b
//! (x + 4) - 9      =>  x + -5
//! ```

use bootlace_runtime::ir::BinOp::{self, *};
use bootlace_runtime::ir::Width::{self, W32, W64};

use super::{Def, Function, Value};

/// All ones up to the highest bit of `bits`.
pub(super) fn smear(bits: u64) -> u64 {
    u64::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0)
}

impl Function {
    /// The low `width` bits of `value`.
    pub fn truncate(&mut self, value: Value, width: Width) -> Value {
        self.mask(value, width.mask())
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
    pub(super) fn operands_of(
        &self,
        value: Value,
        op: BinOp,
        width: Width,
    ) -> Option<(Value, Value)> {
        match self.def(value) {
            Def::Bin(found, size, a, b) if (found, size) == (op, width) => Some((a, b)),
            _ => None,
        }
    }

    pub fn with_constant(&self, value: Value, op: BinOp, width: Width) -> Option<(Value, u64)> {
        let (a, b) = self.operands_of(value, op, width)?;
        Some((a, self.as_constant(b)?))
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
    pub fn widen(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> (Value, Value) {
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
        let masked = self.with_constant(value, And, W32).or(self.with_constant(value, And, W64));
        masked
            .filter(|&(_, mask)| mask & width.mask() == width.mask())
            .map_or(value, |(inner, _)| inner)
    }

    /// `a op b`. A divisor must be a constant that is not 0 at this width.
    pub fn bin(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Value {
        if let (Some(a), Some(b)) = (self.as_constant(a), self.as_constant(b)) {
            return self.constant(op.eval(width, a, b).expect("a divisor is not zero"));
        }
        if width < W32 {
            let (a, b) = self.widen(op, width, a, b);
            let result = match op {
                MulHighU | MulHighS => {
                    let product = self.bin(Mul, W32, a, b);
                    self.bin_constant(ShrU, W32, product, width.bits().into())
                }
                _ => self.bin(op, W32, a, b),
            };
            return self.truncate(result, width);
        }
        let (mut a, mut b) =
            if width == W32 { (self.truncate(a, W32), self.truncate(b, W32)) } else { (a, b) };
        let commutes = matches!(op, Add | Mul | MulHighU | MulHighS | And | Or | Xor | Eq | Ne);
        if commutes && (self.as_constant(a).is_some(), a) > (self.as_constant(b).is_some(), b) {
            (a, b) = (b, a);
        }
        let small = (self.bits(a) | self.bits(b)) <= W32.mask();
        let width =
            if small && matches!(op, And | Or | Xor | Eq | Ne | LtU | LeU) { W32 } else { width };
        let simpler = match self.as_constant(b) {
            _ if op.compares() => self.simplify_comparison(op, width, a, b),
            Some(constant) => self.simplify_with_constant(op, width, a, constant),
            None => self.simplify(op, width, a, b),
        };
        simpler.unwrap_or_else(|| match self.result_bits(op, width, a, b) {
            0 => self.constant(0),
            bits => self.intern(Def::Bin(op, width, a, b), bits),
        })
    }

    fn simplify_with_constant(
        &mut self,
        op: BinOp,
        width: Width,
        a: Value,
        k: u64,
    ) -> Option<Value> {
        let (ones, bits) = (width.mask(), self.bits(a));
        let positive = bits <= ones >> 1;
        if matches!(op, Add | Mul | And | Or | Xor)
            && let Some((x, inner)) = self.with_constant(a, op, width)
        {
            return Some(self.bin_constant(op, width, x, op.eval(width, inner, k)?));
        }
        Some(match (op, k) {
            (Add | Or | Xor | Shl | ShrU | ShrS, 0) | (Mul | DivU | DivS, 1) => a,
            (Mul, 0) | (RemU | RemS, 1) => self.constant(0),
            (RemS, _) if k == ones => self.constant(0),
            (Mul | DivS, _) if k == ones => self.negate(a, width),
            (Sub, _) => self.bin_constant(Add, width, a, k.wrapping_neg()),
            (Add, _) => {
                let (minuend, x) = self.operands_of(a, Sub, width)?;
                let minuend = self.constant(Add.eval(width, self.as_constant(minuend)?, k)?);
                self.bin(Sub, width, minuend, x)
            }
            // A language without shifts divides the sign bit down.
            (DivS, _) if bits.is_power_of_two() && !positive => {
                let [set, clear] =
                    [op.eval(width, bits, k)?, 0].map(|result| self.constant(result));
                self.select(a, set, clear)
            }
            (Mul, _) if k.is_power_of_two() => self.bin_constant(Shl, width, a, k.ilog2().into()),
            (DivU, _) if k.is_power_of_two() => self.bin_constant(ShrU, width, a, k.ilog2().into()),
            (RemU, _) if k.is_power_of_two() => self.mask(a, k - 1),
            (DivS, _) if positive && k <= ones >> 1 => self.bin_constant(DivU, width, a, k),
            (RemS, _) if positive && k <= ones >> 1 => self.bin_constant(RemU, width, a, k),
            (DivU | DivS | RemU | RemS, _) => {
                let (result, divisor) =
                    (self.divide_by_constant(op, width, a, k), self.constant(k));
                self.note_quotient(result, op, width, [a, divisor]);
                result
            }
            (Shl, ..=3) | (Mul, _) if let Some((x, plus)) = self.with_constant(a, Add, width) => {
                let scaled = self.bin_constant(op, width, x, k);
                self.bin_constant(Add, width, scaled, op.eval(width, plus, k)?)
            }
            (ShrS, _) if positive => self.bin_constant(ShrU, width, a, k),
            (ShrU, _)
                if let Some((x, by)) =
                    self.with_constant(a, Shl, width).filter(|&(_, by)| by == k) =>
            {
                self.mask(x, ones.checked_shr(by as u32).unwrap_or(0))
            }
            (And, _) if bits & !k == 0 => a,
            (And, _) => self.simplify_mask(width, a, k)?,
            (Xor, 1) if bits == 1 => self.inverse_comparison(a)?,
            (Xor, _) if k == ones => {
                let flag = self.negated(a, width).filter(|&flag| self.bits(flag) == 1)?;
                let flag = self.not(flag);
                self.negate(flag, width)
            }
            _ => return None,
        })
    }

    fn simplify_mask(&mut self, width: Width, a: Value, mask: u64) -> Option<Value> {
        if let Some(flag) = self.negated(a, width).filter(|&flag| self.bits(flag) == 1 && mask == 1)
        {
            return Some(flag);
        }
        let Def::Bin(op, _, x, y) = self.def(a) else { return None };
        match op {
            And if let Some(inner) = self.as_constant(y) => Some(self.mask(x, inner & mask)),
            Or | Xor if self.bits(x) & mask == 0 => Some(self.mask(y, mask)),
            Or | Xor if self.bits(y) & mask == 0 => Some(self.mask(x, mask)),
            _ => None,
        }
    }

    fn simplify(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Option<Value> {
        let (minus_a, minus_b) = (self.negated(a, width), self.negated(b, width));
        let (base_a, plus_a) = self.split_constant(a, width);
        let (base_b, plus_b) = self.split_constant(b, width);
        Some(match op {
            Sub | Xor if a == b => self.constant(0),
            And | Or if a == b => a,
            Sub if self.as_constant(a) == Some(1) && self.bits(b) == 1 => self.not(b),
            Sub if let Some(b) = minus_b => self.bin(Add, width, a, b),
            Add if let Some(b) = minus_b => self.bin(Sub, width, a, b),
            Add if let Some(a) = minus_a => self.bin(Sub, width, b, a),
            // Constants move outward, where they meet each other and end up in addresses.
            Add | Sub if plus_a != 0 || plus_b != 0 => {
                let (bases, plus) =
                    (self.bin(op, width, base_a, base_b), op.eval(width, plus_a, plus_b)?);
                self.bin_constant(Add, width, bases, plus)
            }
            Sub if let Some(minuend) = self.as_constant(a) => {
                let (inner, x) = self.operands_of(b, Sub, width)?;
                self.bin_constant(Add, width, x, minuend.wrapping_sub(self.as_constant(inner)?))
            }
            And | Or | Xor => {
                let (p, q) =
                    minus_a.zip(minus_b).filter(|&(p, q)| self.bits(p) | self.bits(q) == 1)?;
                let flag = self.bin(op, W32, p, q);
                self.negate(flag, width)
            }
            _ => return None,
        })
    }

    fn result_bits(&self, op: BinOp, width: Width, a: Value, b: Value) -> u64 {
        let (x, y) = (self.bits(a), self.bits(b));
        let bits = match (op, self.as_constant(b)) {
            _ if op.compares() => 1,
            (And, _) => x & y,
            (Or | Xor, _) => x | y,
            (Add, _) => x.checked_add(y).map_or(u64::MAX, smear),
            (Mul, _) => x.checked_mul(y).map_or(u64::MAX, smear),
            (Shl | ShrU, Some(by)) => op.eval(width, x, by).unwrap_or(u64::MAX),
            (ShrU, None) => smear(x),
            _ => u64::MAX,
        };
        bits & width.mask()
    }
}
