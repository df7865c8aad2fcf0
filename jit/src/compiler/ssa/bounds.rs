//! What the guards on a path have shown about the ranges of values.
//!
//! Invariant: the only facts kept are the tests of those guards, as the values that native code
//! branches on. A range is worked out on demand, from the definitions of those tests and of the value
//! in question. So a fact cannot be taken to be about a value that the guard never looked at:
//!
//! ```text
//! unless i <= 99 exit    ; shows that i * 8 + 16 <= 808
//! ```

use std::cell::Cell;

use bootlace_runtime::ir::BinOp::*;
use bootlace_runtime::ir::Width::{self, W64};
use smallvec::SmallVec;

use super::{BlockId, Def, Effect, ExitId, Function, Rule, Rules, Value};

/// How many tests a path remembers.
const MAX_TESTS: usize = 16;
/// How many definitions deep a range is looked for.
const MAX_DEPTH: u32 = 3;

/// The tests of the latest guards on a path.
#[derive(Clone, Debug, Default)]
pub struct Bounds {
    tests: SmallVec<[Value; MAX_TESTS]>,
    /// The newest test that checked mode has asserted since the latest join.
    asserted: Cell<Option<Value>>,
}

/// The least and the greatest that a value can be, and the rules that show it.
#[derive(Clone, Copy)]
struct Range {
    least: u64,
    most: u64,
    rules: Rules,
}

impl Range {
    fn new(least: u64, most: u64) -> Self {
        Self { least, most, rules: Rules::default() }
    }

    fn by(mut self, rule: Rule) -> Self {
        self.rules.insert(rule);
        self
    }

    /// The range after adding a constant, wrapping at `width`.
    fn plus(self, constant: u64, width: Width) -> Self {
        let least = self.least.wrapping_add(constant) & width.mask();
        match least.checked_add(self.most - self.least) {
            Some(most) if most <= width.mask() => Self { least, most, ..self },
            _ => Self::new(0, width.mask()),
        }
    }

    fn narrowest(self, other: Self) -> Self {
        if other.most - other.least < self.most - self.least { other } else { self }
    }
}

impl Function {
    /// Ends the fast path unless `test` is 1, which `bounds` knows from then on. This is the only way
    /// to add to them.
    pub fn guard(&mut self, block: BlockId, bounds: &mut Bounds, test: Value, exit: ExitId) {
        self.block_mut(block).effects.push(Effect::Guard { test, exit });
        if bounds.tests.len() == MAX_TESTS {
            bounds.tests.remove(0);
        }
        bounds.tests.push(test);
    }

    /// Whether `test` must be 1 at the end of a block. In checked mode, native code tests a yes, and
    /// each fact when it is first consulted: a wrong fact seldom leads to a wrong answer.
    pub fn prove(&mut self, block: BlockId, bounds: &Bounds, test: Value) -> bool {
        if self.checked {
            let asserted = bounds.asserted.replace(bounds.tests.last().copied());
            for &fact in bounds.tests.iter().rev().take_while(|&&fact| Some(fact) != asserted) {
                self.check(block, |_| fact);
            }
        }
        let Some(rules) = bounds.proof(self, test) else { return false };
        self.fired.extend(rules);
        self.check(block, |_| test);
        true
    }

    /// A value and the most that it is where `test` is 1.
    fn upper_bound(&self, test: Value) -> Option<(Value, u64)> {
        let Def::Bin(op @ (LeU | LtU), _, value, limit) = self.def(test) else { return None };
        Some((value, self.as_constant(limit)?.checked_sub((op == LtU).into())?))
    }

    /// A value as `base + constant`, with the width at which that wraps.
    fn as_sum(&self, value: Value) -> (Value, u64, Width) {
        match self.def(value) {
            Def::Bin(Add, width, base, plus) if let Some(plus) = self.as_constant(plus) => {
                (base, plus, width)
            }
            _ => (value, 0, W64),
        }
    }
}

impl Bounds {
    /// Keeps what holds on another path too.
    pub fn meet(&mut self, other: &Self) {
        self.tests.retain(|test| other.tests.contains(test));
        self.asserted.set(None);
    }

    fn proof(&self, f: &Function, test: Value) -> Option<Rules> {
        match f.def(test) {
            Def::Const(constant) => (constant == 1).then(Rules::default),
            _ if self.tests.contains(&test) => Some(Range::new(1, 1).by(Rule::RepeatedGuard).rules),
            Def::Bin(Or, _, a, b) => self.proof(f, a).or_else(|| self.proof(f, b)),
            _ => {
                let (value, most) = f.upper_bound(test)?;
                let range = self.range(f, value, MAX_DEPTH);
                (range.most <= most).then_some(range.rules)
            }
        }
    }

    fn range(&self, f: &Function, value: Value, depth: u32) -> Range {
        let (base, plus, width) = f.as_sum(value);
        let defined = depth.checked_sub(1).and_then(|depth| self.range_by_def(f, base, depth));
        let mut best = Range::new(0, f.bits(base));
        best = defined.map_or(best, |range| best.narrowest(range)).plus(plus, width);
        for (bounded, most) in self.tests.iter().filter_map(|&test| f.upper_bound(test)) {
            let (other, offset, size) = f.as_sum(bounded);
            if other == base {
                let known = Range::new(0, most).by(Rule::RangeOfGuard);
                // A wider sum has the same low bits. A narrower one has a base that fits it.
                best = best.narrowest(match size >= width {
                    true => known.plus(plus.wrapping_sub(offset), width),
                    false => known.plus(offset.wrapping_neg(), size).plus(plus, width),
                });
            }
        }
        best
    }

    fn range_by_def(&self, f: &Function, value: Value, depth: u32) -> Option<Range> {
        let (width, range) = match f.def(value) {
            Def::Const(constant) => (W64, Range::new(constant, constant)),
            Def::Bin(op @ (Mul | Shl), width, a, by) => {
                let (factor, a) = (op.eval(W64, 1, f.as_constant(by)?)?, self.range(f, a, depth));
                let most = a.most.checked_mul(factor)?;
                (width, Range { least: a.least * factor, most, ..a }.by(Rule::RangeOfProduct))
            }
            Def::Bin(Add, width, a, b) => {
                let (mut a, b) = (self.range(f, a, depth), self.range(f, b, depth));
                a.rules.extend(b.rules);
                let most = a.most.checked_add(b.most)?;
                (width, Range { least: a.least + b.least, most, ..a }.by(Rule::RangeOfSum))
            }
            Def::Division(RemU, width, [_, divisor], _) => {
                let most = f.as_constant(divisor)?.checked_sub(1)?;
                (width, Range::new(0, most).by(Rule::RangeOfRemainder))
            }
            _ => return None,
        };
        (range.most <= width.mask()).then_some(range)
    }
}
