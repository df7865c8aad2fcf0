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
    /// Whether it leads to a function that calls itself, so that one entry is good for many runs.
    pub is_recursive: bool,
}

impl Estimate {
    /// Whether a run does less than it costs to enter native code for it.
    pub fn is_brief(&self) -> bool {
        self.saving < cost::ENTRY && !self.is_recursive
    }
}

/// For each callee, its estimate if it is trivial, and its runs when that was made.
pub type Callees = FxHashMap<Pc, (Option<Estimate>, u32)>;

pub struct Estimator<'a> {
    pub guest: &'a Guest,
    pub sites: &'a Sites,
    pub callees: &'a mut Callees,
    /// Counts the blocks that are looked at.
    pub blocks: &'a mut u64,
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
    /// The estimate for the function or the loop at `root`.
    pub fn estimate(&mut self, root: Pc, loop_only: bool) -> Estimate {
        let mut blocks = outline(self.guest, root, false, MAX_WEIGHT);
        *self.blocks += blocks.len() as u64;
        if loop_only {
            keep_loop(&mut blocks);
        }
        self.sum(&blocks, 0)
    }

    fn sum(&mut self, blocks: &[Outline], nesting: usize) -> Estimate {
        *self.blocks += blocks.iter().map(|block| 1 + block.next.len() as u64 / 4).sum::<u64>();
        let code = &self.guest.code;
        let entries = blocks.iter().filter_map(|block| Some((block, code.entry(block.id?))));
        let root_runs = entries.clone().next().map_or(0, |(_, root)| root.profile.runs);
        let mut total = Estimate::default();
        for (block, entry) in entries.filter(|(_, entry)| entry.profile.runs > 0) {
            if nesting > 0 && total.weight > cost::TRIVIAL {
                break;
            }
            let share = entry.profile.runs as f32 / root_runs.max(1) as f32;
            if let Terminator::Service { .. } = entry.block.terminator {
                total.saving -= share * cost::SERVICE;
                total.weight += cost::CALL_WEIGHT;
            }
            total.saving += share * cost::STEP * entry.steps() as f32;
            total.weight += block.weight;
            // In a callee, such edges mostly turn out to have one target.
            if nesting == 0 {
                let back = block.next.iter().filter(|&&to| to <= block.start).count();
                total.weight +=
                    cost::EDGE_WEIGHT * back.max(block.next.len().saturating_sub(2)) as u32;
            }
            for &(callee, part) in &block.callees {
                let call = self.call(callee, nesting);
                total.saving += share * part * call.saving;
                total.is_recursive |= call.is_recursive;
                // Several targets share one call.
                let weight =
                    if part < 1.0 { part * cost::CALL_WEIGHT as f32 } else { call.weight as f32 };
                total.weight = total.weight.saturating_add(weight as u32);
            }
        }
        total
    }

    /// What one call adds to its caller's estimate.
    fn call(&mut self, callee: Pc, nesting: usize) -> Estimate {
        let block = self.guest.code.find(callee);
        let runs = block.map_or(0, |block| self.guest.code.entry(block).profile.runs);
        let known = self.callees.get(&callee).filter(|known| runs / 4 <= known.1).copied();
        let (inlined, _) = known.unwrap_or_else(|| {
            // A recursion finds this.
            let call = Estimate { saving: 0.0, weight: cost::CALL_WEIGHT, is_recursive: true };
            self.callees.insert(callee, (Some(call), runs));
            let blocks =
                (nesting < MAX_NESTING).then(|| outline(self.guest, callee, false, cost::TRIVIAL));
            let body = blocks.map(|blocks| self.sum(&blocks, nesting + 1));
            let known = (body.filter(|body| body.weight <= cost::TRIVIAL), runs);
            self.callees.insert(callee, known);
            known
        });
        let saving = match block.and_then(|block| self.sites[block].region) {
            Some(region) if !region.is_brief => cost::ENTRY,
            _ => inlined.map_or(0.0, |body| body.saving),
        };
        let call = Estimate { weight: cost::CALL_WEIGHT, ..Estimate::default() };
        Estimate { saving, ..inlined.unwrap_or(call) }
    }
}
