//! The cache of decoded blocks, and its invalidation when the guest writes to its own code.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::debug::Probes;
use crate::fuel::Pace;
use crate::ir::{Block, Builder, Inst, Pc, Terminator, verify};
use crate::layout::overlap;
use crate::profile::Profile;
use crate::{Arrival, Frontend, Offer, State};

/// The index of a decoded block. It is reused after the block is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

/// A decoded block with its history.
#[derive(Debug)]
pub struct Entry {
    /// The block.
    pub block: Arc<Block>,
    /// What the interpreter has seen it do.
    pub profile: Profile,
    /// When the tier is offered it.
    pub offer: Offer,
    /// How often a block at this address has been dropped before.
    pub rewrites: u8,
    /// How often the machine's loop has come to it other than forward, since `offer` was set.
    pub(crate) arrivals: u32,
    /// How often the tier has handed control back there.
    pub(crate) resumes: u32,
}

impl Entry {
    /// An estimate of what one run of the block adds to [`crate::Guest::steps`] once it is warm.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.block.insts.len() as u64 / 4 + 1
    }

    /// Whether the tier must be offered the block at every such arrival.
    #[inline]
    pub(crate) fn must_offer(&self, arrival: Arrival) -> bool {
        self.offer >= if arrival == Arrival::Forward { Offer::Always } else { Offer::Entered }
    }
}

/// A change that a tier must learn of before it runs again.
#[derive(Clone, Debug)]
pub enum Event {
    /// These addresses of the code space now hold decoded code.
    Decoded(Range<u64>),
    /// The block's code has changed.
    Dropped(BlockId),
}

/// The addresses in one bucket of the index.
const BUCKET: u64 = 256;

/// The bytes that decoded blocks may take before all are dropped.
const BUDGET: usize = 256 << 20;

/// An estimate of the host's memory that a decoded block takes, with its places in the indices.
fn size_of_block(block: &Block) -> usize {
    let steps =
        block.insts.capacity() * size_of::<Inst>() + block.origins.capacity() * size_of::<Pc>();
    steps + size_of::<Block>() + 2 * size_of::<Entry>()
}

/// Every block that is decoded and still true to memory.
#[derive(Debug, Default)]
pub struct Code {
    pub(crate) entries: Vec<Entry>,
    /// The addresses that decoded calls return to, if there is a tier.
    pub(crate) return_sites: FxHashSet<u64>,
    free: Vec<BlockId>,
    by_start: FxHashMap<Pc, BlockId>,
    /// Some of those, which calls between the guest and its host would look up again and again.
    recent: [Option<(Pc, BlockId)>; RECENT],
    by_bucket: BTreeMap<u64, SmallVec<[BlockId; 8]>>,
    rewrites: FxHashMap<Pc, u8>,
    /// Changes that the tier has not seen, or `None` without a tier.
    pub(crate) events: Option<Vec<Event>>,
    /// Changes that the fast interpreter has not seen. To it, a block that must be offered more often
    /// than before has been dropped.
    pub(crate) changes: Vec<Event>,
    /// What a debugger has added to the front end's blocks.
    probes: Option<Box<Probes>>,
    /// The bytes that the blocks take.
    size: usize,
    /// What a test has put in place of [`BUDGET`].
    pub budget: Option<usize>,
}

const RECENT: usize = 16;

#[inline(always)]
fn recent(pc: Pc) -> usize {
    (pc.0 ^ pc.0 >> 4) as usize % RECENT
}

fn buckets(addresses: &Range<u64>) -> Range<u64> {
    addresses.start / BUCKET..addresses.end.div_ceil(BUCKET)
}

impl Code {
    /// The block that starts at `pc`, if it is decoded.
    #[inline]
    pub fn find(&self, pc: Pc) -> Option<BlockId> {
        match self.recent[recent(pc)] {
            Some((start, id)) if start == pc => Some(id),
            _ => self.by_start.get(&pc).copied(),
        }
    }

    /// A decoded block.
    #[inline]
    pub fn entry(&self, id: BlockId) -> &Entry {
        &self.entries[id.0 as usize]
    }

