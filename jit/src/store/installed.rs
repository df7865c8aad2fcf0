//! The native code that one guest is using, and the way into it and back.
//!
//! Invariant: a region is installed only while its assumptions hold. It is checked when it is
//! installed, and removed by the first change to the guest that could break them. Native frames are
//! abandoned then, as they may be running it.

#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use bootlace_runtime::code::{BlockId, Event};
use bootlace_runtime::ir::Width::{W32, W64};
use bootlace_runtime::ir::{Pc, StackId, Target};
use bootlace_runtime::layout::{Popped, overlap};
use bootlace_runtime::{Arrival, Guest, Offer, Resume};
use rustc_hash::FxHashMap;

use super::decoded::Decoded;
use super::frames::{self, Frames, Visit};
use super::helpers::Targets;
use super::library::{Artefact, Library};
use super::pool;
use crate::compiler::abi;
use crate::compiler::assumptions::{Broken, Digest, Survey, machine_digest};
use crate::compiler::exit::{Position, Reason};
use crate::compiler::job::CodeRanges;
use crate::cost;

/// When the table of computed targets has this many keys, it starts afresh.
const MAX_TARGETS: usize = 1 << 16;

/// The [`Artefact::id`] of an installed region.
pub type RegionId = u64;

pub struct Region {
    pub artefact: Arc<Artefact>,
    pub root: BlockId,
    /// All the blocks that it was made from.
    pub blocks: Vec<BlockId>,
    pub address: usize,
    slot: Option<usize>,
    counter: Option<usize>,
}

/// A change that the owner must learn of, in the order in which it happened.
pub enum Change {
    /// The region at a root has gone, because its code has changed or for some other reason.
    Removed(BlockId, RegionId, Cause),
    /// The block is no longer decoded, and its number may be given to another.
    Dropped(BlockId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    CodeChanged,
    /// Code has been decoded where the region writes.
    NewCode,
    /// The machine has changed, or the code has outgrown its limit.
    FreshStart,
}

/// Why a region has not been installed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Stale(Broken),
    /// It alone is over the limit on code.
    TooLarge,
    /// The system has refused executable memory.
    NoMemory,
}

/// How a visit to native code has ended.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub resume: Resume,
    /// The region that has taken an exit, if one has.
    pub region: Option<RegionId>,
    /// `None` for a return or a service.
    pub reason: Option<Reason>,
}

pub struct Installed {
    pub library: Arc<Library>,
    /// The most bytes of code, and those that are installed.
    limit: usize,
    bytes: usize,
    checked: bool,
    /// Once a run has been metered, all code is.
    metered: bool,
    /// Whether its code can return past its callers.
    unwinds: bool,
    /// What a pop does on each stack, which the guest can change once.
    popped: [Popped; StackId::COUNT],
    machine: Option<Digest>,
    frames: Frames,
    regions: FxHashMap<RegionId, Region>,
    /// The regions that are no longer entered, but may have frames.
    retired: Vec<RegionId>,
    users: FxHashMap<BlockId, Vec<RegionId>>,
    /// The starts and the ends of disjoint ranges that cover what regions assume to hold no code.
    watched: BTreeMap<u64, u64>,
    decoded: Decoded,
    targets: Targets,
    pub changes: Vec<Change>,
}

impl Survey for Installed {
    fn machine(&mut self, guest: &Guest) -> Digest {
        let (state, modes) = (&guest.state, [self.metered, self.checked, self.unwinds]);
        *(self.machine).get_or_insert_with(|| machine_digest(state.layout(), state.stacks(), modes))
    }

    fn block(&mut self, guest: &Guest, id: BlockId) -> Digest {
        self.decoded.digest(guest, id)
    }

    fn code(&mut self, guest: &mut Guest) -> CodeRanges {
        self.catch_up(guest, false);
        self.decoded.ranges(guest)
    }
}

impl Installed {
    pub fn new(library: Arc<Library>, limit: usize, checked: bool) -> Self {
        Self {
            library,
            limit,
            bytes: 0,
            checked,
            metered: false,
            unwinds: false,
            popped: [Popped::Kept; StackId::COUNT],
            machine: None,
            frames: Frames::default(),
            regions: FxHashMap::default(),
            retired: Vec::new(),
            users: FxHashMap::default(),
            watched: BTreeMap::new(),
            decoded: Decoded::default(),
            targets: Targets::default(),
            changes: Vec::new(),
        }
    }

