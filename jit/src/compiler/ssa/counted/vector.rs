//! Runs the rounds of a fast copy side by side, in the lanes of 128-bit vectors.
//!
//! Invariant: each lane holds the low bits of the value that its round would have. That is enough
//! for sums, products and bitwise operations. Any other operation needs operands that fit a lane.
//!
//! ```text
//! v = load [p]; store [q], v + 1; sum += v   =>   the same on four lanes, then sum += each lane
//! ```
//!
//! No access may run ahead of one that it depends on. Where that is not known while compiling, it
//! is tested before the loop, like everything else.

use bootlace_runtime::ir::BinOp::{self, *};
use bootlace_runtime::ir::FloatOp;
use bootlace_runtime::ir::Width::{self, W8, W16, W32, W64};
use rustc_hash::FxHashMap;

use super::copy::{Fast, Plan, Walk};
use super::rounds::Rounds;
use super::{Loop, Param};
use crate::compiler::ssa::{Def, Effect, Function, Kind, Rule, Value, VectorOp};

const BYTES: u64 = 16;
/// The vectors that a copy works on each time round, unless it scans or the loop is short.
const UNROLL: u64 = 2;
/// A loop is short if it fills fewer vectors than this. Its last rounds, which the copy leaves to it,
/// then cost more than unrolling saves.
const LONG: u64 = 32;
/// The most terms that a reduction may have.
const MAX_TERMS: usize = 8;

/// A parameter that each round combines with some terms, in an order that does not matter.
struct Reduction {
    /// What joins the lanes in the end.
    op: BinOp,
    terms: Vec<Term>,
}

struct Term {
    op: BinOp,
    value: Value,
    /// The flags that choose the rounds in which it counts, each with the value that it must have.
    only_if: Vec<(Value, bool)>,
}

/// A plan that vectors can carry out.
pub struct Vectors {
    lane: Width,
    /// Whether the addresses go down, so that the first lane has the last round.
    falls: bool,
    /// By carried parameter.
    reductions: Vec<Reduction>,
    unroll: u64,
}

/// Turns the values of some rounds into vectors.
struct Lanes<'a> {
    f: &'a mut Function,
    body: &'a Loop,
    lane: Width,
    made: FxHashMap<Value, Value>,
}

impl Reduction {
    fn of(f: &mut Function, body: &Loop, param: Param) -> Option<Self> {
        let mut terms = Vec::new();
        Self::gather(f, body, param.value, param.next, &mut terms)?;
        let joining = |op| if op == Sub { Add } else { op };
        let op = joining(terms.first()?.op);
        terms.iter().all(|term| joining(term.op) == op).then_some(Self { op, terms })
    }

    /// Adds to `terms` what turns the parameter into `value`.
    fn gather(
        f: &mut Function,
        body: &Loop,
        param: Value,
        value: Value,
        terms: &mut Vec<Term>,
    ) -> Option<()> {
        let (value, mask) = (body.resolve(f, value), f.bits(param));
        match f.def(value) {
            _ if value == param => Some(()),
            _ if value < param || !body.varies(value) => None,
            _ if let Some((inner, _)) = f.masked(value).filter(|masked| masked.1 == mask) => {
                Self::gather(f, body, param, inner, terms)
            }
            Def::Bin(op @ (Add | Sub | And | Or | Xor), width, a, b) if mask <= width.mask() => {
                let orders = [(a, b), (b, a)].into_iter().take(if op == Sub { 1 } else { 2 });
                let (rest, term) =
                    orders.into_iter().find(|order| Self::leads_to(f, body, order.0, param, 6))?;
                terms.push(Term { op, value: term, only_if: Vec::new() });
                Self::gather(f, body, param, rest, terms)
            }
            Def::Select(test, a, b) if terms.len() < MAX_TERMS => {
                [(a, true), (b, false)].into_iter().try_for_each(|(arm, holds)| {
                    let start = terms.len();
                    Self::gather(f, body, param, arm, terms)?;
                    terms[start..].iter_mut().for_each(|term| term.only_if.push((test, holds)));
                    Some(())
                })
            }
            _ => None,
        }
    }