    /// Says when the tier is to be offered a block.
    pub fn set_offer(&mut self, id: BlockId, offer: Offer) {
        let entry = self.entry_mut(id);
        entry.arrivals = 0;
        if std::mem::replace(&mut entry.offer, offer) < offer {
            self.changes.push(Event::Dropped(id));
        }
    }

    /// Raises a block's [`Profile::peak_rate`] to `rate`, and gives the result.
    pub fn note_rate(&mut self, id: BlockId, rate: f32) -> f32 {
        let peak = &mut self.entry_mut(id).profile.peak_rate;
        *peak = peak.max(rate);
        *peak
    }

    fn announce(&mut self, event: Event) {
        if let Some(events) = &mut self.events {
            events.push(event.clone());
        }
        self.changes.push(event);
    }

    #[inline]
    pub(crate) fn entry_mut(&mut self, id: BlockId) -> &mut Entry {
        &mut self.entries[id.0 as usize]
    }

    /// Whether [`Self::take_events`] has anything to give.
    #[inline]
    pub fn has_events(&self) -> bool {
        self.events.as_ref().is_some_and(|events| !events.is_empty())
    }

    /// The changes since the last call, oldest first.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.events.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// The block that starts at `pc`, decoded if need be.
    #[inline]
    pub(crate) fn fetch(&mut self, pc: Pc, frontend: &dyn Frontend, state: &mut State) -> BlockId {
        match self.recent[recent(pc)] {
            Some((start, id)) if start == pc => id,
            _ => self.fetch_older(pc, frontend, state),
        }
    }

    fn fetch_older(&mut self, pc: Pc, frontend: &dyn Frontend, state: &mut State) -> BlockId {
        let found = self.by_start.get(&pc).copied();
        let id = found.unwrap_or_else(|| self.insert(self.decode(pc, frontend, state), state));
        self.recent[recent(pc)] = Some((pc, id));
        id
    }

    /// The block that would be decoded at `pc` now. It is not kept.
    pub fn decode(&self, pc: Pc, frontend: &dyn Frontend, state: &State) -> Block {
        match (pc, &self.probes) {
            (Pc::HOST, _) => Builder::new(pc).finish(Terminator::Halt),
            (_, None) => frontend.decode(pc, state),
            (_, Some(probes)) => probes.insert(frontend.decode(pc, state), frontend, state),
        }
    }

    /// Replaces the probes, and drops the blocks that this changes.
    pub fn set_probes(&mut self, probes: Probes, frontend: &dyn Frontend, state: &mut State) {
        if self.probes.as_deref() == Some(&probes) {
            return;
        }
        self.probes = Some(Box::new(probes));
        for (pc, id) in self.by_start.clone() {
            if *self.entry(id).block != self.decode(pc, frontend, state) {
                self.forget(pc, id, state);
            }
        }
    }

    fn is_over_budget(&self) -> bool {
        self.size > self.budget.unwrap_or(BUDGET)
    }

    /// Drops every block if they take too much memory, as a huge program's do even if each runs only
    /// once. Those that are still in use are decoded again.
    pub(crate) fn keep_budget(&mut self, state: &mut State) {
        if self.is_over_budget() {
            for (pc, id) in self.by_start.clone() {
                self.forget(pc, id, state);
            }
        }
    }

    /// Drops a block that the guest has not rewritten, so that the tier has no reason to shun it.
    fn forget(&mut self, pc: Pc, id: BlockId, state: &mut State) {
        self.remove(id, state);
        self.rewrites.remove(&pc);
    }

