//! The fast interpreter: translates the paths that run often, and runs them as threaded code.
//!
//! A *trace* is a straight path through blocks, calls and returns, with one entry and many exits.
//! It is only a fast path: whatever it does not expect, it leaves to the plain interpreter in
//! `interpreter.rs`, with the state exactly as that would have had it.
//!
//! ```text
//! path  ->  translate (graph, cells)  ->  fuse, hoist  ->  emit (assembler, handlers)  ->  store
//! ```

mod assembler;
mod cells;
mod emit;
mod exit;
mod fuse;
mod graph;
mod handlers;
mod hoist;
mod op;
mod path;
mod place;
mod store;
mod translate;

use self::path::{Leg, MAX_BLOCKS, Outcome, Path};
use self::store::Store;
use crate::code::{BlockId, Event};
use crate::ir::Terminator;
use crate::{Arrival, Guest, Resume};

/// When the interpreter translates a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracing {
    /// Never, which leaves the plain interpreter to be compared with.
    Never,
    /// When the plain interpreter has run its first block this many times.
    After(u8),
}

impl Default for Tracing {
    /// By then the plain interpreter has lost about as much time as translating takes, so code that is
    /// dropped right after costs at most twice what it would have without traces.
    fn default() -> Self {
        Self::After(12)
    }
}

/// Where the plain interpreter takes over from a trace.
pub struct Left {
    pub resume: Resume,
    /// If the trace has stopped for a sample of the profile, how many blocks to observe now.
    pub sample: Option<u32>,
}

/// The traces of one guest.
#[derive(Default)]
pub struct Traces {
    pub tracing: Tracing,
    /// By block, the plain interpreter's runs since a trace last took it in.
    heat: Vec<u8>,
    path: Path,
    is_recording: bool,
    /// Made with the first trace.
    store: Option<Box<Store>>,
}

impl Traces {
    /// Runs traces from the start of a block that has not been paid for, and starts none after the
    /// given `steps`. `None` means that nothing has run, and the plain interpreter must run the block
    /// and then call [`Self::ran`].
    #[inline(always)]
    pub fn run(
        &mut self,
        guest: &mut Guest,
        id: BlockId,
        steps: u64,
        profiles: bool,
    ) -> Option<Left> {
        if !guest.code.changes.is_empty() {
            self.catch_up(guest);
        }
        if self.is_recording || guest.fuel < MAX_BLOCKS as u64 {
            return None;
        }
        if let Some(store) = &mut self.store
            && let Some(header) = store.header(id)
        {
            if store.suits(&guest.state) {
                return store.run(guest, header, steps, profiles);
            }
            self.store = None;
        }
        self.warm(guest, id);
        None
    }

    /// Counts a run of a block without a trace, and starts to record when there have been enough.
    #[inline]
    fn warm(&mut self, guest: &Guest, id: BlockId) {
        let Tracing::After(runs) = self.tracing else { return };
        if self.heat.len() <= id.0 as usize {
            self.heat.resize(guest.code.entries.len(), 0);
        }
        let heat = &mut self.heat[id.0 as usize];
        if *heat < runs {
            *heat += 1;
        } else {
            (*heat, self.is_recording) = (0, true);
            self.path.start(guest.pc, &guest.state);
        }
    }

    #[inline]
    pub fn is_recording(&self) -> bool {
        self.is_recording
    }

    /// Takes note of a whole block that the plain interpreter has run, which has led to
    /// [`Guest::pc`].
    #[inline]
    pub fn ran(&mut self, guest: &mut Guest, block: BlockId, arrival: Arrival) {
        if self.is_recording {
            self.record(guest, block, arrival);
        }
    }

    /// Gives up the path that is being recorded, as something else has taken control.
    #[inline]
    pub fn stop_recording(&mut self) {
        self.is_recording = false;
    }

    #[inline(never)]
    fn record(&mut self, guest: &mut Guest, block: BlockId, arrival: Arrival) {
        self.catch_up(guest);
        let taken = match guest.code.entry(block).block.terminator {
            Terminator::Branch { test, .. } => guest.temps[test.index()] != 0,
            _ => false,
        };
        let leg = Leg { block, outcome: Outcome { taken, key: None } };
        if !self.is_recording || self.path.add(leg, guest.pc, arrival, &guest.code) {
            return;
        }
        self.is_recording = false;
        self.store.take_if(|store| !store.suits(&guest.state));
        let store = self.store.get_or_insert_with(|| Box::new(Store::new(&mut guest.state)));
        // The plain interpreter will no longer come to these blocks by this path.
        for leg in store.add(&self.path, guest) {
            if let Some(heat) = self.heat.get_mut(leg.block.0 as usize) {
                *heat = 0;
            }
        }
    }

    /// Drops the traces that changes to the code have made wrong.
    pub fn catch_up(&mut self, guest: &mut Guest) {
        for change in guest.code.changes.drain(..) {
            if let Event::Dropped(block) = change {
                self.is_recording = false;
                if let Some(heat) = self.heat.get_mut(block.0 as usize) {
                    *heat = 0;
                }
            }
            if let Some(store) = &mut self.store {
                store.invalidate(&change);
            }
        }
    }
}
