//! What the interpreter observes about each block, for a tier to speculate on.

use std::ops::Range;

use smallvec::SmallVec;

use crate::State;
use crate::ir::StackId;

/// The innermost return addresses, innermost first, cut to 32 bits and padded with zeros.
pub type Callers = [u32; 4];

/// The offsets that one load or store has touched under one chain of callers.
#[derive(Clone, Debug)]
pub struct Site {
    /// The index of the instruction.
    pub step: u16,
    /// Who had called, or `None` for all the chains that found no room of their own.
    pub callers: Option<Callers>,
    /// A few ranges that cover every access.
    pub touched: SmallVec<[Range<usize>; 2]>,
}

/// The history of one block.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// How often the interpreter has started it.
    pub runs: u32,
    /// How often its branch was taken.
    pub taken: u32,
    /// Whether a call has ever led to it.
    pub called: bool,
    /// The keys of its computed target, or the addresses that it returned to, with their counts.
    pub targets: Vec<(u64, u32)>,
    /// Its loads and stores of computed addresses.
    pub sites: Vec<Site>,
    /// For each stack, the least and the greatest top that it started with.
    pub tops: [Range<usize>; StackId::COUNT],
}

impl Profile {
    /// How many targets of one block are remembered.
    pub const MAX_TARGETS: usize = 256;
    const MAX_SITES: usize = 96;
    const MAX_RANGES: usize = 4;
    /// Accesses this close together count as one array.
    const NEAR: usize = 64;

    #[inline]
    pub(crate) fn started(&mut self, state: &State) {
        for (tops, stack) in self.tops.iter_mut().zip(state.stacks()) {
            *tops = match self.runs {
                0 => stack.top..stack.top,
                _ => tops.start.min(stack.top)..tops.end.max(stack.top),
            };
        }
        self.runs = self.runs.saturating_add(1);
    }

    #[inline]
    pub(crate) fn went_to(&mut self, key: u64) {
        match self.targets.iter().position(|target| target.0 == key) {
            Some(index) => {
                self.targets[index].1 = self.targets[index].1.saturating_add(1);
                // Frequent targets drift to the front, which keeps the search short.
                self.targets.swap(index, index / 2);
            }
            None if self.targets.len() < Self::MAX_TARGETS => self.targets.push((key, 1)),
            None => {}
        }
    }

    pub(crate) fn touched(&mut self, step: usize, bytes: Range<usize>, state: &State) {
        let depth = state.depth(StackId::CALLS);
        let caller = |level: usize| match (level as u64) < depth {
            true => state.peek(StackId::CALLS, level as u64).map_or(0, |entry| entry as u32),
            false => 0,
        };
        let (step, callers) = (step as u16, Some(std::array::from_fn(caller)));
        let room = self.sites.len() < Self::MAX_SITES;
        let found = self.sites.iter().position(|site| {
            site.step == step && (site.callers == callers || site.callers.is_none())
        });
        let index = found.unwrap_or_else(|| {
            let callers = callers.filter(|_| room);
            self.sites.push(Site { step, callers, touched: SmallVec::new() });
            self.sites.len() - 1
        });
        cover(&mut self.sites[index].touched, bytes);
    }

    /// The offsets that a step has touched when the innermost callers were `callers`.
    pub fn touched_by<'a>(
        &'a self,
        step: usize,
        callers: &'a [u32],
    ) -> impl Iterator<Item = Range<usize>> + 'a {
        let agrees = move |known: Callers| known.iter().zip(callers).all(|(a, b)| a == b);
        self.sites
            .iter()
            .filter(move |site| usize::from(site.step) == step && site.callers.is_none_or(agrees))
            .flat_map(|site| site.touched.iter().cloned())
    }
}

/// Adds `bytes` to a short sorted list of ranges, closing the smallest gap when it is too long.
fn cover(ranges: &mut SmallVec<[Range<usize>; 2]>, bytes: Range<usize>) {
    if ranges.iter().any(|range| range.start <= bytes.start && bytes.end <= range.end) {
        return;
    }
    ranges.insert(ranges.partition_point(|range| range.start < bytes.start), bytes);
    loop {
        let gaps = ranges.windows(2).map(|pair| pair[1].start.saturating_sub(pair[0].end));
        match gaps.enumerate().min_by_key(|&(_, gap)| gap) {
            Some((index, gap)) if gap <= Profile::NEAR || ranges.len() > Profile::MAX_RANGES => {
                let next = ranges.remove(index + 1);
                ranges[index].end = ranges[index].end.max(next.end);
            }
            _ => return,
        }
    }
}
