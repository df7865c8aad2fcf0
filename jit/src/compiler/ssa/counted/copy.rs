//! Builds the fast copy of a loop, and the blocks that lead into it and out of it.
//!
//! An address that has a step becomes a pointer of its own, which the unrolled rounds share:
//!
//! ```text
//! load [(k * 100 + j) * 4]   =>   load [p]; load [p + 400]; ...; p += 1600
//! ```

use bootlace_runtime::ir::BinOp::*;
use bootlace_runtime::ir::Width::{self, W8, W16, W32, W64};
use rustc_hash::FxHashMap;

use super::reuse;
use super::rounds::Rounds;
use super::vector::Vectors;
use super::{Loop, Param};
use crate::compiler::ssa::{Address, BlockId, Def, Effect, End, Function, Rule, Value};

/// The operations that the unrolled rounds may come to, and the most rounds.
const UNROLLED_SIZE: usize = 64;
const MAX_UNROLL: u64 = 4;
/// A scan leaves up to a vector's rounds to the loop itself, so it pays only if it is this long.
const LONG_SCAN: u32 = 40;
/// How many operations deep a needless mask is looked for.
const MASK_DEPTH: u32 = 3;

/// Makes the values of one round of a loop again, from other values for its parameters.
pub struct Copier<'a> {
    body: &'a Loop,
    block: BlockId,
    copies: FxHashMap<Value, Value>,
}

impl<'a> Copier<'a> {
    pub fn new(
        body: &'a Loop,
        block: BlockId,
        params: impl Iterator<Item = (Value, Value)>,
    ) -> Self {
        Self { body, block, copies: params.collect() }
    }

    pub fn copy(&mut self, f: &mut Function, value: Value) -> Value {
        let value = self.body.resolve(f, value);
        if !self.body.varies(value) {
            return value;
        }
        if let Some(&copy) = self.copies.get(&value) {
            return copy;
        }
        let copy = match f.def(value) {
            _ if let Some((sum, mask)) = f.masked(value)
                && let Some(low) = [W8, W16].into_iter().find(|low| low.mask() == mask) =>
            {
                let sum = self.copy_low(f, sum, low, MASK_DEPTH);
                f.mask(sum, mask)
            }
            Def::Bin(op, width, a, b) => {
                let [a, b] = [a, b].map(|operand| self.copy(f, operand));
                f.bin(op, width, a, b)
            }
            Def::Select(test, a, b) => {
                let [test, a, b] = [test, a, b].map(|operand| self.copy(f, operand));
                f.select(test, a, b)
            }
            Def::Division(op, width, [a, b], result) => {
                let [a, b, result] = [a, b, result].map(|operand| self.copy(f, operand));
                f.division(op, width, [a, b], result)
            }
            Def::Float(op, a, b) => {
                let [a, b] = [a, b].map(|operand| self.copy(f, operand));
                f.float(self.block, op, a, b)
            }
            def => unreachable!("v{} has no copy: {def:?}", value.0),
        };
        self.copies.insert(value, copy);
        copy
    }

    /// A value whose `low` bits are those of the copy. It does without the masks that earlier rounds
    /// have put on a narrow sum, which would lengthen the chain from round to round.
    fn copy_low(&mut self, f: &mut Function, value: Value, low: Width, depth: u32) -> Value {
        let value = self.body.resolve(f, value);
        match f.def(value) {
            Def::Bin(op @ (Add | Sub | Mul), width, a, b)
                if low < W32 && depth > 0 && self.body.varies(value) =>
            {
                let [a, b] = [a, b].map(|operand| self.copy_low(f, operand, low, depth - 1));
                f.bin(op, width, a, b)
            }
            _ => {
                let copy = self.copy(f, value);
                if self.body.varies(value) { f.unmasked(copy, low) } else { copy }
            }
        }
    }

