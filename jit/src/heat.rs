//! Decides when code is worth compiling.
//!
//! Time is counted in *arrivals*: backward jumps, calls and returns that the interpreter makes, some
//! tens of nanoseconds each. Interpreting earns credit and compiling spends it, so a program that
//! ends soon never pays for the compiler, and a large flat one pays in proportion.

use bootlace_runtime::Arrival;

use crate::Policy;
use crate::cache::{Region, RegionId};

/// What the first region costs beyond its size: Cranelift's code has to be paged in.
const START_UP: i64 = 20_000;
/// What a region costs, and each of its nodes. Compiling takes longer than this many arrivals,
/// but code that has been hot tends to stay so.
const REGION_COST: i64 = 1500;
const NODE_COST: i64 = 20;
/// Credit does not grow past this, so that a long quiet phase cannot pay for a burst of compiling.
const MAX_CREDIT: i64 = 200_000;
/// A function waits for this much credit, which gives the loop that calls it the first turn.
const FUNCTION_CREDIT: i64 = 4000;

/// The arrivals that make a loop hot, a function that native code calls, and any other place.
const HOT_LOOP: u32 = 150;
const HOT_CALLEE: u32 = 8;
const HOT_PLACE: u32 = 1000;
/// Entering native code costs as much as interpreting a tiny function, so one waits this long.
const HOT_TRIVIAL: u32 = 200_000;

/// What is known about the block where a region starts, or might.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    pub region: Option<RegionId>,
    heat: u32,
    /// How often it has been compiled.
    pub compiles: u8,
    /// Whether native code has wanted to call it.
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

pub struct Heat {
    policy: Policy,
    credit: i64,
}

impl Heat {
    pub fn new(policy: Policy) -> Self {
        Self { policy, credit: -START_UP }
    }

    #[inline]
    pub fn tick(&mut self) {
        self.credit = (self.credit + 1).min(MAX_CREDIT);
    }

    pub fn spend(&mut self, site: &mut Site, nodes: usize) {
        self.credit -= REGION_COST + NODE_COST * nodes as i64;
        (site.heat, site.compiles) = (0, site.compiles.saturating_add(1));
    }

    /// Counts an arrival at a site without suitable code, and says whether to compile it now.
    #[inline]
    pub fn is_hot(
        &self,
        site: &mut Site,
        arrival: Arrival,
        is_trivial: impl FnOnce() -> bool,
    ) -> bool {
        site.heat = site.heat.saturating_add(1);
        // Code that keeps being thrown away has to prove itself for longer each time.
        let heat = site.heat >> site.compiles.saturating_sub(2).min(20);
        match arrival {
            _ if site.hopeless => false,
            _ if self.policy == Policy::Eager => heat > 0,
            _ if self.credit < 0 => false,
            Arrival::Call if site.demanded => heat >= HOT_CALLEE,
            Arrival::Backward => heat >= HOT_LOOP,
            _ if heat < HOT_PLACE || self.credit < FUNCTION_CREDIT => false,
            Arrival::Call => heat >= HOT_TRIVIAL || !*site.trivial.get_or_insert_with(is_trivial),
            _ => true,
        }
    }

    /// Whether a region's wrong guesses have cost about as much as compiling it again would.
    pub fn is_stale(&self, site: &Site, region: &Region) -> bool {
        let patience = match self.policy {
            Policy::Eager => 8 + region.nodes as u64 / 8,
            Policy::Hot => 50 + region.nodes as u64,
        };
        region.misses >= patience << site.compiles.saturating_sub(1).min(24)
    }
}
