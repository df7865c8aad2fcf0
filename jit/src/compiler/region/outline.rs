//! A quick look at the blocks of a function, for the decisions that come before a region is found.

use bootlace_runtime::Guest;
use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Block, Inst, Pc, StackId, Target, Terminator};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

/// One block of a function, as the profile shows it.
pub struct Outline {
    pub start: Pc,
    /// `None` if it has not been decoded.
    pub id: Option<BlockId>,
    /// Its operations that are likely to survive optimisation.
    pub weight: u32,
    pub next: SmallVec<[Pc; 2]>,
    /// The functions that it calls, with the share of its runs that goes to each.
    pub callees: SmallVec<[(Pc, f32); 1]>,
    pub returns: bool,
    /// Whether it reads or sets the depth of the call stack, as catching and throwing do.
    pub unwinds: bool,
}

pub fn weight(block: &Block) -> u32 {
    survey(block).0
}

/// A block's weight, and whether it unwinds.
fn survey(block: &Block) -> (u32, bool) {
    let (mut weight, mut unwinds) = (1, false);
    for inst in &block.insts {
        match inst {
            Inst::Depth { stack, .. } | Inst::SetDepth { stack, .. } => {
                unwinds |= *stack == StackId::CALLS
            }
            Inst::Const { .. } => {}
            _ => weight += u32::from(inst.stack().is_none()),
        }
    }
    (weight, unwinds)
}

/// The blocks that `root` leads to without a call, the root first, until their weight is over
/// `limit`. Unless `eager`, that is only those that have been decoded.
pub fn outline(guest: &Guest, root: Pc, eager: bool, limit: u32) -> Vec<Outline> {
    let (mut blocks, mut total) = (Vec::with_capacity(8), 0);
    let (mut seen, mut pending) = (
        FxHashSet::with_capacity_and_hasher(14, FxBuildHasher),
        SmallVec::<[Pc; 16]>::from_elem(root, 1),
    );
    while total <= limit
        && let Some(start) = pending.pop()
    {
        let id = guest.code.find(start);
        if (id.is_none() && !eager) || !seen.insert(start) {
            continue;
        }
        let (entry, fresh) = (id.map(|id| guest.code.entry(id)), std::cell::OnceCell::new());
        let block: &Block = match entry {
            Some(entry) => &entry.block,
            None => fresh.get_or_init(|| guest.frontend.decode(start, &guest.state)),
        };
        let targets: SmallVec<[(Pc, f32); 1]> = match block.terminator.target() {
            Some(Target::Direct(to)) => SmallVec::from_buf([(to, 1.0)]),
            Some(Target::Computed(_)) => {
                let keys = entry.map_or(&[][..], |entry| &entry.profile.targets);
                let all = keys.iter().map(|&(_, count)| count as f32).sum::<f32>().max(1.0);
                let resolve = |&(key, count): &(u64, u32)| {
                    Some((guest.frontend.resolve(key).ok()?, count as f32 / all))
                };
                keys.iter().filter_map(resolve).collect()
            }
            None => SmallVec::new(),
        };
        let jumps = || targets.iter().map(|target| target.0);
        let (next, callees): (SmallVec<[Pc; 2]>, _) = match block.terminator {
            Terminator::Call { next, .. } => (SmallVec::from_elem(next, 1), targets),
            Terminator::Branch { next, .. } | Terminator::Service { next, .. } => {
                (jumps().chain([next]).collect(), SmallVec::new())
            }
            _ => (jumps().collect(), SmallVec::new()),
        };
        let ((weight, unwinds), returns) = (survey(block), block.terminator == Terminator::Return);
        pending.extend_from_slice(&next);
        total += weight;
        blocks.push(Outline { start, id, weight, next, callees, returns, unwinds });
    }
    blocks
}
