//! Decides which calls are inlined, by the size of the callee and a budget for the region.

use bootlace_runtime::Guest;
use bootlace_runtime::ir::{Block, Inst, Pc, Target, Terminator};
use rustc_hash::{FxHashMap, FxHashSet};

/// A callee up to this weight is cheaper inlined than called.
pub const TRIVIAL: u32 = 120;
/// The heaviest callee that is inlined at a hot call.
const HEAVY: u32 = 2500;
/// The same, if it has a loop of its own, beside which a call costs little.
const HEAVY_LOOP: u32 = 600;
/// The weight that a region may gain from callees that are not trivial.
const BUDGET: u32 = 5000;
/// A function is inlined into itself while its weight, times 4 for each level, stays under this.
const UNROLLED: u32 = 1000;
const MAX_UNROLLS: u32 = 2;
/// Calls nested deeper than this count as too heavy.
const MAX_NESTING: usize = 40;

/// The size of a function with its callees inlined, except the recursive ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub weight: u32,
    pub loops: bool,
    pub recursive: bool,
}

/// The work of a block that is likely to survive optimisation.
fn weight(block: &Block) -> u32 {
    let free = |inst: &&Inst| matches!(inst, Inst::Const { .. }) || inst.stack().is_some();
    1 + (block.insts.len() - block.insts.iter().filter(free).count()) as u32
}

#[derive(Default)]
pub struct Inliner {
    eager: bool,
    sizes: FxHashMap<Pc, Size>,
    /// The functions being measured, and those that were reached again meanwhile.
    open: Vec<Pc>,
    reentered: FxHashSet<Pc>,
    spent: u32,
}

impl Inliner {
    pub fn new(eager: bool) -> Self {
        Self { eager, ..Self::default() }
    }

    /// Whether to inline `callee`, which is under way `copies` times already.
    pub fn accepts(&mut self, guest: &Guest, callee: Pc, copies: u32, hot: bool) -> bool {
        let size = self.size(guest, callee);
        let limit = match (copies, size.recursive) {
            (0, false) if size.weight <= TRIVIAL => return true,
            (0, false) if hot => [HEAVY, HEAVY_LOOP][usize::from(size.loops)],
            (1..=MAX_UNROLLS, _) if hot && !size.loops => UNROLLED >> (2 * copies),
            _ => return false,
        };
        let accepted = size.weight <= limit && self.spent + size.weight <= BUDGET;
        if accepted {
            self.spent += size.weight;
        }
        accepted
    }

    pub fn size(&mut self, guest: &Guest, function: Pc) -> Size {
        if let Some(&size) = self.sizes.get(&function) {
            return size;
        }
        if self.open.contains(&function) {
            self.reentered.insert(function);
            return Size::default();
        }
        if self.open.len() == MAX_NESTING {
            return Size { weight: HEAVY + 1, ..Size::default() };
        }
        self.open.push(function);
        let mut size = self.measure(guest, function);
        size.recursive = self.reentered.contains(&function);
        self.open.pop();
        self.sizes.insert(function, size);
        size
    }

    fn measure(&mut self, guest: &Guest, function: Pc) -> Size {
        let mut size = Size::default();
        let (mut seen, mut pending) = (FxHashSet::default(), vec![function]);
        while size.weight <= HEAVY
            && let Some(pc) = pending.pop()
        {
            let entry = guest.code.find(pc).map(|id| guest.code.entry(id));
            if !seen.insert(pc) || (entry.is_none() && !self.eager) {
                continue;
            }
            let block = entry.map_or_else(
                || guest.frontend.decode(pc, &guest.state).into(),
                |entry| entry.block.clone(),
            );
            size.weight += weight(&block);
            let targets: Vec<Pc> = match block.terminator.target() {
                Some(Target::Direct(to)) => vec![to],
                Some(Target::Computed(_)) => {
                    let keys = entry.iter().flat_map(|entry| &entry.profile.targets);
                    keys.filter_map(|&(key, _)| guest.frontend.resolve(key).ok()).collect()
                }
                None => Vec::new(),
            };
            if let Terminator::Call { next, .. } | Terminator::Branch { next, .. } =
                block.terminator
            {
                pending.push(next);
            }
            if !matches!(block.terminator, Terminator::Call { .. }) {
                size.loops |= targets.iter().any(|&to| (function..=pc).contains(&to));
                pending.extend(targets);
                continue;
            }
            for callee in targets {
                let inner = self.size(guest, callee);
                if !inner.recursive {
                    size.weight += inner.weight;
                    size.loops |= inner.loops;
                }
            }
        }
        size
    }
}
