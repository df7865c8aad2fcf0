//! Finds a loop's counters, and how many of its rounds are sure to pass every condition.
//!
//! A value has a *step* if it changes by that much in each round. Arithmetic wraps, so a step holds
//! only in the low bits, unless a further limit on the rounds keeps the value from wrapping:
//!
//! ```text
//! i = i + 1 at 32 bits;  unless i * 100 + j <= span exit   =>   rounds <= (span - first) / 100
//! ```

use bootlace_runtime::ir::BinOp::{self, *};
use bootlace_runtime::ir::Width::{self, W32, W64};
use rustc_hash::FxHashMap;

use super::copy::Copier;
use super::{Loop, Param};
use crate::compiler::ssa::{Def, Function, Rule, Value};

/// A fall in one round that is no larger than this is worth allowing for in every round.
const MAX_FALL: i64 = 1 << 12;

pub struct Rounds<'a> {
    pub f: &'a mut Function,
    body: &'a Loop,
    /// Each parameter that is a counter, with its step.
    pub counters: Vec<(Param, Value)>,
    /// Makes the values of the first round.
    firsts: Copier<'a>,
    /// By value and by the mask of the bits that are wanted.
    steps: FxHashMap<(Value, u64), Option<Value>>,
    /// For each size of step, the distances that may be covered with it.
    limits: Vec<(Value, Vec<Value>)>,
    /// What must hold in the first round.
    required: Vec<Value>,
    /// Whether a condition reads a parameter that is no counter.
    pub is_uneven: bool,
}

impl<'a> Rounds<'a> {
    pub fn new(f: &'a mut Function, body: &'a Loop) -> Self {
        let firsts = Copier::new(body, body.entry, body.params.iter().map(|p| (p.value, p.first)));
        let (counters, steps, limits, required) = Default::default();
        let mut rounds =
            Self { f, body, counters, firsts, steps, limits, required, is_uneven: false };
        for &param in &body.params {
            let mask = rounds.f.bits(param.value);
            if let Some(step) = rounds.increase(param.next, param.value, mask) {
                rounds.counters.push((param, step));
            }
        }
        rounds
    }

    /// `value - param` in the bits of `mask`, if that is the same in every round.
    fn increase(&mut self, value: Value, param: Value, mask: u64) -> Option<Value> {
        let value = self.body.resolve(self.f, value);
        if value == param {
            return Some(self.f.constant(0));
        }
        let Def::Bin(op, width, a, b) = self.f.def(value) else { return None };
        let [a, b] = [a, b].map(|operand| self.body.resolve(self.f, operand));
        let (moving, by) = if op == Add && self.body.varies(b) { (b, a) } else { (a, b) };
        let by = self.body.known_flag(self.f, by).map_or(by, |flag| self.f.constant(flag.into()));
        match op {
            _ if self.body.varies(by) || mask > width.mask() => None,
            And if self.f.as_constant(by) == Some(mask) => self.increase(moving, param, mask),
            Add | Sub => {
                let before = self.increase(moving, param, mask)?;
                Some(self.f.bin(op, W64, before, by))
            }
            _ => None,
        }
    }

    /// The least and the most by which `value` can be under `param`, if those are small.
    fn fall(&mut self, value: Value, param: Value) -> Option<[i64; 2]> {
        let value = self.body.resolve(self.f, value);
        let [least, most] = match self.f.def(value) {
            _ if value == param => [0, 0],
            Def::Bin(Add, W64, a, b) => {
                let plus = self.f.as_constant(b)? as i64;
                self.fall(a, param)?.map(|fall| fall.saturating_sub(plus))
            }
            Def::Bin(Sub, W64, a, b) => {
                let [least, most] = self.fall(a, param)?;
                [least, most.saturating_add_unsigned(self.f.bits(b))]
            }
            Def::Select(_, a, b) => {
                let (a, b) = (self.fall(a, param)?, self.fall(b, param)?);
                [a[0].min(b[0]), a[1].max(b[1])]
            }
            _ => return None,
        };
        (-MAX_FALL <= least && most <= MAX_FALL).then_some([least, most])
    }

    /// What a value that has a step is in the first round.
    pub fn first(&mut self, value: Value) -> Value {
        self.firsts.copy(self.f, value)
    }

