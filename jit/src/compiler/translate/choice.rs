//! Makes branches, and turns a short diamond back into selects where its arms meet.
//!
//! Invariant: an arm that is removed has no effect but loads, and no guard, so it is safe to run
//! whichever way the branch goes:
//!
//! ```text
//! branch t, b1, b2;  b1: push 1;  b2: push 0;  join   =>   push t
//! ```

use bootlace_runtime::ir::{BinOp, Width};

use super::Translator;
use super::merge::places;
use super::path::{Held, Path};
use crate::compiler::region::{Body, NodeId};
use crate::compiler::ssa::{BlockId, Effect, End, Rule, Value};

/// What both arms together may cost: operations and selects for values that will be read.
const MAX_WORK: usize = 6;
const MAX_LOADS: usize = 4;
/// A branch that goes one way less than once in this many is well predicted, and stays.
const BIASED: u64 = 16;
/// An arm that is taken less than once in this many is moved out of line.
const COLD: u64 = 64;

#[derive(Clone, Copy)]
pub struct Fork {
    parent: BlockId,
    test: Value,
    /// The arm for a test of 0.
    otherwise: BlockId,
    /// The values from this index on were made after the branch.
    mark: usize,
    biased: bool,
}

impl Translator<'_> {
    /// Ends a path's block in a branch. The path goes on in the taken arm; returns the other.
    pub(super) fn fork(&mut self, path: &mut Path, test: Value, id: NodeId, body: &Body) -> Path {
        self.mark_computed(test);
        self.settle(path);
        let (runs, times_taken) = (u64::from(body.runs), u64::from(body.taken));
        let counts = [times_taken, runs.saturating_sub(times_taken)];
        let node = &self.nodes[id];
        let nesting = [node.successors().next(), node.successors().last()]
            .map(|to| to.map(|to| self.shape.nesting[to]));
        let was_cold = self.f.block(path.block).cold;
        let is_cold =
            |arm: usize| was_cold || (nesting[0] == nesting[1] && (counts[arm] + 1) * COLD < runs);
        let [taken, otherwise] = [0, 1].map(|arm| self.f.new_block(is_cold(arm)));
        for (block, count) in [taken, otherwise].into_iter().zip(counts) {
            self.f.block_mut(block).rarity = (runs / count.max(1)) as u32;
        }
        let opposite = self.f.not(test);
        let mut arms = [0, 1].map(|arm| {
            // A flag that is still held is known in each arm, and need never be made.
            let mut path = path.clone();
            for (_, held) in
                path.held.iter_mut().filter(|(_, held)| [test, opposite].contains(&held.value))
            {
                held.value = self.f.constant(u64::from(held.value == [test, opposite][arm]));
                self.f.note(Rule::KnownFlag);
            }
            path
        });
        // The first arm is laid out next, which keeps a loop together.
        let [yes, no] = &mut arms;
        if (nesting[0], counts[0]) >= (nesting[1], counts[1]) {
            node.successors().take(1).for_each(|to| self.prepare_back_edge(yes, no, to));
            self.end(path, End::Branch(test, taken, otherwise));
        } else {
            node.otherwise.into_iter().for_each(|(_, to)| self.prepare_back_edge(no, yes, to));
            self.end(path, End::Branch(opposite, otherwise, taken));
        }
        let biased = counts.iter().any(|count| count * BIASED < runs);
        self.forks.insert(
            taken.0,
            Fork { parent: path.block, test, otherwise, mark: self.f.value_count(), biased },
        );
        let [yes, no] = arms;
        *path = Path { block: taken, ..yes };
        Path { block: otherwise, ..no }
    }

    /// Joins the pairs of paths into a node that are the two short arms of one branch.
    pub(super) fn remove_branches(&mut self, id: NodeId, paths: &mut Vec<Path>) {
        let mut index = 0;
        while index < paths.len() {
            let joined = self.forks.get(&paths[index].block.0).copied().and_then(|fork| {
                let other = paths.iter().position(|path| path.block == fork.otherwise)?;
                let arms = [&paths[index], &paths[other]];
                self.is_short(id, &fork, arms).then(|| (other, self.choose(&fork, arms)))
            });
            index += 1;
            if let Some((other, path)) = joined {
                paths[index - 1] = path;
                paths.remove(other);
                index = 0;
            }
        }
    }

    fn is_short(&self, id: NodeId, fork: &Fork, arms: [&Path; 2]) -> bool {
        let effects = || {
            let all = arms.iter().flat_map(|arm| &self.f.block(arm.block).effects);
            all.filter(|effect| !self.f.is_check(effect))
        };
        if arms[0].tops != arms[1].tops
            || !effects().all(|effect| matches!(effect, Effect::Load { .. }))
        {
            return false;
        }
        let (mut loads, mut work, mut only_constants) = (effects().count(), 0, true);
        for place in places(arms) {
            let [a, b] = arms.map(|arm| arm.get(place));
            let values = [a, b].map(|held| held.map(|held| held.value));
            if values[0] == values[1] || ![a, b].iter().flatten().any(|held| held.dirty) {
                continue;
            }
            if values.contains(&None) {
                if !self.exists_before(id, place) {
                    return false;
                }
                loads += 1;
            }
            if self.liveness.live[id].contains(place) {
                let is_new = |value: Value| value.index() >= fork.mark;
                work += 1 + values
                    .iter()
                    .flatten()
                    .map(|&value| self.f.operations(value, MAX_WORK, is_new))
                    .sum::<usize>();
                only_constants &= values
                    .iter()
                    .all(|value| value.and_then(|value| self.f.as_constant(value)).is_some());
            }
        }
        // A choice between constants is how a language without comparisons makes a flag.
        let is_flag = work > 0 && only_constants;
        loads <= MAX_LOADS && work <= MAX_WORK && (is_flag || !fork.biased)
    }

    fn choose(&mut self, fork: &Fork, arms: [&Path; 2]) -> Path {
        for arm in arms {
            let loads = std::mem::take(&mut self.f.block_mut(arm.block).effects);
            self.f.block_mut(fork.parent).effects.extend(loads);
        }
        self.f.block_mut(fork.parent).end = End::Open;
        self.f.note(Rule::IfConversion);
        let unpaid = arms[0].unpaid.min(arms[1].unpaid);
        let mut joined = Path { block: fork.parent, held: Vec::new(), unpaid, ..arms[0].clone() };
        for place in places(arms) {
            let held = arms.map(|arm| arm.get(place));
            let dirty = held.iter().flatten().any(|held| held.dirty);
            let value = match held {
                [Some(a), Some(b)] if a.value == b.value => a.value,
                _ if !dirty => continue,
                _ => {
                    let home = self.home(&joined, place);
                    let [a, b] = held.map(|held| {
                        held.map_or_else(
                            || self.load(&joined, self.width_of(place), home),
                            |held| held.value,
                        )
                    });
                    self.f.select(fork.test, a, b)
                }
            };
            joined.held.push((place, Held { value, dirty }));
        }
        if self.request.metered {
            let [a, b] = arms.map(|arm| self.f.constant((arm.unpaid - unpaid) as u64));
            let (fuel, extra) = (
                self.f.select(fork.test, arms[0].fuel, arms[1].fuel),
                self.f.select(fork.test, a, b),
            );
            joined.fuel = self.f.bin(BinOp::Sub, Width::W64, fuel, extra);
        }
        joined
    }
}
