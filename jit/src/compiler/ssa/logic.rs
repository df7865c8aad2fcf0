//! Builds comparisons and choices, simplifying as it goes.
//!
//! Invariant: a comparison is 0 or 1 and equals [`BinOp::eval`]. The rules turn the flags that
//! guests compute back into the comparison that they stand for:
//!
//! ```text
//! (a - b) & 0x80000000 != 0 ? 1 : 0   =>  a - b < 0
//! 1 - (a < b)                         =>  b <= a
//! ```

use bootlace_runtime::ir::BinOp::{self, *};
use bootlace_runtime::ir::Width::{self, W32, W64};

use super::{Def, Function, Rewrite, Rule, Value};

impl Function {
    /// 1 if `value` is not 0, else 0.
    pub fn test(&mut self, value: Value) -> Value {
        self.bin_constant(Ne, W64, value, 0)
    }

    /// The opposite of a value that is 0 or 1.
    pub fn not(&mut self, flag: Value) -> Value {
        self.bin_constant(Xor, W32, flag, 1)
    }

    pub(super) fn inverse_comparison(&mut self, flag: Value) -> Option<Value> {
        let Def::Bin(op, width, a, b) = self.def(flag) else { return None };
        let (op, a, b) = match op {
            Eq => (Ne, a, b),
            Ne => (Eq, a, b),
            LtU => (LeU, b, a),
            LeU => (LtU, b, a),
            LtS => (LeS, b, a),
            LeS => (LtS, b, a),
            _ => return None,
        };
        Some(self.bin(op, width, a, b))
    }

    /// `a` if `test` is not 0, else `b`.
    pub fn select(&mut self, test: Value, a: Value, b: Value) -> Value {
        let test = self.test(test);
        let rewrite = self.simplify_select(test, a, b);
        self.apply(rewrite)
            .unwrap_or_else(|| self.intern(Def::Select(test, a, b), self.bits(a) | self.bits(b)))
    }

    fn simplify_select(&mut self, test: Value, a: Value, b: Value) -> Rewrite {
        Some(match (self.as_constant(test), self.as_constant(a), self.as_constant(b)) {
            (Some(test), ..) => (Rule::SelectKnown, if test == 0 { b } else { a }),
            _ if a == b => (Rule::SelectSame, a),
            (_, Some(1), Some(0)) => (Rule::SelectFlag, test),
            (_, Some(u64::MAX), Some(0)) => (Rule::SelectMask, self.negate(test, W64)),
            (_, Some(0xFFFF_FFFF), Some(0)) => (Rule::SelectMask, self.negate(test, W32)),
            (_, Some(0), Some(_)) => {
                let opposite = self.not(test);
                (Rule::SelectSwap, self.select(opposite, b, a))
            }
            _ => (Rule::JoinFields, self.join_selected(test, a, b)?),
        })
    }

    pub(super) fn simplify_comparison(
        &mut self,
        op: BinOp,
        width: Width,
        a: Value,
        b: Value,
    ) -> Rewrite {
        if a == b {
            return Some((Rule::CompareSame, self.constant(matches!(op, Eq | LeU | LeS).into())));
        }
        let (bits, sign) = (self.bits(a), 1 << (width.bits() - 1));
        if matches!(op, LtS | LeS) && (bits | self.bits(b)) < sign {
            let op = if op == LtS { LtU } else { LeU };
            return Some((Rule::CompareUnsigned, self.bin(op, width, a, b)));
        }
        let k = self.as_constant(b)?;
        if let Def::Select(test, x, y) = self.def(a)
            && self.as_constant(x).and(self.as_constant(y)).is_some()
        {
            let (x, y) = (self.bin(op, width, x, b), self.bin(op, width, y, b));
            return Some((Rule::CompareSelect, self.select(test, x, y)));
        }
        Some(match op {
            LtU if bits < k || k == 0 => (Rule::CompareByBits, self.constant((k != 0).into())),
            LeU if bits <= k => (Rule::CompareByBits, self.constant(1)),
            LtU if let Some((x, plus)) =
                self.with_constant(a, Add, W32).or(self.with_constant(a, Add, W64))
                && plus <= k
                && self.bits(x).saturating_add(plus) <= W32.mask() =>
            {
                (Rule::CompareSum, self.bin_constant(LtU, width, x, k - plus))
            }
            LtU | LeU | LtS | LeS => return None,
            _ if k & !bits != 0 => (Rule::CompareByBits, self.constant((op == Ne).into())),
            _ => return self.simplify_equality(op, a, k),
        })
    }

    /// `a == k` or `a != k`, where `k` sets no bit that `a` cannot.
    fn simplify_equality(&mut self, op: BinOp, a: Value, k: u64) -> Rewrite {
        let answer = |f: &mut Self, differs: Value| if op == Ne { differs } else { f.not(differs) };
        // The operand's own width is the one to undo, whatever the comparison was narrowed to.
        Some(match (self.def(a), k) {
            _ if self.bits(a) == 1 => {
                let differs = if k == 0 { a } else { self.not(a) };
                (Rule::TestFlag, answer(self, differs))
            }
            (Def::Division(division, size, operands, _), 0) => {
                let (rule, differs) = self.test_division(division, size, operands)?;
                (rule, answer(self, differs))
            }
            (Def::Bin(Sub | Xor, size, x, y), 0) => {
                (Rule::TestDifference, self.bin(op, size, x, y))
            }
            (Def::Bin(Add, size, x, y), _) => {
                let k = k.wrapping_sub(self.as_constant(y)?);
                (Rule::TestSum, self.bin_constant(op, size, x, k))
            }
            (Def::Bin(And, size, x, y), 0)
                if self.as_constant(y) == Some(1 << (size.bits() - 1)) =>
            {
                let negative = self.bin_constant(LtS, size, x, 0);
                (Rule::TestSign, answer(self, negative))
            }
            _ => {
                let (sum, mask @ (0xFF | 0xFFFF)) = self.masked(a)? else { return None };
                let (x, plus) =
                    self.with_constant(sum, Add, W32).or(self.with_constant(sum, Add, W64))?;
                let k = Some(k.wrapping_sub(plus) & mask).filter(|_| self.bits(x) <= mask)?;
                (Rule::TestNarrowSum, self.bin_constant(op, W32, x, k))
            }
        })
    }
}