    /// The step of the bits `wanted` of a value, which are its low ones.
    pub fn step(&mut self, value: Value, wanted: u64) -> Option<Value> {
        let value = self.body.resolve(self.f, value);
        if !self.body.varies(value) {
            return Some(self.f.constant(0));
        }
        if let Some(&step) = self.steps.get(&(value, wanted)) {
            return step;
        }
        let step = self.find_step(value, wanted);
        self.steps.insert((value, wanted), step);
        step
    }

    fn find_step(&mut self, value: Value, wanted: u64) -> Option<Value> {
        let (step, own) = match self.f.def(value) {
            Def::Bin(op, width, a, b) => self.operation_step(value, (op, width, a, b), wanted)?,
            _ => {
                let &(_, step) = self.counters.iter().find(|(param, _)| param.value == value)?;
                (step, self.f.bits(value))
            }
        };
        if wanted <= own {
            return Some(step);
        }
        let first = self.first(value);
        Some(self.without_wrapping(first, step, own))
    }

    /// The step of an operation, and the mask of the bits at which the operation wraps.
    fn operation_step(
        &mut self,
        value: Value,
        (op, width, a, b): (BinOp, Width, Value, Value),
        wanted: u64,
    ) -> Option<(Value, u64)> {
        let (own, constant) = (width.mask(), self.f.as_constant(b));
        let wanted = wanted.min(own);
        let step = match op {
            Add | Sub => {
                let (a, b) = (self.step(a, wanted)?, self.step(b, wanted)?);
                self.f.bin(op, W64, a, b)
            }
            Mul | Shl if !self.body.varies(b) && (op == Mul || constant.is_some()) => {
                let step = self.step(a, wanted)?;
                self.f.bin(op, W64, step, b)
            }
            Mul if !self.body.varies(a) => {
                let step = self.step(b, wanted)?;
                self.f.bin(Mul, W64, step, a)
            }
            // A mask that is narrower than every counter is meant to wrap.
            And => {
                let is_cell =
                    |&mask: &u64| self.counters.iter().any(|c| self.f.bits(c.0.value) == mask);
                let mask = constant.filter(is_cell)?;
                return Some((self.step(a, wanted.min(mask))?, mask));
            }
            // A narrower number that is extended with its sign.
            ShrS => {
                let (narrow, by) =
                    self.f.with_constant(a, Shl, width).filter(|up| Some(up.1) == constant)?;
                let low = own.checked_shr(by.try_into().ok()?).filter(|&low| low >= 0xFF)?;
                let step = self.step(narrow, wanted.min(low))?;
                if wanted <= low {
                    return Some((step, own));
                }
                let first = self.first(value);
                let raised = self.f.bin_constant(Add, width, first, low / 2 + 1);
                self.without_wrapping(raised, step, low)
            }
            _ => return None,
        };
        Some((step, own))
    }

    /// Whether a step in the bits of `mask` goes down, and its size. One that is not a constant is
    /// taken to go up: if it does not, it is too large for any round to be counted.
    fn direction(&mut self, step: Value, mask: u64) -> (bool, Value) {
        match self.f.as_constant(step) {
            Some(step) if step & mask > mask / 2 => {
                (true, self.f.constant(step.wrapping_neg() & mask))
            }
            _ => (false, self.f.mask(step, mask)),
        }
    }

    /// Keeps a value between 0 and `mask`, and gives its step in all 64 bits.
    fn without_wrapping(&mut self, first: Value, step: Value, mask: u64) -> Value {
        let (falls, size) = self.direction(step, mask);
        let room = if falls { first } else { self.f.bin_constant(Xor, W64, first, mask) };
        self.limit(room, size);
        if falls { self.f.negate(size, W64) } else { size }
    }

    /// Allows only as many rounds as there are steps of this size in `room`.
    pub fn limit(&mut self, room: Value, size: Value) {
        if self.f.as_constant(size) != Some(0) {
            match self.limits.iter().position(|limit| limit.0 == size) {
                Some(at) if self.limits[at].1.contains(&room) => {}
                Some(at) => self.limits[at].1.push(room),
                None => self.limits.push((size, vec![room])),
            }
        }
    }

    /// Allows no round unless a flag that does not vary is 1.
    pub fn require(&mut self, flag: Value) {
        self.required.push(flag);
    }