    fn leads_to(f: &Function, body: &Loop, value: Value, param: Value, depth: u32) -> bool {
        let deeper = |source| Self::leads_to(f, body, source, param, depth - 1);
        value == param || (value > param && depth > 0 && body.sources(f, value).any(deeper))
    }
}

impl Lanes<'_> {
    fn operation(&mut self, op: BinOp, a: Value, b: Value) -> Value {
        self.f.vector(VectorOp::Integer(op), self.lane, a, b)
    }

    fn splat(&mut self, value: Value) -> Value {
        self.f.vector(VectorOp::Splat, self.lane, value, value)
    }

    fn of(&mut self, value: Value) -> Option<Value> {
        let value = self.body.resolve(self.f, value);
        if !self.body.varies(value) {
            return Some(self.splat(value));
        }
        if let Some(&vector) = self.made.get(&value) {
            return Some(vector);
        }
        let vector = self.make(value)?;
        self.made.insert(value, vector);
        Some(vector)
    }

    fn make(&mut self, value: Value) -> Option<Value> {
        use FloatOp as F;
        let lane = self.lane;
        Some(match self.f.def(value) {
            Def::Division(.., result) => self.of(result)?,
            Def::Bin(op, ..) if op.compares() => {
                let (mask, by) = (self.mask(value)?, self.f.constant(1));
                let one = self.splat(by);
                self.operation(And, mask, one)
            }
            Def::Bin(And, _, a, _) if self.f.unmasked(value, lane) == a => self.of(a)?,
            Def::Bin(op, width, a, b) => {
                let is_short = self.f.as_constant(b).is_some_and(|by| by < lane.bits().into());
                let b = match op {
                    And | Or | Xor => self.of(b)?,
                    Add | Sub if width >= lane => self.of(b)?,
                    Mul if matches!(lane, W16 | W32) => self.of(b)?,
                    Shl if is_short && width >= lane => b,
                    ShrU if is_short && self.f.bits(a) <= lane.mask() => b,
                    ShrS if is_short && width == lane => b,
                    _ => return None,
                };
                let a = self.of(a)?;
                self.operation(op, a, b)
            }
            Def::Select(test, a, b) => {
                let (mask, a, b) = (self.mask(test)?, self.of(a)?, self.of(b)?);
                let differences = self.operation(Xor, a, b);
                let chosen = self.operation(And, differences, mask);
                self.operation(Xor, chosen, b)
            }
            Def::Float(
                op @ (F::Add | F::Sub | F::Mul | F::Div | F::Sqrt | F::Neg | F::Abs),
                a,
                b,
            ) if lane == W64 => {
                let (a, b) = (self.of(a)?, self.of(b)?);
                self.f.vector(VectorOp::Float(op), lane, a, b)
            }
            _ => return None,
        })
    }

    /// A reduction's term, which changes nothing in the lanes where it does not count.
    fn term(&mut self, term: &Term) -> Option<Value> {
        let mut vector = self.of(term.value)?;
        for &(flag, holds) in &term.only_if {
            let (op, wanted) = if term.op == And { (Or, !holds) } else { (And, holds) };
            let mut mask = self.mask(flag)?;
            if !wanted {
                let ones = self.f.constant(u64::MAX);
                let ones = self.splat(ones);
                mask = self.operation(Xor, mask, ones);
            }
            vector = self.operation(op, vector, mask);
        }
        Some(vector)
    }

    /// All ones only in lanes where each of some flags is 1, and in most such lanes.
    fn passing(&mut self, flags: &[Value]) -> Option<Option<Value>> {
        let mut all = None;
        for &flag in flags {
            let mask = match self.f.def(flag) {
                // Values whose low bits differ are different.
                Def::Bin(Ne, _, a, b) => {
                    let (a, b) = (self.of(a)?, self.of(b)?);
                    self.operation(Ne, a, b)
                }
                _ => self.mask(flag)?,
            };
            all = Some(all.map_or(mask, |others| self.operation(And, others, mask)));
        }
        Some(all)
    }

    /// All ones in the lanes where a flag is 1.
    fn mask(&mut self, flag: Value) -> Option<Value> {
        let (op, a, b) = match self.f.def(flag) {
            Def::Bin(op @ (LtS | LeS), width, a, b) if width == self.lane => (op, a, b),
            Def::Bin(op @ (Eq | Ne | LtU | LeU), _, a, b)
                if self.f.bits(a) | self.f.bits(b) <= self.lane.mask() =>
            {
                (op, a, b)
            }
            Def::Bin(op, ..) if op.compares() => return None,
            _ => (Sub, self.f.constant(0), flag),
        };
        let (a, b) = (self.of(a)?, self.of(b)?);
        Some(self.operation(op, a, b))
    }
}