    /// Repeats an effect. An access goes to `walking`, if that is given.
    fn effect(&mut self, f: &mut Function, effect: &Effect, walking: Option<Address>) {
        let mut effect = effect.clone();
        let mut copy = |value: &mut Value| *value = self.copy(f, *value);
        match &mut effect {
            Effect::Load { at, .. } | Effect::Store { at, .. } => match walking {
                Some(walking) => *at = walking,
                None => at.index.iter_mut().for_each(&mut copy),
            },
            Effect::Divide { a, b, .. } => [a, b].into_iter().for_each(&mut copy),
            Effect::Helper { args, .. } => args.iter_mut().for_each(&mut copy),
            _ => unreachable!("a counted loop has no such effect"),
        }
        match &mut effect {
            Effect::Store { value, width, .. } => {
                *value = self.copy_low(f, *value, *width, MASK_DEPTH)
            }
            Effect::Load { dst, .. } | Effect::Divide { dst, .. } | Effect::Helper { dst, .. } => {
                let new = f.pinned_like(*dst);
                self.copies.insert(std::mem::replace(dst, new), new);
            }
            _ => {}
        }
        f.block_mut(self.block).effects.push(effect);
    }

    /// Lets the result of a load that has been repeated be `known`, which leaves the load unused.
    fn replace(&mut self, f: &mut Function, dst: Value, known: Value) {
        let loaded = self.copies.insert(dst, known).expect("the load has been repeated");
        f.check(self.block, |f| f.bin(Eq, loaded, known));
    }
}

/// An access whose address has a step.
#[derive(Clone, Copy)]
pub struct Walk {
    /// The offset in the first round is `start + offset`.
    pub start: Value,
    pub offset: i64,
    /// The bytes from one round to the next.
    pub stride: Value,
}

impl Walk {
    fn of(rounds: &mut Rounds<'_>, at: Address) -> Option<Self> {
        let (step, first) = (rounds.step(at.index?, u64::MAX)?, rounds.first(at.index?));
        let f = &mut *rounds.f;
        let [first, stride] = [first, step].map(|x| f.bin_constant(Shl, W64, x, at.shift.into()));
        let (start, plus) = match f.as_constant(first) {
            Some(constant) => (f.constant(0), constant),
            None => f.split_constant(first, W64),
        };
        Some(Self { start, offset: at.offset.wrapping_add(plus as i64), stride })
    }

    /// Where an access that walks like this goes in the first round.
    fn first_at(self, at: Address) -> Address {
        Address { index: Some(self.start), shift: 0, offset: self.offset, ..at }
    }

    pub fn first(self, f: &mut Function) -> Value {
        f.bin_constant(Add, W64, self.start, self.offset as u64)
    }
}

/// What the fast copy has to do in each round.
pub struct Plan<'a> {
    pub body: &'a Loop,
    pub counters: Vec<(Param, Value)>,
    /// The other parameters that the round after the copy reads.
    pub carried: Vec<Param>,
    pub effects: Vec<(Effect, Option<Walk>)>,
    /// The conditions that cannot be counted beforehand, which the copy has to test.
    pub scanned: Vec<Value>,
}

/// The one block of the fast copy.
pub struct Fast {
    pub block: BlockId,
    /// For each parameter, what it starts as and what it becomes.
    firsts: Vec<Value>,
    nexts: Vec<Value>,
    /// The parameter for each start and stride.
    pointers: Vec<((Value, Value), Value)>,
    /// The parameter for each counter.
    counters: Vec<Value>,
    /// The rounds that it runs each time round.
    pub unroll: u64,
}

impl Fast {
    /// Adds a parameter, which stays as it is until `advance` says otherwise.
    pub fn param(&mut self, f: &mut Function, like: Value, first: Value) -> Value {
        let param = f.pinned_like(like);
        f.block_mut(self.block).params.push(param);
        self.firsts.push(first);
        self.nexts.push(param);
        param
    }

    pub fn advance(&mut self, f: &Function, param: Value, next: Value) {
        let position = f.block(self.block).params.iter().position(|&other| other == param);
        self.nexts[position.expect("it is a parameter")] = next;
    }