    pub fn is_metered(&self) -> bool {
        self.metered
    }

    pub fn unwinds(&self) -> bool {
        self.unwinds
    }

    /// Removes all regions. From now on only those are installed that can return past their callers.
    pub fn start_unwinding(&mut self, guest: &mut Guest) {
        (self.unwinds, self.machine) = (true, None);
        self.start_afresh(guest);
    }

    #[inline]
    pub fn region(&self, id: RegionId) -> &Region {
        &self.regions[&id]
    }

    /// Removes the regions that the guest's changes have made wrong. This must be called whenever
    /// the interpreter has run, before any other method.
    #[inline]
    pub fn catch_up(&mut self, guest: &mut Guest, metered: bool) {
        if guest.code.has_events() {
            self.follow_events(guest);
        }
        let mut stacks = guest.state.stacks().iter().zip(&self.popped);
        if (metered && !self.metered) || stacks.any(|(stack, &popped)| stack.popped != popped) {
            let stacks = guest.state.stacks().iter().zip(&mut self.popped);
            stacks.for_each(|(stack, popped)| *popped = stack.popped);
            (self.metered, self.machine) = (self.metered || metered, None);
            self.start_afresh(guest);
        }
    }

    fn follow_events(&mut self, guest: &mut Guest) {
        for event in guest.code.take_events() {
            self.decoded.note(&event);
            match event {
                Event::Decoded(addresses) => self.remove_writers(guest, &addresses),
                Event::Dropped(block) => {
                    for id in self.users.remove(&block).unwrap_or_default() {
                        self.invalidate(guest, id, Cause::CodeChanged);
                    }
                    self.changes.push(Change::Dropped(block));
                }
            }
        }
    }

    /// Removes the regions that would write to new code unawares.
    fn remove_writers(&mut self, guest: &mut Guest, code: &Range<u64>) {
        if self.watched.range(..code.end).next_back().is_none_or(|(_, &end)| end <= code.start) {
            return;
        }
        self.watched.clear();
        let mut writers = Vec::new();
        for (&id, region) in &self.regions {
            let free = &region.artefact.compiled.assumptions.free_of_code;
            if free.iter().any(|addresses| overlap(addresses, code)) {
                writers.push(id);
            } else {
                free.iter().for_each(|addresses| watch(&mut self.watched, addresses.clone()));
            }
        }
        writers.into_iter().for_each(|id| self.invalidate(guest, id, Cause::NewCode));
    }

    #[cold]
    fn start_afresh(&mut self, guest: &mut Guest) {
        for id in self.regions.keys().copied().collect::<Vec<_>>() {
            self.invalidate(guest, id, Cause::FreshStart);
        }
        self.watched.clear();
    }

    fn invalidate(&mut self, guest: &mut Guest, id: RegionId, cause: Cause) {
        let Some(root) = self.regions.get(&id).map(|region| region.root) else { return };
        self.frames.abandon_all();
        self.retire(guest, id);
        self.changes.push(Change::Removed(root, id, cause));
    }

    /// Takes a region out of use. The frames that are running it may go on.
    pub fn retire(&mut self, guest: &mut Guest, id: RegionId) {
        let region = self.region(id);
        let slot = region.slot.map(abi::slot);
        if let Some(slot) =
            slot.filter(|&at| guest.state.read_raw(at, W64) == region.address as u64)
        {
            guest.state.write_raw(slot, W64, frames::missing_callee_address() as u64);
        }
        self.retired.push(id);
        self.forget_retired();
    }

    fn forget_retired(&mut self) {
        if !self.frames.is_empty() {
            return;
        }
        for id in self.retired.drain(..) {
            let Some(region) = self.regions.remove(&id) else { continue };
            self.bytes -= region.artefact.compiled.code.bytes.len();
            for block in &region.blocks {
                self.users
                    .get_mut(block)
                    .into_iter()
                    .for_each(|ids| ids.retain(|&user| user != id));
            }
        }
    }