impl Vectors {
    /// Also adds to `rounds` what keeps the accesses apart.
    pub fn plan(rounds: &mut Rounds<'_>, plan: &Plan<'_>) -> Option<Self> {
        let (f, body) = (&mut *rounds.f, plan.body);
        let stride = plan.effects.iter().find_map(|(_, walk)| f.as_constant((*walk)?.stride))?;
        let (mut widths, sign) = (Vec::new(), (stride as i64).signum());
        for (effect, walk) in &plan.effects {
            match *effect {
                Effect::Load { at, .. } if body.is_fixed(at) => {}
                Effect::Load { width, .. } | Effect::Store { width, .. }
                    if f.as_constant((*walk)?.stride)
                        == Some((width.bytes() as i64 * sign) as u64)
                        && sign != 0 =>
                {
                    widths.push(width);
                }
                _ => return None,
            }
        }
        let narrowest = *widths.iter().min().filter(|_| f.has_vectors && !rounds.is_uneven)?;
        let sums = plan.carried.iter().filter_map(|param| width_of(f, param.value));
        let lane = widths.into_iter().chain(sums).max()?;
        // Narrower elements are widened as they are loaded, which does not pay for two lanes.
        let stores = plan.effects.iter().any(|(effect, _)| matches!(effect, Effect::Store { .. }));
        if narrowest < lane && (stores || lane == W64) {
            return None;
        }
        // Some of a scan's rounds are run twice, so they must change nothing but the counters.
        let scans = !plan.scanned.is_empty();
        if scans && (stores || !plan.carried.is_empty()) {
            return None;
        }
        let reductions = plan.carried.iter().map(|&param| Reduction::of(f, body, param));
        let reductions = reductions.collect::<Option<_>>()?;
        let is_short = u64::from(body.expected_rounds) << lane.shift() < LONG * BYTES && !f.checked;
        let vectors = Self {
            lane,
            falls: sign < 0,
            reductions,
            unroll: if scans || is_short { 1 } else { UNROLL },
        };
        vectors.try_out(f, plan)?;
        vectors.keep_apart(rounds, plan)?;
        Some(vectors)
    }

    /// The rounds that the copy runs each time round.
    pub fn rounds(&self) -> u64 {
        self.unroll * (BYTES >> self.lane.shift())
    }

    /// The counters that vectors can hold, with their steps.
    fn counters(&self, f: &Function, plan: &Plan<'_>) -> Vec<(Param, u64)> {
        let wide =
            plan.counters.iter().filter(|(param, _)| f.bits(param.value) >= self.lane.mask());
        wide.filter_map(|&(param, step)| Some((param, f.as_constant(step)?))).collect()
    }