    /// Whether `count` rounds are not yet over, if a pointer can tell that in place of a counter.
    fn is_short_of(&self, f: &mut Function, count: Value) -> Option<Value> {
        let moves = |stride| f.as_constant(stride).is_some_and(|stride| stride != 0);
        let &((start, stride), pointer) = self.pointers.iter().find(|(key, _)| moves(key.1))?;
        let position = f.block(self.block).params.iter().position(|&param| param == pointer)?;
        let distance = f.bin(Mul, W64, count, stride);
        let end = f.bin(Add, W64, start, distance);
        Some(f.plain_bin(Ne, W64, self.nexts[position], end))
    }

    /// Where an access goes in one of the unrolled rounds.
    pub fn address(&mut self, f: &mut Function, at: Address, walk: Walk, round: u64) -> Address {
        let key = (walk.start, walk.stride);
        let known = self.pointers.iter().find(|pointer| pointer.0 == key).map(|pointer| pointer.1);
        let after = |f: &mut Function, pointer, rounds: u64| match f.as_constant(walk.stride) {
            Some(stride) => f.bin_constant(Add, W64, pointer, stride.wrapping_mul(rounds)),
            None => (0..rounds).fold(pointer, |pointer, _| f.bin(Add, W64, pointer, walk.stride)),
        };
        let pointer = known.unwrap_or_else(|| {
            let word = f.constant(u64::MAX);
            let pointer = self.param(f, word, walk.start);
            let next = after(f, pointer, self.unroll);
            self.advance(f, pointer, next);
            self.pointers.push((key, pointer));
            pointer
        });
        let moved = after(f, pointer, round);
        let (index, plus) = f.split_constant(moved, W64);
        Address {
            index: Some(index),
            shift: 0,
            offset: walk.offset.wrapping_add(plus as i64),
            ..at
        }
    }
}

/// A counter's value so many rounds after it was `from`.
fn counted(f: &mut Function, (param, step): (Param, Value), from: Value, rounds: Value) -> Value {
    let width = f.width(param.value);
    let distance = f.bin(Mul, width, step, rounds);
    let sum = f.bin(Add, width, from, distance);
    f.mask(sum, f.bits(param.value))
}

