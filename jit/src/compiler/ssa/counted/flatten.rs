//! Turns the blocks of a loop into one straight round, which runs both arms of each branch.
//!
//! Invariant: the guards of every arm become conditions of the whole round. So in a round that passes
//! them all, an arm that would not have run is harmless but for its stores, and those are made to
//! write what is there already:
//!
//! ```text
//! branch t, b1, b2;  b1: store [p], x;  b2:   =>   old = load [p]; store [p], t ? x : old
//! ```

use bootlace_runtime::ir::BinOp::And;
use bootlace_runtime::ir::Width::W32;
use smallvec::SmallVec;

use super::Loop;
use crate::compiler::ssa::flow::Predecessors;
use crate::compiler::ssa::{BlockId, Def, Effect, End, Function, Value};

/// The most blocks that a body may have.
const MAX_BLOCKS: usize = 24;
/// A loop that is left less than once in this many rounds repays the way into a fast copy. A branch
/// that is so one-sided is well predicted.
const RARE: u32 = 12;

/// The branches that lead to a block, outermost first, each with whether its test is 1.
type Route = SmallVec<[(Value, bool); 4]>;

/// The blocks of a loop in order, unless it has many, an inner loop or a second way in.
fn blocks(predecessors: &[Predecessors], header: usize, latch: usize) -> Option<Vec<usize>> {
    let (mut found, mut pending) = (vec![header], vec![latch]);
    while let Some(block) = pending.pop() {
        if !found.contains(&block) {
            let from = &predecessors[block];
            if found.len() == MAX_BLOCKS || !from.iter().all(|from| (header..block).contains(from))
            {
                return None;
            }
            found.push(block);
            pending.extend(from);
        }
    }
    found.sort_unstable();
    Some(found)
}

fn choose(f: &mut Function, (test, holds): (Value, bool), a: Value, b: Value) -> Value {
    if holds { f.select(test, a, b) } else { f.select(test, b, a) }
}

/// Joins the edges into a block in pairs that are the two arms of one branch.
fn join(f: &mut Function, mut edges: Vec<(Route, Vec<Value>)>) -> Option<(Route, Vec<Value>)> {
    while edges.len() > 1 {
        edges.sort_by_key(|edge| edge.0.len());
        let (mut route, args) = edges.pop()?;
        let (test, holds) = route.pop()?;
        let is_other_arm = |other: &Route| other.split_last() == Some((&(test, !holds), &route));
        let (_, others) = edges.swap_remove(edges.iter().position(|edge| is_other_arm(&edge.0))?);
        let args = args.into_iter().zip(others).map(|(a, b)| choose(f, (test, holds), a, b));
        edges.push((route, args.collect()));
    }
    edges.pop()
}

/// Whether an unconditional store among `later` overwrites a store before anything can read it.
fn is_overwritten(store: &Effect, later: &[(Effect, Route)]) -> bool {
    let Effect::Store { at, width, .. } = *store else { return false };
    let ending = later.iter().find_map(|(effect, route)| match *effect {
        Effect::Load { at: from, .. } if from.may_overlap(at) => Some(false),
        Effect::Store { at: to, width: size, .. } if (to, size) == (at, width) => {
            route.is_empty().then_some(true)
        }
        _ => None,
    });
    ending == Some(true)
}

impl Loop {
    fn add_condition(&mut self, f: &Function, test: Value) {
        match f.def(f.source(test)) {
            Def::Bin(And, _, p, q) if f.bits(p) | f.bits(q) == 1 => {
                [p, q].into_iter().for_each(|part| self.add_condition(f, part));
            }
            _ if self.conditions.contains(&test) => {}
            _ => self.conditions.push(test),
        }
    }

    /// Finds the effects, the conditions and the choices of the loop that `latch` closes.
    pub(super) fn flatten(
        &mut self,
        f: &mut Function,
        predecessors: &[Predecessors],
        [header, latch]: [usize; 2],
    ) -> Option<()> {
        let blocks = blocks(predecessors, header, latch)?;
        let (mut edges, mut effects) = (vec![(header, Route::new(), Vec::new())], Vec::new());
        for &index in &blocks {
            let incoming = edges.extract_if(.., |edge| edge.0 == index);
            let (route, args) = join(f, incoming.map(|(_, route, args)| (route, args)).collect())?;
            self.choices.extend(f.blocks[index].params.iter().copied().zip(args));
            for effect in &f.blocks[index].effects {
                match effect {
                    _ if f.is_check(effect) => {}
                    Effect::Guard { test, .. } => self.add_condition(f, *test),
                    Effect::Store { .. } => effects.push((effect.clone(), route.clone())),
                    _ => {
                        effects.push(effect.only_result().map(|_| (effect.clone(), Route::new()))?)
                    }
                }
            }
            // Checked mode takes every chance to test this pass.
            let is_rare = |f: &Function, arm: BlockId| f.block(arm).rarity >= RARE;
            match f.blocks[index].end {
                End::Jump(to, ref args) => edges.push((to.index(), route, args.clone())),
                End::Branch(test, first, second) => {
                    let [stays_first, stays_second] =
                        [first, second].map(|arm| blocks.contains(&arm.index()));
                    if stays_first && stays_second {
                        self.branches += 1;
                        self.biased_branches += u32::from(is_rare(f, first) || is_rare(f, second));
                        for (arm, holds) in [(first, true), (second, false)] {
                            let longer = route.iter().copied().chain([(test, holds)]).collect();
                            edges.push((arm.index(), longer, Vec::new()));
                        }
                        continue;
                    }
                    let [stays, leaves] =
                        if stays_first { [first, second] } else { [second, first] };
                    (f.checked || is_rare(f, leaves)).then_some(())?;
                    self.expected_rounds = self.expected_rounds.min(f.block(leaves).rarity);
                    let test = if stays_first { test } else { f.not(test) };
                    self.add_condition(f, test);
                    edges.push((stays.index(), route, Vec::new()));
                }
                _ => return None,
            }
        }
        for (position, (effect, route)) in effects.iter().enumerate() {
            match *effect {
                _ if route.is_empty() => self.effects.push(effect.clone()),
                Effect::Store { width, at, value }
                    if !is_overwritten(effect, &effects[position + 1..]) =>
                {
                    let runs = route.iter().fold(f.constant(1), |all, &(test, holds)| {
                        let flag = if holds { test } else { f.not(test) };
                        f.bin(And, W32, all, flag)
                    });
                    let dst = f.pinned(width.mask());
                    let value = f.select(runs, value, dst);
                    self.effects.push(Effect::Load { dst, width, at });
                    self.effects.push(Effect::Store { width, at, value });
                    self.stores_in_arms = true;
                }
                _ => {}
            }
        }
        Some(())
    }
}