    /// Makes every vector that is needed from stand-ins for the loads and the counters.
    fn try_out(&self, f: &mut Function, plan: &Plan<'_>) -> Option<()> {
        let stand_in = f.pinned_vector(self.lane);
        let counters = self.counters(f, plan).into_iter().map(|(param, _)| param.value);
        let loads = plan.effects.iter().filter_map(|(effect, _)| effect.only_result());
        let made = counters.chain(loads).map(|value| (value, stand_in)).collect();
        let mut lanes = Lanes { f, body: plan.body, lane: self.lane, made };
        for (effect, _) in &plan.effects {
            if let Effect::Store { value, .. } = *effect {
                lanes.of(value)?;
            }
        }
        let mut terms = self.reductions.iter().flat_map(|reduction| &reduction.terms);
        terms.try_for_each(|term| lanes.term(term).map(drop))?;
        lanes.passing(&plan.scanned).map(drop)
    }

    fn keep_apart(&self, rounds: &mut Rounds<'_>, plan: &Plan<'_>) -> Option<()> {
        let f = &mut *rounds.f;
        let accesses = plan.effects.iter().filter_map(|(effect, walk)| match *effect {
            Effect::Load { at, width, .. } => Some((at, width, *walk, false)),
            Effect::Store { at, width, .. } => Some((at, width, *walk, true)),
            _ => None,
        });
        let accesses: Vec<_> = accesses.collect();
        let (mut required, mut rooms) = (Vec::new(), Vec::new());
        for (store, &(at, _, walk, _)) in accesses.iter().enumerate().filter(|(_, access)| access.3)
        {
            let written = walk?.first(f);
            for (other, &(from, width, walk, _)) in accesses.iter().enumerate() {
                if let Some(walk) = walk {
                    // The later access must not be less than a vector ahead of the earlier one.
                    let pair = [written, walk.first(f)];
                    let [earlier, later] =
                        if (store < other) != self.falls { pair } else { [pair[1], pair[0]] };
                    let ahead = f.bin(Sub, W64, later, earlier);
                    let (gap, least) = (f.bin_constant(Sub, W64, ahead, 1), f.constant(BYTES - 1));
                    required.push(f.bin(LeU, W64, least, gap));
                } else if from.may_overlap(at) {
                    // The stores must stop short of a fixed address that is loaded.
                    (!self.falls).then_some(())?;
                    let index = from.index.unwrap_or_else(|| f.constant(0));
                    let start = f.bin_constant(Shl, W64, index, from.shift.into());
                    let read = Walk { start, offset: from.offset, stride: start }.first(f);
                    let room = f.bin(Sub, W64, read, written);
                    required.push(f.bin_constant(
                        LeU,
                        W64,
                        room,
                        (width.bytes() as u64).wrapping_neg(),
                    ));
                    rooms.push(room);
                }
            }
        }
        if required.iter().any(|&flag| f.as_constant(flag) == Some(0)) {
            return None;
        }
        let stride = f.constant(self.lane.bytes() as u64);
        required.into_iter().for_each(|flag| rounds.require(flag));
        rooms.into_iter().for_each(|room| rounds.limit(room, stride));
        Some(())
    }

