//! Turns the blocks of a loop into one straight round, which runs both arms of each branch.
//!
//! Invariant: the guards of every arm become conditions of the whole round. So in a round that passes
//! them all, an arm that would not have run is harmless but for its stores, and those are made to
//! write what is there already:
//!
//! ```text
//! branch t, b1, b2;  b1: store [p], x;  b2:   =>   old = load [p]; store [p], t ? x : old
//! ```

use bootlace_runtime::ir::BinOp::{And, Or};
use bootlace_runtime::ir::Width::{self, W32};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Loop;
use crate::compiler::ssa::flow::Predecessors;
use crate::compiler::ssa::{Address, BlockId, Def, Effect, End, Function, Rule, Value};

/// The most blocks that a body may have.
const MAX_BLOCKS: usize = 24;
/// A loop that is left less than once in this many rounds repays the way into a fast copy. A branch
/// that is so one-sided is well predicted.
const RARE: u32 = 12;

/// The branches that lead to a block, outermost first, each with whether its test is 1.
type Route = SmallVec<[(Value, bool); 4]>;

/// The blocks of a loop in order, unless it has many, an inner loop or a second way in.
fn blocks(predecessors: &[Predecessors], header: usize) -> Option<Vec<usize>> {
    let (mut found, mut pending) = (vec![header], predecessors[header][1..].to_vec());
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

/// The flag that is 1 in the rounds that take a route.
fn is_taken(f: &mut Function, route: &[(Value, bool)]) -> Value {
    route.iter().fold(f.constant(1), |all, &(test, holds)| {
        let flag = if holds { test } else { f.not(test) };
        f.bin(And, W32, all, flag)
    })
}

/// Whether two routes end in the two arms of one branch.
fn are_opposite(a: &Route, b: &Route) -> bool {
    let Some((&(test, holds), outer)) = a.split_last() else { return false };
    b.split_last() == Some((&(test, !holds), outer))
}

/// Joins the edges into a block, in pairs. Most pairs are the two arms of one branch.
fn join(
    f: &mut Function,
    mut edges: Vec<(Route, Vec<Value>)>,
    rules: &mut Vec<Rule>,
) -> Option<(Route, Vec<Value>)> {
    while edges.len() > 1 {
        edges.sort_by_key(|edge| edge.0.len());
        let (mut route, args) = edges.pop().filter(|edge| !edge.0.is_empty())?;
        let (choice, others) = match edges.iter().position(|edge| are_opposite(&route, &edge.0)) {
            Some(position) => (route.pop()?, edges.swap_remove(position).1),
            None => {
                let (other, others) = edges.pop()?;
                let shared = route.iter().zip(&other).take_while(|(a, b)| a == b).count();
                let [this, that] = [&route, &other].map(|route| is_taken(f, &route[shared..]));
                rules.push(Rule::SharedArm);
                route.truncate(shared);
                route.push((f.bin(Or, W32, this, that), true));
                ((this, true), others)
            }
        };
        let args = args.into_iter().zip(others).map(|(a, b)| choose(f, choice, a, b));
        edges.push((route, args.collect()));
    }
    edges.pop()
}

/// Whether an unconditional store among `later` overwrites a store before anything can read it.
fn is_overwritten(store: &Effect, later: &[(Effect, Route)]) -> bool {
    let Effect::Store { at, width, .. } = *store else { return false };
    let ending = later.iter().find_map(|(effect, route)| match *effect {
        _ if effect.may_read(store) => Some(false),
        Effect::Store { at: to, width: size, .. } if (to, size) == (at, width) => {
            route.is_empty().then_some(true)
        }
        _ => None,
    });
    ending == Some(true)
}

/// Finds two stores to one place in the two arms of a branch, and makes them one store after it.
fn merge_stores(f: &mut Function, effects: &mut Vec<(Effect, Route)>) -> Option<()> {
    let (first, second) = effects.iter().enumerate().find_map(|(first, (store, route))| {
        let Effect::Store { at, width, .. } = *store else { return None };
        let touches = |effect: &Effect| effect.address().is_some_and(|other| other.may_overlap(at));
        let second = (first + 1..effects.len()).find(|&later| touches(&effects[later].0))?;
        let (Effect::Store { at: to, width: size, .. }, other) = &effects[second] else {
            return None;
        };
        (are_opposite(route, other) && (*to, *size) == (at, width)).then_some((first, second))
    })?;
    let (Effect::Store { value: other, .. }, _) = effects.remove(first) else { return None };
    let (Effect::Store { value, .. }, route) = &mut effects[second - 1] else { return None };
    *value = choose(f, route.pop()?, *value, other);
    Some(())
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

    /// What is at an address after the effects so far.
    fn old_value(&mut self, f: &mut Function, width: Width, at: Address) -> Value {
        let is_harmless = |effect: &&Effect| !matches!(effect, Effect::Store { at: to, .. } if to.may_overlap(at));
        let mut recent = self.effects.iter().rev().take_while(is_harmless);
        let known = recent.find_map(|effect| match *effect {
            Effect::Load { dst, width: size, at: from } if (size, from) == (width, at) => Some(dst),
            _ => None,
        });
        known.unwrap_or_else(|| {
            let dst = f.pinned(width.mask());
            self.effects.push(Effect::Load { dst, width, at });
            dst
        })
    }

    /// Finds the effects, the conditions and the choices of a loop, and the next round's parameters.
    pub(super) fn flatten(
        &mut self,
        f: &mut Function,
        predecessors: &[Predecessors],
        header: usize,
    ) -> Option<()> {
        let blocks = blocks(predecessors, header)?;
        let (mut edges, mut effects) = (vec![(header, Route::new(), Vec::new())], Vec::new());
        // For each arm, the runs of its branch for each of its own.
        let mut rarities = FxHashMap::default();
        for &index in &blocks {
            let incoming = edges.extract_if(.., |edge| edge.0 == index);
            let (mut route, args) =
                join(f, incoming.map(|(_, route, args)| (route, args)).collect(), &mut self.rules)?;
            if edges.is_empty() {
                // Every round comes this way.
                route.clear();
            }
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
                            rarities.insert((test, holds), f.block(arm).rarity);
                            let longer = route.iter().copied().chain([(test, holds)]).collect();
                            edges.push((arm.index(), longer, Vec::new()));
                        }
                        continue;
                    }
                    let [stays, leaves] =
                        if stays_first { [first, second] } else { [second, first] };
                    let arms = route.iter().filter_map(|arm| rarities.get(arm).copied());
                    let rounds = arms.fold(f.block(leaves).rarity, u32::saturating_mul);
                    (f.checked || rounds >= RARE).then_some(())?;
                    self.expected_rounds = self.expected_rounds.min(rounds);
                    let test = if stays_first { test } else { f.not(test) };
                    self.add_condition(f, test);
                    edges.push((stays.index(), route, Vec::new()));
                }
                _ => return None,
            }
        }
        self.rules.extend((edges.len() > 1).then_some(Rule::SeveralBackEdges));
        let (_, nexts) = join(
            f,
            edges.into_iter().map(|(_, route, args)| (route, args)).collect(),
            &mut self.rules,
        )?;
        (nexts.len() == self.params.len()).then_some(())?;
        self.params.iter_mut().zip(nexts).for_each(|(param, next)| param.next = next);
        while merge_stores(f, &mut effects).is_some() {
            self.rules.push(Rule::StoreInBothArms);
        }
        for (position, (effect, route)) in effects.iter().enumerate() {
            match *effect {
                _ if route.is_empty() => self.effects.push(effect.clone()),
                Effect::Store { width, at, value }
                    if !is_overwritten(effect, &effects[position + 1..]) =>
                {
                    let (runs, old) = (is_taken(f, route), self.old_value(f, width, at));
                    let value = f.select(runs, value, old);
                    self.effects.push(Effect::Store { width, at, value });
                    self.rules.push(Rule::StoreInArm);
                }
                _ => {}
            }
        }
        Some(())
    }
}
