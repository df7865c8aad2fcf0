//! Decides which calls are inlined, by the size of the callee and a budget for the region.
//!
//! Most calls of a recursive function end in its base case. So its *head*, the part that can return
//! without another real call, is inlined everywhere, and the native call goes to where that ends:
//!
//! ```text
//! fib: if n < 2 return n; rest: ...      call fib   =>   if n < 2 { n } else { call rest }
//! ```

use bootlace_runtime::Guest;
use bootlace_runtime::ir::Pc;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Request;
use super::outline::outline;
use crate::cost;

/// The heaviest callee that is inlined at a hot call.
const HEAVY: u32 = 2500;
/// The same, if it has a loop of its own, beside which a call costs little.
const HEAVY_LOOP: u32 = 600;
/// The weight that a region may gain from callees that are not trivial.
const BUDGET: u32 = 5000;
/// The heaviest head, and the most places where it may end.
const HEAVY_HEAD: u32 = 400;
const MAX_CUTS: usize = 2;
/// Calls nested deeper than this count as too heavy.
const MAX_NESTING: usize = 40;

/// The size of a function with its callees inlined, except the recursive ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub weight: u32,
    pub loops: bool,
    pub recursive: bool,
    /// Whether it must have a native frame, as one end of a return past callers.
    pub unwinds: bool,
}

#[derive(Default)]
pub struct Inliner {
    request: Request,
    sizes: FxHashMap<Pc, Size>,
    heads: FxHashMap<Pc, Vec<Pc>>,
    /// The functions being measured, and those that were reached again meanwhile.
    open: Vec<Pc>,
    reentered: FxHashSet<Pc>,
    spent: u32,
}

impl Inliner {
    pub fn new(request: Request) -> Self {
        Self { request, ..Self::default() }
    }

    /// Whether to inline `callee`, of which `copies` are inlined around the call already. The call
    /// is made `rate` times in each nanosecond of interpreting. If it is inlined, gives the blocks of
    /// the callee that are left to native calls.
    pub fn decide(&mut self, guest: &Guest, callee: Pc, copies: u32, rate: f32) -> Option<Vec<Pc>> {
        let size = self.size(guest, callee);
        if size.unwinds {
            return None;
        }
        if size.recursive {
            let hot = cost::inlining_pays(rate, size.weight.min(HEAVY_HEAD));
            let cuts = if hot { self.head(guest, callee) } else { Vec::new() };
            let is_root = cuts.contains(&self.request.root) || callee == self.request.root;
            return match hot && is_root && copies < self.request.unroll {
                true => Some(Vec::new()),
                false => Some(cuts).filter(|cuts| !cuts.is_empty()),
            };
        }
        if copies > 0 || callee == self.request.root {
            return None;
        }
        if size.weight > cost::TRIVIAL {
            let limit = [HEAVY, HEAVY_LOOP][usize::from(size.loops)].min(BUDGET - self.spent);
            if size.weight > limit || !cost::inlining_pays(rate, size.weight) {
                return None;
            }
            self.spent += size.weight;
        }
        Some(Vec::new())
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
        let mut size = Size::default();
        // Baseline code inlines only what is trivial, so it need not know how much heavier a callee is.
        let limit = if self.request.baseline { cost::TRIVIAL } else { HEAVY };
        let blocks = outline(guest, function, self.request.eager, limit);
        for block in &blocks {
            size.weight += block.weight;
            size.unwinds |= block.unwinds && self.request.unwinds;
            size.loops |= block.next.iter().any(|to| (function..=block.start).contains(to));
        }
        for &(callee, _) in blocks.iter().flat_map(|block| &block.callees) {
            if self.request.baseline && size.weight > limit {
                break;
            }
            let inner = self.size(guest, callee);
            if !inner.recursive && !inner.unwinds {
                size.weight = (size.weight + inner.weight).min(HEAVY + 1);
                size.loops |= inner.loops;
            }
        }
        size.recursive = self.reentered.contains(&function);
        self.open.pop();
        self.sizes.insert(function, size);
        size
    }

    /// The blocks just past a function's head. There are none if it has no light one.
    fn head(&mut self, guest: &Guest, function: Pc) -> Vec<Pc> {
        if let Some(cuts) = self.heads.get(&function) {
            return cuts.clone();
        }
        let mut blocks = outline(guest, function, self.request.eager, HEAVY);
        blocks.sort_unstable_by_key(|block| block.start);
        // From the last block back, so that a head has no loop.
        let mut escapes: FxHashMap<Pc, u32> = FxHashMap::default();
        for block in blocks.iter().rev() {
            let sizes: Vec<Size> =
                block.callees.iter().map(|&(callee, _)| self.size(guest, callee)).collect();
            let is_light = sizes.iter().all(|size| !size.recursive && size.weight <= cost::TRIVIAL);
            if is_light && (block.returns || block.next.iter().any(|to| escapes.contains_key(to))) {
                escapes.insert(
                    block.start,
                    block.weight + sizes.iter().map(|size| size.weight).sum::<u32>(),
                );
            }
        }
        let (mut reached, mut cuts, mut total) = (vec![function], Vec::new(), 0);
        for block in &blocks {
            match escapes.get(&block.start) {
                _ if !reached.contains(&block.start) => {}
                Some(weight) if block.next.iter().all(|&to| to > block.start) => {
                    total += weight;
                    reached.extend(&block.next);
                }
                Some(_) => total += HEAVY_HEAD + 1,
                None => cuts.push(block.start),
            }
        }
        if total == 0 || total > HEAVY_HEAD || cuts.len() > MAX_CUTS {
            cuts.clear();
        }
        self.heads.insert(function, cuts.clone());
        cuts
    }
}