    /// Fills the copy, and gives the carried values after it. For a scan, also gives the flag that
    /// says that all of the latest rounds pass.
    pub fn build(
        &self,
        f: &mut Function,
        plan: &Plan<'_>,
        fast: &mut Fast,
    ) -> (Vec<Value>, Option<Value>) {
        const TRIED: &str = "it has been tried out";
        let (lane, count, counters) =
            (self.lane, BYTES >> self.lane.shift(), self.counters(f, plan));
        let mut lanes = Lanes { f, body: plan.body, lane, made: FxHashMap::default() };
        let (mut firsts, lowest) = (Vec::new(), if self.falls { count - 1 } else { 0 });
        for &(param, step) in &counters {
            let first =
                lanes.f.bin_constant(Add, lane.max(W32), param.first, step.wrapping_mul(lowest));
            let step = if self.falls { step.wrapping_neg() } else { step };
            let (first, step) = (lanes.splat(first), lanes.f.constant(step));
            let steps = lanes.f.vector(VectorOp::Steps, lane, step, step);
            firsts.push(lanes.operation(Add, first, steps));
        }
        for reduction in &self.reductions {
            let identity = lanes.f.constant(if reduction.op == And { u64::MAX } else { 0 });
            firsts.push(lanes.splat(identity));
        }
        let params: Vec<Value> =
            firsts.iter().map(|&first| fast.param(lanes.f, first, first)).collect();
        let mut now = params.clone();
        for round in (0..self.unroll).map(|vector| vector * count) {
            lanes.made =
                counters.iter().map(|(param, _)| param.value).zip(now.iter().copied()).collect();
            for (effect, walk) in &plan.effects {
                let mut effect = effect.clone();
                if let (Effect::Load { at, .. } | Effect::Store { at, .. }, Some(walk)) =
                    (&mut effect, walk)
                {
                    *at = fast.address(lanes.f, *at, *walk, round + lowest);
                }
                match &mut effect {
                    Effect::Store { value, .. } => *value = lanes.of(*value).expect(TRIED),
                    Effect::Load { dst, .. } => {
                        let new = if walk.is_some() {
                            lanes.f.pinned_vector(lane)
                        } else {
                            lanes.f.pinned_like(*dst)
                        };
                        let vector = if walk.is_some() { new } else { lanes.splat(new) };
                        lanes.made.insert(std::mem::replace(dst, new), vector);
                    }
                    _ => unreachable!("{TRIED}"),
                }
                lanes.f.block_mut(fast.block).effects.push(effect);
            }
            let (counted, sums) = now.split_at_mut(counters.len());
            for (sum, reduction) in sums.iter_mut().zip(&self.reductions) {
                for term in &reduction.terms {
                    let vector = lanes.term(term).expect(TRIED);
                    *sum = lanes.operation(term.op, *sum, vector);
                }
            }
            for (counter, &(_, step)) in counted.iter_mut().zip(&counters) {
                let step = lanes.f.constant(step.wrapping_mul(count));
                let step = lanes.splat(step);
                *counter = lanes.operation(Add, *counter, step);
            }
        }
        let passing = lanes.passing(&plan.scanned).expect(TRIED);
        let passes = passing.map(|mask| f.vector(VectorOp::All, lane, mask, mask));
        params.iter().zip(&now).for_each(|(&param, &next)| fast.advance(f, param, next));
        let mut terms = self.reductions.iter().flat_map(|reduction| &reduction.terms);
        f.note(match passes {
            Some(_) => Rule::Scan,
            None if self.reductions.is_empty() => Rule::Vectors,
            None if terms.any(|term| !term.only_if.is_empty()) => Rule::ConditionalReduction,
            None => Rule::VectorReduction,
        });
        if self.falls {
            f.note(Rule::FallingVectors);
        }
        let sums = plan.carried.iter().zip(&self.reductions).zip(&now[counters.len()..]);
        let total = |((param, reduction), &sum): ((&Param, &Reduction), &Value)| {
            let all = (0..count as u8).fold(param.first, |all, index| {
                let part = f.vector(VectorOp::Lane(index), lane, sum, sum);
                f.bin(reduction.op, lane.max(W32), all, part)
            });
            f.mask(all, f.bits(param.value))
        };
        (sums.map(total).collect(), passes)
    }
}

/// The width whose bits a parameter can set.
fn width_of(f: &Function, param: Value) -> Option<Width> {
    [W8, W16, W32, W64].into_iter().find(|width| f.bits(param) <= width.mask())
}

impl Function {
    fn vector(&mut self, op: VectorOp, lane: Width, a: Value, b: Value) -> Value {
        let def = Def::Vector(op, lane, a, b);
        let vector = match op {
            VectorOp::Lane(_) => return self.intern(def, lane.mask()),
            VectorOp::All => return self.intern(def, 1),
            _ => self.intern(def, u64::MAX),
        };
        self.set_kind(vector, Kind::Vector(lane));
        vector
    }

    fn pinned_vector(&mut self, lane: Width) -> Value {
        let vector = self.pinned(u64::MAX);
        self.set_kind(vector, Kind::Vector(lane));
        vector
    }
}