    /// Installs one of the library's regions, if its assumptions hold.
    pub fn install(
        &mut self,
        guest: &mut Guest,
        artefact: &Arc<Artefact>,
    ) -> Result<RegionId, Refusal> {
        let (compiled, id) = (&artefact.compiled, artefact.id);
        let len = compiled.code.bytes.len();
        if len > self.limit {
            return Err(Refusal::TooLarge);
        }
        let blocks = compiled.assumptions.check(guest, self).map_err(Refusal::Stale)?;
        let placed = self.library.place(artefact).ok_or(Refusal::NoMemory)?;
        let root = guest.block_at(compiled.request.root);
        self.catch_up(guest, false);
        if self.bytes + len > self.limit {
            self.start_afresh(guest);
        }
        pool::synchronise();
        if guest.state.read_raw(abi::recent(0) + 16, W64) == 0 {
            // An empty entry has the key 0, which must not be found. The key 1 belongs elsewhere.
            guest.state.write_raw(abi::recent(0), W64, 1);
        }
        placed.callees.iter().for_each(|&slot| open_slot(guest, slot));
        let (address, slot, counter) = (placed.code.address(), placed.slot, placed.counter);
        if let Some(counter) = counter {
            // The first period differs for each region and each instance, so that those which do less
            // than one period's work are sampled in proportion.
            let installs = artefact.installs.fetch_add(1, Ordering::Relaxed);
            let turn = installs.wrapping_add(root.0).wrapping_mul(0x9E37_79B9);
            guest.state.write_raw(counter, W32, (self.period() - turn % self.period()).into());
        }
        slot.inspect(|&slot| guest.state.write_raw(abi::slot(slot), W64, address as u64));
        self.retired.retain(|&other| other != id);
        if !self.regions.contains_key(&id) {
            for &block in blocks.iter().chain([&root]) {
                self.users.entry(block).or_default().push(id);
            }
            for addresses in &compiled.assumptions.free_of_code {
                watch(&mut self.watched, addresses.clone());
            }
            self.bytes += len;
            let artefact = Arc::clone(artefact);
            self.regions.insert(id, Region { artefact, root, blocks, address, slot, counter });
        }
        Ok(id)
    }

    /// Runs a region, or gives `None` having run nothing.
    #[inline]
    pub fn enter(&mut self, guest: &mut Guest, id: RegionId) -> Option<Outcome> {
        let region = &self.regions[&id];
        if region.artefact.compiled.returns && guest.state.depth(StackId::CALLS) == 0 {
            return None;
        }
        let mut visit =
            Visit { fuel: &mut guest.fuel, is_metered: self.metered, targets: &self.targets };
        // SAFETY: the call table names only installed regions, and the invariant of this file holds
        // for those. A region's code is freed only when there are no frames. A tier serves one guest.
        let event = unsafe { self.frames.enter(region.address, &mut guest.state, &mut visit)? };
        Some(self.conclude(guest, event))
    }

    #[inline]
    pub fn has_frames(&self) -> bool {
        !self.frames.is_empty()
    }

    /// Goes on in the native caller that waits for the guest to be at `pc`, if there is one.
    #[inline]
    pub fn resume(&mut self, guest: &mut Guest, pc: Pc) -> Option<Outcome> {
        let mut visit =
            Visit { fuel: &mut guest.fuel, is_metered: self.metered, targets: &self.targets };
        let event = self.frames.resume(pc, &mut guest.state, &mut visit)?;
        Some(self.conclude(guest, event))
    }

    /// Completes the guest's state after native code, and decides whether its frames wait.
    #[inline]
    fn conclude(&mut self, guest: &mut Guest, event: frames::Event) -> Outcome {
        let calls_top = |guest: &Guest| guest.state.stacks()[StackId::CALLS.index()].top;
        let (resume, region, reason) = match event {
            frames::Event::Returned => {
                let to = guest.state.pop(StackId::CALLS).expect("there was an entry");
                (Resume::At(Pc(to), Arrival::Return), None, None)
            }
            frames::Event::Call(callee) => {
                self.wait_for_return(guest, calls_top(guest));
                (Resume::At(callee, Arrival::Call), None, Some(Reason::Callee))
            }
            frames::Event::Service { block, next } => {
                self.wait(guest, next, calls_top(guest));
                (Position::Service(block).locate(guest), None, None)
            }
            frames::Event::Exit { region, exit } => {
                let compiled = &self.regions[&region].artefact.compiled;
                let (resume, reason) = compiled.exits.apply(exit, guest);
                let root = compiled.request.root;
                assert!(reason != Reason::Check, "the optimiser was wrong in region {root}");
                let mut visit = Visit {
                    fuel: &mut guest.fuel,
                    is_metered: self.metered,
                    targets: &self.targets,
                };
                frames::read_back(&mut guest.state, &mut visit);
                let entry = guest.state.read_raw(abi::ENTRY_CALLS, W64) as usize;
                if reason == Reason::Stack {
                    self.frames.abandon_all();
                } else if compiled.spares_callers && self.frames.has_callers(entry) {
                    self.wait_for_return(guest, entry);
                } else {
                    self.frames.abandon_last();
                }
                (resume, Some(region), Some(reason))
            }
        };
        Outcome { resume, region, reason }
    }

