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

use super::{Def, Function, Value};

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
        match (self.as_constant(test), self.as_constant(a), self.as_constant(b)) {
            (Some(0), ..) => b,
            (Some(_), ..) => a,
            _ if a == b => a,
            (_, Some(1), Some(0)) => test,
            (_, Some(u64::MAX), Some(0)) => self.negate(test, W64),
            (_, Some(0xFFFF_FFFF), Some(0)) => self.negate(test, W32),
            (_, Some(0), Some(_)) => {
                let opposite = self.not(test);
                self.select(opposite, b, a)
            }
            _ => self.intern(Def::Select(test, a, b), self.bits(a) | self.bits(b)),
        }
    }

    /// Whether `test` must be 1 where `known` is: it is the same, or allows a range around it.
    pub fn implies(&self, known: Value, test: Value) -> bool {
        let range = |test: Value| {
            let Def::Bin(LeU, _, sum, most) = self.def(test) else { return None };
            let width = if let Def::Bin(Add, width, ..) = self.def(sum) { width } else { W64 };
            Some((self.split_constant(sum, width), width, self.as_constant(most)?))
        };
        let Some((((x, from), inner, span), ((y, to), outer, most))) =
            range(known).zip(range(test))
        else {
            return known == test;
        };
        // Sums of different widths agree only in their low 32 bits, which a 32-bit sum is made of.
        let step = to.wrapping_sub(from) & outer.mask();
        x == y
            && inner >= outer
            && span.checked_add(step).is_some_and(|end| end <= most.min(outer.mask()))
    }

    /// Notes that `quotient` is 0 exactly when `a op b` is. A language without comparisons tests that.
    pub fn note_quotient(&mut self, quotient: Value, op: BinOp, width: Width, [a, b]: [Value; 2]) {
        if matches!(op, DivU | DivS) && quotient > a {
            self.quotients.insert(quotient, (op, width, a, b));
        }
    }

    /// Whether a quotient is not 0.
    fn goes_into(&mut self, (op, width, a, b): (BinOp, Width, Value, Value)) -> Value {
        if op == DivU {
            return self.bin(LeU, width, b, a);
        }
        if let Some(k) = self.as_constant(b).filter(|&k| width.signed(k) > 0) {
            let (raised, span) =
                (self.bin_constant(Add, width, a, k - 1), self.constant(2 * k - 2));
            return self.bin(LtU, width, span, raised);
        }
        let [a, b] = [a, b].map(|value| {
            let (negative, negated) =
                (self.bin_constant(LtS, width, value, 0), self.negate(value, width));
            self.select(negative, negated, value)
        });
        self.bin(LeU, width, b, a)
    }

    pub(super) fn simplify_comparison(
        &mut self,
        op: BinOp,
        width: Width,
        a: Value,
        b: Value,
    ) -> Option<Value> {
        if a == b {
            return Some(self.constant(u64::from(matches!(op, Eq | LeU | LeS))));
        }
        let (bits, sign) = (self.bits(a), 1 << (width.bits() - 1));
        if matches!(op, LtS | LeS) && (bits | self.bits(b)) < sign {
            return Some(self.bin(if op == LtS { LtU } else { LeU }, width, a, b));
        }
        let k = self.as_constant(b)?;
        if let Def::Select(test, x, y) = self.def(a)
            && self.as_constant(x).and(self.as_constant(y)).is_some()
        {
            let (x, y) = (self.bin(op, width, x, b), self.bin(op, width, y, b));
            return Some(self.select(test, x, y));
        }
        let equal = |f: &mut Self, differs: Value| if op == Ne { differs } else { f.not(differs) };
        Some(match op {
            LtU if bits < k => self.constant(1),
            LeU if bits <= k => self.constant(1),
            LtU if k == 0 => self.constant(0),
            LtU if let Some((x, plus)) =
                self.with_constant(a, Add, W32).or(self.with_constant(a, Add, W64))
                && plus <= k
                && self.bits(x).saturating_add(plus) <= W32.mask() =>
            {
                self.bin_constant(LtU, width, x, k - plus)
            }
            LtU | LeU | LtS | LeS => return None,
            _ if k & !bits != 0 => self.constant(u64::from(op == Ne)),
            _ if bits == 1 => {
                let differs = if k == 0 { a } else { self.not(a) };
                equal(self, differs)
            }
            _ if k == 0
                && let Some(&division) = self.quotients.get(&a) =>
            {
                let differs = self.goes_into(division);
                equal(self, differs)
            }
            // The operand's own width is the one to undo, whatever the comparison was narrowed to.
            _ => match (self.def(a), k) {
                (Def::Bin(Sub, size, x, y), 0) => self.bin(op, size, x, y),
                (Def::Bin(Xor, size, x, y), 0) => self.bin(op, size, x, y),
                (Def::Bin(Add, size, x, y), _) => {
                    self.bin_constant(op, size, x, k.wrapping_sub(self.as_constant(y)?))
                }
                (Def::Bin(And, size, x, y), 0)
                    if self.as_constant(y) == Some(1 << (size.bits() - 1)) =>
                {
                    let negative = self.bin_constant(LtS, size, x, 0);
                    equal(self, negative)
                }
                (Def::Bin(And, _, sum, mask), _)
                    if let Some((x, plus)) = self.with_constant(sum, Add, W32)
                        && let Some(mask @ (0xFF | 0xFFFF)) = self.as_constant(mask)
                        && self.bits(x) <= mask =>
                {
                    self.bin_constant(op, W32, x, k.wrapping_sub(plus) & mask)
                }
                _ => return None,
            },
        })
    }
}
