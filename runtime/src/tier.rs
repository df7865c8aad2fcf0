//! The seam between the interpreter and a faster engine.

use std::any::Any;
use std::time::Duration;

use crate::code::BlockId;
use crate::ir::Pc;
use crate::{Frame, Guest};

/// How control came to a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// As wide as a `BlockId`, so that a `Resume` has no padding. Copying that stalls the processor.
#[repr(u32)]
pub enum Arrival {
    /// By a jump to a later address. A tier is asked only where it has set [`Offer::Always`], and
    /// is then told `Outside`.
    Forward,
    /// By a jump to the same or an earlier address.
    Backward,
    /// By a call.
    Call,
    /// By a return.
    Return,
    /// From outside the guest's code: the start of a run, a service or a handled fault.
    Outside,
}

/// When the interpreter must offer a block to the tier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Offer {
    /// At the first arrival that is not [`Arrival::Forward`], and then at ever fewer of them.
    Sampled,
    /// At every arrival that is not [`Arrival::Forward`].
    Entered,
    /// At every arrival.
    Always,
}

/// Where the interpreter takes over from a tier, which has written all state back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resume {
    /// At the start of a block that has not been paid for.
    At(Pc, Arrival),
    /// At a step of a block that has been paid for, with [`Guest::temps`] filled in. If that is a
    /// service, the tier is offered the block after it at once.
    Within(BlockId, usize),
}

/// What a tier has done so far.
#[derive(Clone, Debug, Default)]
pub struct TierStats {
    /// Time spent compiling, on any thread.
    pub compile_time: Duration,
    /// The part of that time for which the guest has waited.
    pub wait_time: Duration,
    /// Regions installed, counting each recompilation.
    pub regions: u64,
    /// Those of them that another guest had compiled.
    pub shared_regions: u64,
    /// Those of them that came from the cache on disk.
    pub cached_regions: u64,
    /// Regions that were left to the interpreter because the compiler panicked.
    pub compiler_panics: u64,
    /// Bytes of native code installed.
    pub code_bytes: u64,
    /// Times that native code handed control to the interpreter. A host service is not one.
    pub exits: u64,
    /// Regions dropped because the guest changed their code.
    pub invalidations: u64,
}

/// The history of one compiled region.
#[derive(Clone, Debug)]
pub struct RegionRecord {
    /// Where it starts.
    pub root: Pc,
    /// What was there when it was compiled, if the tier has taken the time to find out.
    pub start: Option<Frame>,
    /// The bytes of its native code.
    pub code_bytes: usize,
    /// Times that the interpreter entered it.
    pub entries: u64,
    /// The time from those entries to the next exit, callees included, if the tier measures it.
    pub time: Duration,
    /// The reasons for which it has left native code, with their counts.
    pub exits: Vec<(&'static str, u64)>,
    /// Its code, if the tier keeps that.
    pub listing: Option<String>,
}

impl RegionRecord {
    /// The record of a region that has not run.
    pub fn new(root: Pc, code_bytes: usize) -> Self {
        Self {
            root,
            start: None,
            code_bytes,
            entries: 0,
            time: Duration::ZERO,
            exits: Vec::new(),
            listing: None,
        }
    }

    /// Counts one exit.
    #[inline]
    pub fn count_exit(&mut self, reason: &'static str) {
        match self.exits.iter_mut().find(|exit| std::ptr::eq(exit.0, reason) || exit.0 == reason) {
            Some(exit) => exit.1 += 1,
            None => self.exits.push((reason, 1)),
        }
    }
}

/// An engine that can take over at the start of a block.
pub trait Tier: Any + Send {
    /// Runs the guest from the start of `block`, or returns `None` having run nothing. It must
    /// leave the guest exactly as the interpreter would at the place that it names. If `metered`,
    /// that includes [`Guest::fuel`].
    fn run(
        &mut self,
        guest: &mut Guest,
        block: BlockId,
        arrival: Arrival,
        metered: bool,
    ) -> Option<Resume>;

    /// Tells it that a run has ended, so that it can give back what only a running guest needs.
    fn pause(&mut self) {}

    /// What it has done so far.
    fn stats(&self) -> TierStats;

    /// The first regions that it has compiled, oldest first.
    fn regions(&self) -> &[RegionRecord];
}
