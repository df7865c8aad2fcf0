//! Decides when code is worth compiling.
//!
//! Time is counted in steps of the interpreter, a few nanoseconds each. Interpreting earns credit
//! and compiling spends it, so a program that ends soon never pays for the compiler, and a large
//! flat one pays in proportion.

use bootlace_runtime::Arrival;

use crate::Policy;
use crate::store::cache::{Region, RegionId};

/// What the first region costs beyond its size: Cranelift's code has to be paged in.
const START_UP: i64 = 250_000;
/// What a region costs, and each operation that is left in it. Compiling takes longer than this,
/// but code that has been hot tends to stay so.
const REGION_COST: i64 = 15_000;
const OPERATION_COST: i64 = 200;
/// What a visit from the interpreter earns, whether or not it leads to native code.
const ARRIVAL: i64 = 4;
/// What an exit costs, with the way back in.
pub const EXIT_COST: u64 = 20;
/// Credit does not grow past this, so that a long quiet phase cannot pay for a burst of compiling.
const MAX_CREDIT: i64 = 4_000_000;
/// A function waits for this much credit, which gives the loop that calls it the first turn.
const FUNCTION_CREDIT: i64 = 50_000;

/// With this much credit unspent, rounds are long, and a place needs this many times fewer.
const AMPLE_CREDIT: i64 = 400_000;
const HASTE: u32 = 8;

/// The arrivals that make a loop hot, a place that native code leads to, and any other place.
const HOT_LOOP: u32 = 150;
const HOT_DEMANDED: u32 = 40;
const HOT_PLACE: u32 = 1000;
/// Entering native code costs as much as interpreting a tiny function, so one waits this long.
const HOT_TRIVIAL: u32 = 200_000;

/// What is known about the block where a region starts, or might.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    pub region: Option<RegionId>,
    heat: u32,
    /// The runs of its block when it was last offered.
    runs: u32,
    /// How often it has been compiled.
    pub compiles: u8,
    /// Whether native code has wanted to call it, or has ended there for lack of room.
    pub demanded: bool,
    /// Whether it has been measured, and found cheaper to inline than to call.
    trivial: Option<bool>,
    /// How often it has been compiled again: for a stack's depth, for an address outside its
    /// window, and for new code inside one.
    pub depth_misses: u8,
    pub address_misses: u8,
    pub code_surprises: u8,
    pub hopeless: bool,
}

impl Site {
    /// Counts the `runs` that the interpreter has made of its block as arrivals.
    pub fn warm(&mut self, runs: u32) {
        self.heat = self.heat.max(runs);
    }
}

pub struct Heat {
    policy: Policy,
    credit: i64,
    /// The steps that have been credited.
    steps: u64,
}

fn cost(bulk: usize) -> i64 {
    REGION_COST + OPERATION_COST * bulk as i64
}

impl Heat {
    pub fn new(policy: Policy) -> Self {
        Self { policy, credit: -START_UP, steps: 0 }
    }

    #[inline]
    pub fn tick(&mut self, steps: u64) {
        let earned = 8 * (steps - std::mem::replace(&mut self.steps, steps)) as i64;
        self.credit = (self.credit + earned + ARRIVAL).min(MAX_CREDIT);
    }

    pub fn spend(&mut self, site: &mut Site, bulk: usize) {
        self.credit -= cost(bulk);
        (site.heat, site.compiles) = (0, site.compiles.saturating_add(1));
    }

    /// Counts an arrival at a site without suitable code, and says whether to compile it now.
    #[inline]
    pub fn is_hot(
        &self,
        site: &mut Site,
        runs: u32,
        arrival: Arrival,
        is_trivial: impl FnOnce() -> bool,
    ) -> bool {
        let since = runs.saturating_sub(std::mem::replace(&mut site.runs, runs));
        site.heat = site.heat.saturating_add(since.max(1));
        // Code that keeps being thrown away has to prove itself for longer each time.
        let heat = site.heat >> site.compiles.saturating_sub(2).min(20);
        let haste =
            if self.credit >= AMPLE_CREDIT && arrival != Arrival::Return { HASTE } else { 1 };
        match arrival {
            _ if site.hopeless => false,
            _ if self.policy == Policy::Eager => heat > 0,
            _ if self.credit < 0 => false,
            Arrival::Call | Arrival::Outside if site.demanded => heat >= HOT_DEMANDED,
            Arrival::Backward => heat >= HOT_LOOP / haste,
            _ if heat < HOT_PLACE / haste || self.credit < FUNCTION_CREDIT => false,
            Arrival::Call => heat >= HOT_TRIVIAL || !*site.trivial.get_or_insert_with(is_trivial),
            _ => true,
        }
    }

    /// Whether a region's wrong guesses have cost about as much as compiling it again would.
    pub fn is_stale(&self, site: &Site, region: &Region) -> bool {
        let patience = cost(region.bulk) as u64 / if self.policy == Policy::Eager { 16 } else { 1 };
        region.lost >= patience << site.compiles.saturating_sub(1).min(24)
    }
}