    /// What a counter is set to after a sample.
    fn period(&self) -> u32 {
        cost::sample_period(self.checked) * abi::COUNTER_UNIT
    }

    /// The work that a region has counted since its last sample.
    fn counted(&self, guest: &Guest, id: RegionId) -> u64 {
        let left = self.region(id).counter.map(|counter| guest.state.read_raw(counter, W32) as u32);
        left.map_or(0, |left| self.period().wrapping_sub(left) / abi::COUNTER_UNIT).into()
    }

    /// All the work that a region is known to have done.
    pub fn work(&self, guest: &Guest, id: RegionId) -> u64 {
        self.region(id).artefact.work.load(Ordering::Relaxed) + self.counted(guest, id)
    }

    /// Sets a region's counter again, and gives the work that it had counted.
    pub fn take_sample(&self, guest: &mut Guest, id: RegionId) -> u64 {
        let (region, counted) = (self.region(id), self.counted(guest, id));
        region
            .counter
            .inspect(|&counter| guest.state.write_raw(counter, W32, self.period().into()));
        region.artefact.work.fetch_add(counted, Ordering::Relaxed);
        counted
    }

    /// Adds the key of the computed call that ends a block to the table, if it names a function.
    pub fn add_target(&mut self, guest: &mut Guest, block: BlockId) {
        let target = guest.code.entry(block).block.terminator.target();
        let Some(Target::Computed(key)) = target else { return };
        let key = guest.temps[key.index()];
        let Ok(function) = guest.frontend.resolve(key) else { return };
        if self.targets.len() >= MAX_TARGETS {
            self.targets.clear();
        }
        let slot = self.library.slot(function);
        open_slot(guest, slot);
        self.targets.insert(key, (function, abi::slot(slot)));
    }

    /// Waits for the function that began with this top of the call stack.
    #[inline]
    fn wait_for_return(&mut self, guest: &mut Guest, entry: usize) {
        let cell = guest.state.stacks()[StackId::CALLS.index()].width;
        let top = entry - cell.bytes();
        self.wait(guest, Pc(guest.state.read_raw(top, cell)), top);
    }

    #[inline]
    fn wait(&mut self, guest: &mut Guest, pc: Pc, top: usize) {
        // A block that is not decoded yet will be offered when it is first reached.
        if self.frames.wait(pc, top, &mut guest.state)
            && let Some(block) = guest.code.find(pc)
            && guest.code.entry(block).offer < Offer::Entered
        {
            guest.code.set_offer(block, Offer::Entered);
        }
    }

    /// Gives up what only a running guest needs.
    #[inline]
    pub fn pause(&mut self) {
        self.frames.release();
        if !self.retired.is_empty() {
            self.forget_retired();
        }
    }
}

/// Makes a slot of the call table fit to be called, if it has never been.
fn open_slot(guest: &mut Guest, slot: usize) {
    if guest.state.read_raw(abi::slot(slot), W64) == 0 {
        guest.state.write_raw(abi::slot(slot), W64, frames::missing_callee_address() as u64);
    }
}

fn watch(watched: &mut BTreeMap<u64, u64>, mut addresses: Range<u64>) {
    while let Some((&start, &end)) =
        watched.range(..=addresses.end).next_back().filter(|(_, end)| **end >= addresses.start)
    {
        watched.remove(&start);
        addresses = addresses.start.min(start)..addresses.end.max(end);
    }
    watched.insert(addresses.start, addresses.end);
}
