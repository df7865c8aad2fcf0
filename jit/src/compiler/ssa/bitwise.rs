//! Recovers the bitwise operations that a language without them builds from arithmetic and `&`.
//!
//! A sum of bitwise functions of `x` and `y` gets from each bit position a contribution that depends
//! only on the two bits there. So four numbers describe it, and two such sums are equal if their
//! numbers are (Zhou, Main, Gu and Johnson, 2007). That finds every spelling at once:
//!
//! ```text
//! x + y - 2 * (x & y)    =>   (0, 0, 1, 1) + (0, 1, 0, 1) - (0, 0, 0, 2)    =>   x ^ y
//! ```
//!
//! A logical shift is built from a signed division, with the sign bit put back by hand. Its parts
//! are fields of one shifted value, and are joined.

use bootlace_runtime::ir::BinOp::{self, *};
use bootlace_runtime::ir::Width;
use smallvec::SmallVec;

use super::{Def, Function, Rewrite, Rule, Value};

/// How many operations deep a spelling may be.
const MAX_DEPTH: u32 = 4;

/// What a bit position contributes where the bits of `x` and `y` are 00, 01, 10 and 11.
type Table = [u64; 4];

/// Works out the tables of values, for one choice of `x` and `y`.
struct Tables<'a> {
    f: &'a Function,
    width: Width,
    leaves: SmallVec<[(Value, Table); 4]>,
    /// `y`, if it is a constant.
    constant: Option<u64>,
}

impl Tables<'_> {
    /// Adds `x` or `y`. Constants move out of sums, so what is left of it without one is added too.
    fn add_leaf(&mut self, leaf: Value, table: Table) {
        self.leaves.push((leaf, table));
        match self.f.def(leaf) {
            Def::Bin(Add, size, base, plus) if size == self.width => {
                let plus = self.f.as_constant(plus);
                self.leaves.extend(plus.map(|k| (base, table.map(|n| n.wrapping_add(k)))));
            }
            Def::Bin(Sub, size, from, base) if size == self.width => {
                let from = self.f.as_constant(from).map(u64::wrapping_neg);
                self.leaves.extend(from.map(|k| (base, table.map(|n| k.wrapping_sub(n)))));
            }
            _ => {}
        }
    }

    fn of(&self, value: Value, depth: u32) -> Option<Table> {
        match self.f.def(value) {
            // A 1 at every position makes -1.
            Def::Const(constant) => Some([constant.wrapping_neg(); 4]),
            _ if let Some(leaf) = self.leaves.iter().find(|leaf| leaf.0 == value) => Some(leaf.1),
            Def::Bin(op, size, a, b) if size == self.width || matches!(op, And | Or | Xor) => {
                self.of_operation(op, a, b, depth.checked_sub(1)?)
            }
            _ => None,
        }
    }

    fn of_operation(&self, op: BinOp, a: Value, b: Value, depth: u32) -> Option<Table> {
        let (ones, constant) = (self.width.mask(), self.f.as_constant(b));
        let first = self.of(a, depth)?;
        let second = match (op, constant) {
            (Mul | Shl, _) => [constant?; 4],
            (And | Or | Xor, Some(k)) if constant == self.constant && k <= ones => [0, 1, 0, 1],
            (And | Or | Xor, Some(k)) if Some(k ^ ones) == self.constant => [1, 0, 1, 0],
            (Add | Sub | And | Or | Xor, _) => self.of(b, depth)?,
            _ => return None,
        };
        if matches!(op, And | Or | Xor) && first.iter().chain(&second).any(|n| n & ones > 1) {
            return None;
        }
        Some(std::array::from_fn(|i| op.eval(self.width, first[i], second[i]).unwrap_or(0)))
    }
}

/// The value `(of >> shift) & mask`.
#[derive(Clone, Copy)]
struct Field {
    of: Value,
    shift: u32,
    mask: u64,
}

impl Function {
    /// The newest `&` or `|` among the terms of a sum. Its operands are the likely `x` and `y`.
    fn newest_bitwise(&self, value: Value, depth: u32) -> Option<Value> {
        match self.def(value) {
            Def::Bin(And | Or, ..) => Some(value),
            Def::Bin(Add | Sub | Mul | Shl, _, a, b) if depth > 1 => {
                self.newest_bitwise(a, depth - 1).max(self.newest_bitwise(b, depth - 1))
            }
            _ => None,
        }
    }