impl<'a> Plan<'a> {
    /// A copier for one of the unrolled rounds, in which the carried parameters are `carried`.
    fn round(&self, f: &mut Function, fast: &Fast, round: u64, carried: &[Value]) -> Copier<'a> {
        let round = f.constant(round);
        let counters = self.counters.iter().zip(&fast.counters);
        let counters = counters.map(|(&c, &now)| (c.0.value, counted(f, c, now, round)));
        let carried = self.carried.iter().zip(carried).map(|(param, &now)| (param.value, now));
        Copier::new(self.body, fast.block, counters.chain(carried))
    }

    /// In checked mode, tests that a round passes every condition and that its pointers are right.
    fn check(&self, f: &mut Function, fast: &mut Fast, round: u64, carried: &[Value]) {
        if !f.checked {
            return;
        }
        let mut copier = self.round(f, fast, round, carried);
        for &test in self.body.conditions.iter().filter(|test| !self.scanned.contains(test)) {
            let test = copier.copy(f, test);
            f.check(fast.block, |_| test);
        }
        for (at, walk) in self.effects.iter().filter_map(|(e, walk)| e.address().zip(*walk)) {
            let meant = Address { index: at.index.map(|index| copier.copy(f, index)), ..at };
            let used = fast.address(f, at, walk, round);
            f.check(fast.block, |f| {
                let (meant, used) = (f.offset(meant), f.offset(used));
                f.bin(Eq, meant, used)
            });
        }
    }

    /// In checked mode, tests that the round at which a scan hands over passes what it has scanned.
    fn check_scan(&self, f: &mut Function, block: BlockId, round: Value, passed: Value) {
        if !f.checked {
            return;
        }
        let counters = self.counters.iter().map(|&c| (c.0.value, counted(f, c, c.0.first, round)));
        let mut copier = Copier::new(self.body, block, counters);
        self.effects.iter().for_each(|(effect, _)| copier.effect(f, effect, None));
        for &test in &self.scanned {
            let test = copier.copy(f, test);
            f.check(block, |f| {
                let is_first = f.bin_constant(Eq, passed, 0);
                f.bin(Or, is_first, test)
            });
        }
    }

    /// Fills the copy with one round after another, and gives the carried values after them. What the
    /// first round would take from an earlier one is loaded in the block `before`.
    fn unroll(&self, f: &mut Function, fast: &mut Fast, before: BlockId) -> Vec<Value> {
        let params: Vec<Value> =
            self.carried.iter().map(|p| fast.param(f, p.value, p.first)).collect();
        let source = |position| reuse::source(f, self.body, &self.effects, position);
        let sources: Vec<_> = (0..self.effects.len()).map(source).collect();
        // By position, the value that each store has stored last.
        let (mut stored, mut reused) = (vec![None; sources.len()], Vec::new());
        for ((effect, walk), source) in self.effects.iter().zip(&sources) {
            if let (&Effect::Load { dst, width, at }, Some(source)) = (effect, source)
                && source.is_earlier
                && stored[source.store].is_none()
            {
                let (first, at) = (f.pinned_like(dst), walk.map_or(at, |walk| walk.first_at(at)));
                f.block_mut(before).effects.push(Effect::Load { dst: first, width, at });
                let param = fast.param(f, dst, first);
                stored[source.store] = Some(param);
                reused.push((source.store, param));
                f.note(Rule::CarriedStore);
            }
        }
        let mut carried = params.clone();
        for round in 0..fast.unroll {
            self.check(f, fast, round, &carried);
            let mut copier = self.round(f, fast, round, &carried);
            for (position, (effect, walk)) in self.effects.iter().enumerate() {
                let walking = effect.address().zip(*walk);
                let walking = walking.map(|(at, walk)| fast.address(f, at, walk, round));
                copier.effect(f, effect, walking);
                match (effect, sources[position].and_then(|source| stored[source.store])) {
                    (&Effect::Load { dst, .. }, Some(known)) => copier.replace(f, dst, known),
                    (&Effect::Store { value, width, .. }, _) => {
                        let value = copier.copy_low(f, value, width, MASK_DEPTH);
                        stored[position] = Some(f.truncate(value, width));
                    }
                    _ => {}
                }
            }
            carried = self.carried.iter().map(|param| copier.copy(f, param.next)).collect();
        }
        params.iter().zip(&carried).for_each(|(&param, &next)| fast.advance(f, param, next));
        for (store, param) in reused {
            fast.advance(f, param, stored[store].expect("each round makes every store"));
        }
        carried
    }
}

