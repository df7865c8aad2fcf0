//! What the interpreter observes about each block, for a tier to speculate on.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::State;
use crate::ir::StackId;

/// The innermost return addresses, innermost first, cut to 32 bits and padded with zeros.
pub type Callers = [u32; 6];

/// The calls under way. Whatever else the guest keeps on its call stack is passed over, for some way.
#[inline]
pub(crate) fn callers(state: &State, is_return: impl Fn(u64) -> bool) -> Callers {
    const MAX_ENTRIES: usize = 16;
    let stack = &state.stacks()[StackId::CALLS.index()];
    let (mut callers, mut found, mut cell) = (Callers::default(), 0, stack.top);
    let lowest = stack.bottom.max(cell.saturating_sub(MAX_ENTRIES * stack.width.bytes()));
    while cell > lowest && found < callers.len() {
        cell -= stack.width.bytes();
        let entry = state.read_raw(cell, stack.width);
        if is_return(entry) {
            (callers[found], found) = (entry as u32, found + 1);
        }
    }
    callers
}

/// A few ranges of offsets that cover every access of one load or store.
type Touched = SmallVec<[Range<usize>; 2]>;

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
    /// Its accesses of computed addresses, by step and by who had called. `None` stands for all
    /// the chains of callers that found no room of their own.
    sites: FxHashMap<(u16, Option<Callers>), Touched>,
    /// For each stack, the least and the greatest top that it started with.
    pub tops: [Range<usize>; StackId::COUNT],
}

impl Profile {
    /// How many targets of one block are remembered.
    pub const MAX_TARGETS: usize = 256;
    const MAX_SITES: usize = 8192;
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

    pub(crate) fn touched(&mut self, step: usize, bytes: Range<usize>, callers: Callers) {
        let mut key = (step as u16, Some(callers));
        if self.sites.len() >= Self::MAX_SITES && !self.sites.contains_key(&key) {
            key.1 = None;
        }
        cover(self.sites.entry(key).or_default(), bytes);
    }

    /// The offsets that a step has touched when the innermost callers were `callers`.
    pub fn touched_by(&self, step: usize, callers: &[u32]) -> Vec<Range<usize>> {
        let step = step as u16;
        let mut all = Touched::new();
        let mut add =
            |touched: &Touched| touched.iter().for_each(|bytes| cover(&mut all, bytes.clone()));
        match callers.first_chunk() {
            Some(&whole) => self.sites.get(&(step, Some(whole))).into_iter().for_each(&mut add),
            None => self
                .sites
                .iter()
                .filter(|(key, _)| {
                    key.0 == step && key.1.is_some_and(|known| known.starts_with(callers))
                })
                .for_each(|(_, touched)| add(touched)),
        }
        match self.sites.get(&(step, None)) {
            Some(shared) if all.is_empty() => shared.to_vec(),
            _ => all.into_vec(),
        }
    }
}

/// Adds `bytes` to a short sorted list of ranges, closing the smallest gap when it is too long.
fn cover(ranges: &mut Touched, bytes: Range<usize>) {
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
