//! Estimates from the profile what a region would hold, without the cost of finding it.

use bootlace_runtime::Guest;
use bootlace_runtime::ir::{Pc, Terminator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::site::Sites;
use crate::compiler::region::outline::{Outline, outline};
use crate::cost;

/// An estimate looks at no more than this weight of one function, and this many nested calls.
const MAX_WEIGHT: u32 = 6000;
const MAX_NESTING: usize = 12;

#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// The time that native code would save in one run of the root.
    pub saving: f32,
    /// The operations that would be compiled.
    pub weight: u32,
}

struct Estimator<'a> {
    guest: &'a Guest,
    sites: &'a Sites,
    /// `None` for a function that is being estimated, or that cannot be inlined.
    callees: FxHashMap<Pc, Option<Estimate>>,
}

/// The estimate for the function or the loop at `root`, which runs `rate` times a nanosecond.
pub fn estimate(guest: &Guest, sites: &Sites, root: Pc, loop_only: bool, rate: f32) -> Estimate {
    let mut blocks = outline(guest, root, false, MAX_WEIGHT);
    if loop_only {
        keep_loop(&mut blocks);
    }
    let callees = FxHashMap::from_iter([(root, None)]);
    Estimator { guest, sites, callees }.sum(&blocks, rate, 0)
}

/// Whether the function at `root` has a block at `pc`.
pub fn contains(guest: &Guest, root: Pc, pc: Pc) -> bool {
    outline(guest, root, false, MAX_WEIGHT).iter().any(|block| block.start == pc)
}

/// Keeps the blocks that lead back to the first, if any does.
fn keep_loop(blocks: &mut Vec<Outline>) {
    let root = blocks[0].start;
    let mut edges: Vec<(Pc, Pc)> = (blocks.iter().filter(|block| block.start >= root))
        .flat_map(|block| block.next.iter().map(|&to| (to, block.start)))
        .collect();
    edges.sort_unstable();
    let (mut inside, mut pending) = (FxHashSet::default(), vec![root]);
    while let Some(pc) = pending.pop() {
        let into = edges[edges.partition_point(|edge| edge.0 < pc)..].iter();
        let sources = into.take_while(|edge| edge.0 == pc).map(|edge| edge.1);
        pending.extend(sources.filter(|&from| inside.insert(from)));
    }
    if !inside.is_empty() {
        blocks.retain(|block| inside.contains(&block.start));
    }
}

impl Estimator<'_> {
    fn sum(&mut self, blocks: &[Outline], rate: f32, nesting: usize) -> Estimate {
        let code = &self.guest.code;
        let entries = blocks.iter().filter_map(|block| Some((block, code.entry(block.id?))));
        let root_runs = entries.clone().next().map_or(0, |(_, root)| root.profile.runs);
        let mut total = Estimate::default();
        for (block, entry) in entries.filter(|(_, entry)| entry.profile.runs > 0) {
            let share = entry.profile.runs as f32 / root_runs.max(1) as f32;
            if let Terminator::Service { .. } = entry.block.terminator {
                total.saving -= share * cost::TRANSITION;
                total.weight += cost::CALL_WEIGHT;
                continue;
            }
            total.saving += share * cost::STEP * (entry.block.insts.len() + 6) as f32;
            total.weight += block.weight;
            for &(callee, part) in &block.callees {
                let call = self.call(callee, rate * share * part, nesting);
                total.saving += share * part * call.saving;
                total.weight = total.weight.saturating_add(call.weight);
            }
        }
        total
    }

    /// What one call adds to its caller's estimate.
    fn call(&mut self, callee: Pc, rate: f32, nesting: usize) -> Estimate {
        let known = self.callees.get(&callee).copied();
        let body = known.unwrap_or_else(|| {
            self.callees.insert(callee, None);
            let blocks =
                (nesting < MAX_NESTING).then(|| outline(self.guest, callee, false, MAX_WEIGHT));
            let body = blocks.map(|blocks| self.sum(&blocks, rate, nesting + 1));
            self.callees.insert(callee, body);
            body
        });
        let inlined = body
            .filter(|body| body.weight <= cost::TRIVIAL || cost::inlining_pays(rate, body.weight));
        let region = self.guest.code.find(callee).and_then(|block| self.sites[block].region);
        let saving = match region {
            Some(region) if !region.is_brief => cost::TRANSITION,
            _ => inlined.map_or(0.0, |body| body.saving),
        };
        Estimate { saving, weight: inlined.map_or(cost::CALL_WEIGHT, |body| body.weight) }
    }
}