/// Adds the blocks of a fast copy, in order. Gives `None` if the loop can have none.
pub fn add(f: &mut Function, body: &Loop, header: BlockId) -> Option<()> {
    let mut rounds = Rounds::new(f, body);
    let is_counted = |test: &Value| rounds.hold(*test).is_some();
    let (_, scanned): (Vec<Value>, Vec<Value>) =
        body.conditions.iter().copied().partition(is_counted);
    if !scanned.is_empty() && body.expected_rounds < LONG_SCAN && !rounds.f.checked {
        return None;
    }
    let counters = rounds.counters.clone();
    let is_counter = |param: &Param| counters.iter().any(|counter| counter.0.value == param.value);
    let carried: Vec<Param> =
        body.params.iter().copied().filter(|p| p.is_read && !is_counter(p)).collect();
    let results = carried.iter().map(|param| param.next).chain(scanned.iter().copied());
    let (effects, size) = body.needed(rounds.f, results.collect());
    let walk = |effect: Effect| {
        let walk = effect
            .address()
            .filter(|&at| !body.is_fixed(at))
            .and_then(|at| Walk::of(&mut rounds, at));
        (effect, walk)
    };
    let effects = effects.into_iter().map(walk).collect();
    let plan = Plan { body, counters, carried, effects, scanned };
    let vectors = Vectors::plan(&mut rounds, &plan);
    // Without vectors, running both arms pays only where some branch is hard to predict.
    let keeps_branches =
        body.branches > 0 && !rounds.f.checked && body.biased_branches == body.branches;
    let unroll = match &vectors {
        Some(vectors) => vectors.rounds(),
        None if size > UNROLLED_SIZE || !plan.scanned.is_empty() || keeps_branches => return None,
        None => 1 << MAX_UNROLL.min((UNROLLED_SIZE / size.max(1)) as u64).ilog2(),
    };
    let (last, is_safe) = rounds.last()?;
    let count = f.mask(last, !(unroll - 1));
    let some = f.test(count);
    let enters = f.bin(And, W32, is_safe, some);
    // A division that `last` has added is unused then, and does no harm.
    (f.as_constant(enters) != Some(0)).then_some(())?;

    let cold = f.block(body.entry).cold;
    let [before, block, latch, done, skip, join] = [(); 6].map(|()| f.new_block(cold));
    let (firsts, nexts, pointers, counters) = Default::default();
    let mut fast = Fast { block, firsts, nexts, pointers, counters, unroll };
    let width = f.width(count);
    let (like, each) = (f.constant(width.mask()), f.constant(unroll));
    let left = fast.param(f, like, count);
    let fewer = f.bin(Sub, width, left, each);
    fast.advance(f, left, fewer);
    for &counter in &plan.counters {
        let param = fast.param(f, counter.0.value, counter.0.first);
        let next = counted(f, counter, param, each);
        fast.advance(f, param, next);
        fast.counters.push(param);
    }
    let (carried, passes) = match vectors {
        Some(vectors) => {
            [0, unroll - 1, unroll]
                .into_iter()
                .for_each(|round| plan.check(f, &mut fast, round, &[]));
            vectors.build(f, &plan, &mut fast)
        }
        None => {
            let carried = plan.unroll(f, &mut fast, before);
            plan.check(f, &mut fast, unroll, &carried);
            (carried, None)
        }
    };
    let zero = f.constant(0);
    let short = fast.is_short_of(f, count).filter(|_| passes.is_none());
    let (mut goes_on, mut made) =
        (short.unwrap_or_else(|| f.plain_bin(Ne, width, fewer, zero)), count);
    if let Some(passes) = passes {
        // The loop itself starts at the last round that is known to pass.
        goes_on = f.bin(And, W32, goes_on, passes);
        let untested = f.select(passes, zero, left);
        let passed = f.bin(Sub, width, count, untested);
        let back = f.test(passed);
        made = f.bin(Sub, width, passed, back);
        plan.check_scan(f, done, made, passed);
    }

    let (mut after, mut skipped, mut args) = (Vec::new(), Vec::new(), Vec::new());
    for param in &body.params {
        let counter = plan.counters.iter().find(|counter| counter.0.value == param.value);
        let position = plan.carried.iter().position(|other| other.value == param.value);
        let counter = counter.map(|&counter| counted(f, counter, param.first, made));
        args.push(match counter.or(position.map(|position| carried[position])) {
            Some(value) => {
                after.push(value);
                skipped.push(param.first);
                let joined = f.pinned_like(param.value);
                f.block_mut(join).params.push(joined);
                joined
            }
            None => {
                f.note(Rule::ValueLeftOut);
                param.first
            }
        });
    }
    let (entering, skipping) = match f.as_constant(enters) {
        Some(_) => (End::Jump(before, Vec::new()), End::Open),
        None => (End::Branch(enters, before, skip), End::Jump(join, skipped)),
    };
    for (id, end) in [
        (body.entry, entering),
        (before, End::Jump(block, fast.firsts)),
        (block, End::Branch(goes_on, latch, done)),
        (latch, End::Jump(block, fast.nexts)),
        (done, End::Jump(join, after)),
        (skip, skipping),
        (join, End::Jump(header, args)),
    ] {
        f.block_mut(id).end = end;
    }
    if body.effects.iter().any(|effect| body.can_wait(effect)) {
        f.note(Rule::StoreLeftOut);
    }
    if body.branches > 0 {
        f.note(Rule::FlatRound);
    }
    body.rules.iter().for_each(|&rule| f.note(rule));
    f.note(Rule::FastCopy);
    Some(())
}
