//! Runs most rounds of a counted loop in a copy that has no guards, no exits and one branch.
//!
//! In an innermost loop, each guard and each way out may depend only on counters. It can
//! then be worked out beforehand how many rounds pass them all. The *fast copy* runs those rounds,
//! unrolled or on vectors, and the loop itself runs the rest:
//!
//! ```text
//!                                        n = min(99 - i, span - i) rounded down to a multiple of 4
//! top: unless i <= span exit             fast: store [p], [p + 1], [p + 2], [p + 3]; n -= 4 ...
//!      store [i]; i += 1; i < 100   =>   top: as before
//! ```
//!
//! A loop that only reads may also have a way out that depends on what it reads. Its copy *scans* for
//! the round that takes it.
//!
//! Invariant: the loop itself runs at least one whole round after the copy. So traps and fuel stay
//! exact, a wrong guess costs nothing but speed, and the copy can leave out each store to a fixed
//! address and each value that only an exit would reveal: that round makes them again.

mod copy;
mod flatten;
mod reuse;
mod rounds;
mod vector;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{self, Predecessors};
use super::{Address, BlockId, Def, Effect, End, Function, Rule, Value};

/// The most values that a body may be made of. A longer one has little to gain.
const MAX_VALUES: usize = 160;

/// A parameter of a loop's header.
#[derive(Clone, Copy)]
struct Param {
    value: Value,
    /// What it is in the first round, and in the one after this.
    first: Value,
    next: Value,
    /// Whether anything but an exit reads it.
    is_read: bool,
}

/// A loop, with its body as one straight round.
struct Loop {
    /// The block that jumps to the header from outside.
    entry: BlockId,
    params: Vec<Param>,
    /// In order, all but its guards.
    effects: Vec<Effect>,
    /// The flags that are 1 in a round that goes on to the next.
    conditions: Vec<Value>,
    /// The values that may differ from round to round.
    varying: FxHashSet<Value>,
    /// For each parameter of a block where arms meet, the select that takes its place.
    choices: FxHashMap<Value, Value>,
    /// The branches with both arms in the loop, and those of them that nearly always go one way.
    branches: u32,
    biased_branches: u32,
    /// The rules that have made its round straight, which count as used if it gets a copy.
    rules: Vec<Rule>,
    /// About how many rounds it has made each time, by the profile.
    expected_rounds: u32,
}

impl Loop {
    fn at(f: &mut Function, predecessors: &[Predecessors], header: usize) -> Option<Self> {
        let (&entry, latches) = predecessors[header].split_first()?;
        if header <= entry || header > *latches.first()? {
            return None;
        }
        let End::Jump(_, firsts) = &f.blocks[entry].end else { return None };
        let params = f.blocks[header].params.iter().zip(firsts);
        let params =
            params.map(|(&value, &first)| Param { value, first, next: value, is_read: false });
        let mut found = Self {
            entry: BlockId(entry as u32),
            params: params.collect(),
            effects: Vec::new(),
            conditions: Vec::new(),
            varying: FxHashSet::default(),
            choices: FxHashMap::default(),
            branches: 0,
            biased_branches: 0,
            rules: Vec::new(),
            expected_rounds: u32::MAX,
        };
        found.flatten(f, predecessors, header)?;
        let mut read: Vec<Value> = found.params.iter().map(|param| param.next).collect();
        read.extend(found.effects.iter().flat_map(Effect::operands));
        read.extend(&found.conditions);
        found.find_varying(f, read)?;
        Some(found)
    }

    /// Finds which of the values that `read` are made of can vary, unless there are too many.
    fn find_varying(&mut self, f: &Function, mut read: Vec<Value>) -> Option<()> {
        // Nothing older than the parameters can depend on them.
        let oldest = self.params.iter().map(|param| param.value).min()?;
        let mut seen = FxHashSet::default();
        while let Some(value) = read.pop() {
            if value >= oldest && f.as_constant(value).is_none() && seen.insert(value) {
                read.extend(self.sources(f, value));
            }
            if seen.len() > MAX_VALUES * if f.checked { 4 } else { 1 } {
                return None;
            }
        }
        self.params.iter_mut().for_each(|param| param.is_read = seen.contains(&param.value));
        self.varying.extend(self.params.iter().map(|param| param.value));
        self.varying.extend(self.choices.keys());
        self.varying.extend(self.effects.iter().flat_map(Effect::results));
        let mut seen: Vec<Value> = seen.into_iter().collect();
        seen.sort_unstable();
        for value in seen {
            if f.def(value).mentions().any(|operand| self.varies(operand)) {
                self.varying.insert(value);
            }
        }
        Some(())
    }

