//! What the interpreter observes about each block, for a tier to speculate on.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::State;
use crate::ir::StackId;

/// The innermost return addresses, innermost first, cut to 32 bits and padded with zeros.
pub type Callers = [u32; 6];

/// The calls under way. Whatever else the guest keeps on its call stack is passed over, for some way.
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

/// What one load or store has touched for one chain of callers.
#[derive(Clone, Debug)]
struct Site {
    step: u16,
    /// `None` stands for all the chains that found no room of their own.
    callers: Option<Callers>,
    touched: Touched,
}

/// The history of one block.
///
/// Counts lag behind the truth, by up to half while they are small. Whether a count is zero is exact.
/// Addresses and tops come from the runs that the interpreter has observed, which are a sample.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// How often the interpreter has started it.
    pub runs: u32,
    /// How often its branch was taken.
    pub taken: u32,
    /// The most runs in a nanosecond of interpreting that a tier has measured. This stays true when
    /// native code has taken over, and `runs` falls behind those of the code around it.
    pub peak_rate: f32,
    /// The keys of its computed target, or the addresses that it returned to, with their counts.
    /// A return is not counted again where a trace has inlined its call.
    pub targets: Vec<(u64, u32)>,
    /// The position of each of the targets that are too many to be searched one by one.
    later_targets: Option<Box<FxHashMap<u64, usize>>>,
    /// Its accesses of computed addresses, sorted by step and then by callers.
    sites: Vec<Site>,
    /// For each stack, the least and the greatest top that it started with.
    pub tops: [Range<usize>; StackId::COUNT],
}

impl Profile {
    /// How many targets of one block are remembered.
    pub const MAX_TARGETS: usize = 4096;
    const SEARCHED_TARGETS: usize = 8;
    const MAX_SITES: usize = 4096;
    const MAX_RANGES: usize = 4;
    /// Accesses this close together count as one array.
    const NEAR: usize = 64;

    /// Counts runs that all ended in one way.
    #[inline]
    pub(crate) fn count(&mut self, runs: u32, taken: bool, key: Option<u64>) {
        self.runs = self.runs.saturating_add(runs);
        self.taken = self.taken.saturating_add(if taken { runs } else { 0 });
        if let Some(key) = key {
            self.went_to(key, runs);
        }
    }

    #[inline]
    pub(crate) fn observe_tops(&mut self, state: &State) {
        for (tops, stack) in self.tops.iter_mut().zip(state.stacks()) {
            // No stack lies at offset 0.
            let least = if tops.end == 0 { stack.top } else { tops.start.min(stack.top) };
            *tops = least..tops.end.max(stack.top);
        }
    }

    #[inline]
    pub(crate) fn went_to(&mut self, key: u64, runs: u32) {
        let mut first = self.targets.iter().take(Self::SEARCHED_TARGETS);
        let later = || self.later_targets.as_ref()?.get(&key).copied();
        match first.position(|target| target.0 == key).or_else(later) {
            Some(index) => self.targets[index].1 = self.targets[index].1.saturating_add(runs),
            None if self.targets.len() < Self::MAX_TARGETS => {
                if self.targets.len() >= Self::SEARCHED_TARGETS {
                    self.later_targets.get_or_insert_default().insert(key, self.targets.len());
                }
                self.targets.push((key, runs));
            }
            None => {}
        }
    }

    fn find(&self, step: u16, callers: Option<Callers>) -> Result<usize, usize> {
        let order = |site: &Site| site.step.cmp(&step).then_with(|| site.callers.cmp(&callers));
        self.sites.binary_search_by(order)
    }

    pub(crate) fn touched(&mut self, step: usize, bytes: Range<usize>, callers: Callers) {
        let (step, mut callers) = (step as u16, Some(callers));
        let mut found = self.find(step, callers);
        if found.is_err() && self.sites.len() >= Self::MAX_SITES {
            (callers, found) = (None, self.find(step, None));
        }
        match found {
            Ok(index) => cover(&mut self.sites[index].touched, bytes),
            Err(index) => {
                self.sites.insert(index, Site { step, callers, touched: smallvec![bytes] })
            }
        }
    }

    /// The offsets that a step has touched when the innermost callers were `callers`.
    pub fn touched_by(&self, step: usize, callers: &[u32]) -> Vec<Range<usize>> {
        let (step, mut least) = (step as u16, Callers::default());
        let callers = &callers[..callers.len().min(least.len())];
        least[..callers.len()].copy_from_slice(callers);
        let (Ok(first) | Err(first)) = self.find(step, Some(least));
        let matches = |site: &&Site| {
            site.step == step && site.callers.is_some_and(|known| known.starts_with(callers))
        };
        let mut all = Touched::new();
        for bytes in self.sites[first..].iter().take_while(matches).flat_map(|site| &site.touched) {
            cover(&mut all, bytes.clone());
        }
        match self.find(step, None) {
            Ok(shared) if all.is_empty() => self.sites[shared].touched.to_vec(),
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