    #[cold]
    fn insert(&mut self, block: Block, state: &mut State) -> BlockId {
        debug_assert_eq!(verify(&block, state.layout()), Ok(()), "{block}");
        let id = self.free.pop().unwrap_or(BlockId(self.entries.len() as u32));
        for addresses in &block.reads {
            state.mark_code(addresses, true);
            for bucket in buckets(addresses) {
                self.by_bucket.entry(bucket).or_default().push(id);
            }
            self.announce(Event::Decoded(addresses.clone()));
        }
        if let (Terminator::Call { next, .. }, Some(_)) = (block.terminator, &self.events) {
            self.return_sites.insert(next.0);
        }
        self.by_start.insert(block.start, id);
        self.size += size_of_block(&block);
        if self.is_over_budget() {
            // The machine's loop then comes to `keep_budget` before the next block.
            state.work += Pace::WORK;
        }
        let rewrites = self.rewrites.get(&block.start).copied().unwrap_or(0);
        let (block, profile) = (Arc::new(block), Profile::default());
        let entry =
            Entry { block, profile, offer: Offer::Sampled, rewrites, arrivals: 0, resumes: 0 };
        match self.entries.get_mut(id.0 as usize) {
            Some(slot) => *slot = entry,
            None => self.entries.push(entry),
        }
        id
    }

    /// The ranges that blocks depend on and that overlap `addresses`, with their blocks.
    fn readers(&self, addresses: Range<u64>) -> impl Iterator<Item = (BlockId, Range<u64>)> + '_ {
        self.by_bucket
            .range(buckets(&addresses))
            .flat_map(|(_, ids)| ids)
            .flat_map(|&id| self.entry(id).block.reads.iter().map(move |read| (id, read.clone())))
            .filter(move |(_, read)| overlap(read, &addresses))
    }

    /// Every range of addresses that a decoded block depends on, in no order and with repeats.
    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> + '_ {
        self.by_start.values().flat_map(|&id| self.entry(id).block.reads.iter().cloned())
    }

    /// The widest range of addresses around `addresses` that holds no decoded code, or `None` if
    /// they hold some themselves.
    pub fn gap_around(&self, addresses: Range<u64>) -> Option<Range<u64>> {
        if self.readers(addresses.clone()).next().is_some() {
            return None;
        }
        let reads = |ids: &SmallVec<[BlockId; 8]>| -> Vec<Range<u64>> {
            ids.iter().flat_map(|&id| self.entry(id).block.reads.clone()).collect()
        };
        // A block may also read far from the bucket that lists it, so only reads in it count.
        let mut below = self.by_bucket.range(..=addresses.start / BUCKET).rev();
        let start = below.find_map(|(&bucket, ids)| {
            let near = reads(ids).into_iter().filter(|read| buckets(read).contains(&bucket));
            near.map(|read| read.end).filter(|&end| end <= addresses.start).max()
        });
        let mut above = self.by_bucket.range(addresses.end / BUCKET..);
        let end = above.find_map(|(&bucket, ids)| {
            let near = reads(ids).into_iter().filter(|read| buckets(read).contains(&bucket));
            near.map(|read| read.start).filter(|&start| start >= addresses.end).min()
        });
        Some(start.unwrap_or(0)..end.unwrap_or(u64::MAX))
    }

    /// Drops every block whose code the guest has changed.
    #[cold]
    pub(crate) fn drop_written(&mut self, state: &mut State) {
        while let Some(written) = state.code_writes.pop() {
            let mut stale: Vec<BlockId> = self.readers(written).map(|(id, _)| id).collect();
            stale.sort_unstable();
            stale.dedup();
            for id in stale {
                self.remove(id, state);
            }
        }
    }

    fn remove(&mut self, id: BlockId, state: &mut State) {
        let block = Arc::clone(&self.entry(id).block);
        self.by_start.remove(&block.start);
        self.recent[recent(block.start)] = None;
        self.size -= size_of_block(&block);
        self.rewrites.insert(block.start, self.entry(id).rewrites.saturating_add(1));
        for bucket in block.reads.iter().flat_map(buckets) {
            if let Some(ids) = self.by_bucket.get_mut(&bucket) {
                ids.retain(|other| *other != id);
                if ids.is_empty() {
                    self.by_bucket.remove(&bucket);
                }
            }
        }
        for addresses in &block.reads {
            state.mark_code(addresses, false);
            for (_, shared) in self.readers(addresses.clone()) {
                state.mark_code(&shared, true);
            }
        }
        self.free.push(id);
        self.announce(Event::Dropped(id));
    }
}