    /// `a op b` as one bitwise operation plus a constant, if it is that.
    pub(super) fn recover_bitwise(
        &mut self,
        op: BinOp,
        width: Width,
        a: Value,
        b: Value,
    ) -> Rewrite {
        let newest = self.newest_bitwise(a, MAX_DEPTH).max(self.newest_bitwise(b, MAX_DEPTH))?;
        let Def::Bin(_, _, x, y) = self.def(newest) else { return None };
        let ones = width.mask();
        let [x, y] = [x, y].map(|value| {
            let complement = self.operands_of(value, Sub, width);
            complement
                .filter(|&(from, _)| self.as_constant(from) == Some(ones))
                .map_or(value, |c| c.1)
        });
        let constant = self.as_constant(y).map(|k| k & ones);
        let mut tables = Tables { f: self, width, leaves: SmallVec::new(), constant };
        tables.add_leaf(x, [0, 0, 1, 1]);
        tables.add_leaf(y, [0, 1, 0, 1]);
        let table = tables.of_operation(op, a, b, MAX_DEPTH)?;
        drop(tables);
        let plus = table[0].wrapping_neg();
        let [_, only_y, only_x, both] = table.map(|n| n.wrapping_add(plus) & ones);
        let (rule, op, y, plus) = match (constant, only_y, only_x, both) {
            (None, 1, 1, 0) => (Rule::RecoverXor, Xor, y, plus),
            (None, 1, 1, 1) => (Rule::RecoverOr, Or, y, plus),
            (Some(k), ..) if matches!(op, Add | Sub) => {
                // A bit of `x` adds its weight, takes it away or does nothing.
                let at_zero = plus.wrapping_add(only_y.wrapping_mul(k));
                let (weight, changed) = match (only_x, both.wrapping_sub(only_y) & ones) {
                    (1, weight) => (weight, k),
                    (weight, 1) => (weight, k ^ ones),
                    _ => return None,
                };
                let (op, k, plus) = match weight {
                    0 => (And, changed ^ ones, at_zero),
                    _ if weight == ones => (Xor, changed, at_zero.wrapping_sub(changed)),
                    _ => return None,
                };
                (Rule::RecoverWithConstant, op, self.constant(k), plus)
            }
            _ => return None,
        };
        let bitwise = self.bin(op, width, x, y);
        Some((rule, self.bin_constant(Add, width, bitwise, plus)))
    }

    /// `flag ? weight : 0` as a field, if the flag is one bit of a value and moves down.
    fn bit_field(&self, flag: Value, weight: u64) -> Option<Field> {
        let Def::Bin(op, width, a, zero) = self.def(flag) else { return None };
        let (of, bit) = match (op, self.as_constant(zero)?) {
            (LtS, 0) => (a, 1 << (width.bits() - 1)),
            (Ne, 0) => self.masked(a)?,
            _ => return None,
        };
        let moves_down = bit.is_power_of_two() && weight.is_power_of_two() && weight <= bit;
        moves_down.then(|| Field { of, shift: (bit / weight).ilog2(), mask: weight })
    }

    /// `value` as a field. With `negated`, the negation of it at that width.
    fn field(&self, value: Value, negated: Option<Width>) -> Option<Field> {
        let shifted = |value| match self.def(value) {
            Def::Bin(ShrU, _, of, by) if let Some(by @ ..64) = self.as_constant(by) => {
                (of, by as u32)
            }
            _ => (value, 0),
        };
        match self.def(value) {
            Def::Select(flag, weight, zero) if self.as_constant(zero) == Some(0) => {
                let weight = self.as_constant(weight)?;
                self.bit_field(flag, negated.map_or(weight, |w| weight.wrapping_neg() & w.mask()))
            }
            _ if negated.is_some() => None,
            Def::Bin(Shl, _, flag, by) if self.as_constant(by).is_some() => {
                self.bit_field(flag, self.bits(value))
            }
            Def::Bin(And | ShrU, ..) => {
                let (unmasked, outer) = self.masked(value).unwrap_or((value, u64::MAX));
                let (masked, shift) = shifted(unmasked);
                let (of, inner) = self.masked(masked).unwrap_or((masked, u64::MAX));
                Some(Field { of, shift, mask: outer & (inner >> shift) & self.bits(value) })
            }
            _ => None,
        }
    }

    fn join(&mut self, a: Field, b: Field) -> Option<Value> {
        ((a.of, a.shift) == (b.of, b.shift) && a.mask & b.mask == 0).then(|| {
            let shifted = self.bin_constant(ShrU, self.width(a.of), a.of, a.shift.into());
            self.mask(shifted, a.mask | b.mask)
        })
    }

    /// `a + b`, `a - b` or `a | b`, if that joins two fields.
    pub(super) fn join_fields(
        &mut self,
        op: BinOp,
        width: Width,
        a: Value,
        b: Value,
    ) -> Option<Value> {
        self.join(self.field(a, None)?, self.field(b, (op == Sub).then_some(width))?)
    }

    /// `flag ? a : b`, if one is a field and the other is that field with the flag's own bit added.
    pub(super) fn join_selected(&mut self, flag: Value, a: Value, b: Value) -> Option<Value> {
        let (sum, rest) = (a.max(b), a.min(b));
        let Def::Bin(Add | Or, _, base, weight) = self.def(sum) else { return None };
        let (weight, field) = (self.as_constant(weight)?, self.field(rest, None)?);
        let flag = if sum == a { flag } else { self.not(flag) };
        self.join(field, self.bit_field(flag, weight).filter(|_| base == rest)?)
    }
}