    /// Allows only the rounds in which `test` is 1. Gives `None` if they cannot be counted.
    pub fn hold(&mut self, test: Value) -> Option<()> {
        let test = self.f.source(test);
        match self.f.def(test) {
            _ if !self.body.varies(test) => {}
            Def::Bin(Ne, width, a, b) => self.keep_apart(width, a, b)?,
            Def::Bin(op @ (LtU | LeU | LtS | LeS), width, a, b) => {
                self.keep_ordered(op, width, a, b).or_else(|| self.keep_above(op, a, b))?;
            }
            _ => return None,
        }
        let first = self.first(test);
        self.require(first);
        Some(())
    }

    fn keep_apart(&mut self, width: Width, a: Value, b: Value) -> Option<()> {
        let (step_a, step_b) = (self.step(a, width.mask())?, self.step(b, width.mask())?);
        let step = self.f.bin(Sub, W64, step_a, step_b);
        let ((falls, size), a, b) =
            (self.direction(step, width.mask()), self.first(a), self.first(b));
        let gap = if falls { self.f.bin(Sub, width, a, b) } else { self.f.bin(Sub, width, b, a) };
        let room = self.f.bin_constant(Sub, width, gap, 1);
        self.limit(room, size);
        Some(())
    }

    fn keep_ordered(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Option<()> {
        let mask = width.mask();
        let (step_a, step_b) = (self.step(a, mask)?, self.step(b, mask)?);
        let ((a_falls, size_a), (b_falls, size_b)) =
            (self.direction(step_a, mask), self.direction(step_b, mask));
        // How fast the gap can close. A side that moves away is taken to stand still.
        let [rise, fall] = [(!a_falls, size_a), (b_falls, size_b)]
            .map(|(closes, size)| if closes { size } else { self.f.constant(0) });
        self.f.bits(rise).checked_add(self.f.bits(fall))?;
        let (a, b) = (self.first(a), self.first(b));
        let gap = self.f.bin(Sub, width, b, a);
        let room = self.f.bin_constant(Sub, width, gap, matches!(op, LtU | LtS).into());
        let closing = self.f.bin(Add, W64, rise, fall);
        self.limit(room, closing);
        let bias = if matches!(op, LtS | LeS) { mask / 2 + 1 } else { 0 };
        for (moves_away, first, step) in [(a_falls, a, step_a), (!b_falls, b, step_b)] {
            if moves_away {
                let raised = self.f.bin_constant(Xor, width, first, bias);
                self.without_wrapping(raised, step, mask);
            }
        }
        Some(())
    }

    /// `least <= param`, for a parameter that falls unevenly, as the fuel does.
    fn keep_above(&mut self, op: BinOp, least: Value, param: Value) -> Option<()> {
        let param = *self.body.params.iter().find(|p| p.value == param && op == LeU)?;
        let [_, fall] = self.fall(param.next, param.value).filter(|fall| fall[0] >= 0)?;
        if self.body.varies(least) {
            return None;
        }
        let (room, size) = (self.f.bin(Sub, W64, param.first, least), self.f.constant(fall as u64));
        self.limit(room, size);
        self.f.note(Rule::UnevenFuel);
        self.is_uneven = true;
        Some(())
    }

    /// The number of the last round that is sure to pass, counting from 0, and the flag without
    /// which no round is. Both are made in the block before the loop.
    pub fn last(&mut self) -> Option<(Value, Value)> {
        let (f, mut last) = (&mut *self.f, None);
        for (size, rooms) in &self.limits {
            let (mut size, room) = (*size, rooms.iter().copied().reduce(|a, b| least(f, a, b))?);
            if f.as_constant(size).is_none() {
                let is_zero = f.bin_constant(Eq, W64, size, 0);
                size = f.bin(Or, W64, size, is_zero);
                f.note(Rule::VariableStep);
            }
            let rounds = f.divide(self.body.entry, DivU, W64, [room, size]);
            last = Some(last.map_or(rounds, |others| least(f, others, rounds)));
        }
        let all = self.required.iter().fold(f.constant(1), |all, &flag| f.bin(And, W32, all, flag));
        last.map(|last| (last, all))
    }
}

fn least(f: &mut Function, a: Value, b: Value) -> Value {
    let (a, b) = if f.as_constant(a).is_some() { (b, a) } else { (a, b) };
    let is_less = f.bin(LeU, W64, a, b);
    f.select(is_less, a, b)
}