    /// The values that a round makes a value from.
    fn sources(&self, f: &Function, value: Value) -> impl Iterator<Item = Value> + use<> {
        f.def(value).mentions().chain(self.choices.get(&value).copied())
    }

    fn varies(&self, value: Value) -> bool {
        self.varying.contains(&value)
    }

    fn is_fixed(&self, at: Address) -> bool {
        at.index.is_none_or(|index| !self.varies(index))
    }

    /// Whether a flag is 1 in a round that passes every condition, if that settles it.
    fn known_flag(&self, f: &mut Function, flag: Value) -> Option<bool> {
        let is_flag = f.bits(flag) == 1 && self.varies(flag);
        let opposite = is_flag.then(|| f.not(flag))?;
        self.conditions
            .iter()
            .find(|&&test| test == flag || test == opposite)
            .map(|&test| test == flag)
    }

    /// A value that such a round chooses in place of `value`, or else `value`.
    fn resolve(&self, f: &mut Function, value: Value) -> Value {
        match f.def(value) {
            Def::Copy(source) => self.resolve(f, source),
            Def::Pinned if let Some(&choice) = self.choices.get(&value) => self.resolve(f, choice),
            Def::Select(test, a, b) if let Some(holds) = self.known_flag(f, test) => {
                self.resolve(f, if holds { a } else { b })
            }
            _ => value,
        }
    }

    /// Whether an effect is a store that can wait for the round after the fast copy.
    fn can_wait(&self, effect: &Effect) -> bool {
        matches!(*effect, Effect::Store { at, .. } if self.is_fixed(at))
            && !self.effects.iter().any(|load| load.may_read(effect))
    }

    /// The effects that the fast copy needs in order to make its stores and `results`, and how many
    /// operations they come to.
    fn needed(&self, f: &Function, mut results: Vec<Value>) -> (Vec<Effect>, usize) {
        let (mut effects, mut needed) = (Vec::new(), FxHashSet::default());
        let mut mark = |pending: &mut Vec<Value>, result: Option<Value>| {
            while let Some(value) = pending.pop() {
                if self.varies(value) && needed.insert(value) {
                    pending.extend(self.sources(f, value));
                }
            }
            (result.is_some_and(|result| needed.contains(&result)), needed.len())
        };
        for effect in self.effects.iter().rev() {
            let is_needed = match effect {
                Effect::Store { .. } => !self.can_wait(effect),
                _ => mark(&mut results, effect.only_result()).0,
            };
            if is_needed {
                results.extend(effect.operands());
                effects.push(effect.clone());
            }
        }
        effects.reverse();
        let calls = effects.iter().filter(|e| matches!(e, Effect::Helper { .. })).count();
        let size = mark(&mut results, None).1 + calls * MAX_VALUES;
        (effects, size)
    }
}

impl Function {
    /// Gives each counted loop a fast copy, and says whether any has got one.
    pub(super) fn copy_counted_loops(&mut self) -> bool {
        let predecessors = flow::predecessors(self);
        let mut order = Vec::with_capacity(self.blocks.len());
        for header in 0..predecessors.len() {
            let added = self.blocks.len();
            if let Some(found) = Loop::at(self, &predecessors, header) {
                copy::add(self, &found, BlockId(header as u32));
            }
            order.extend((added..self.blocks.len()).chain([header]));
        }
        let changed = order.len() > predecessors.len();
        if changed {
            self.reorder(&order);
        }
        changed
    }

    /// Puts the blocks in a new order.
    fn reorder(&mut self, order: &[usize]) {
        let mut new = vec![BlockId(0); order.len()];
        order.iter().zip(0..).for_each(|(&old, position)| new[old] = BlockId(position));
        let mut blocks: Vec<_> = self.blocks.drain(..).zip(&new).collect();
        blocks.sort_by_key(|(_, id)| id.0);
        for (mut block, _) in blocks {
            let renumber = |id: &mut BlockId| *id = new[id.index()];
            match &mut block.end {
                End::Jump(to, _) => renumber(to),
                End::Branch(_, first, second) => [first, second].into_iter().for_each(renumber),
                End::Switch(_, cases, default) => {
                    cases.iter_mut().map(|case| &mut case.1).chain([default]).for_each(renumber);
                }
                End::Open | End::Exit(_) | End::Return(_) => {}
            }
            self.blocks.push(block);
        }
    }
}
