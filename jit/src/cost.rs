//! The cost model: the time that interpreting a place costs, against the time to compile it.
//!
//! Times are nanoseconds of the machine on which the constants were measured, and only their ratios
//! matter. The model never reads a clock, so without the compiler thread a run always compiles the
//! same regions. docs/architecture.md says how to measure the constants again.
//!
//! A place is expected to go on running for about as long as it has run so far. So it is compiled
//! once the time that native code would have saved reaches a share of the time to compile it. The
//! share is small when another core does the work.

/// One step of the interpreter, as [`bootlace_runtime::Guest::steps`] counts them.
pub const STEP: f32 = 0.6;
/// Going from the interpreter to native code and back, or the other way round.
pub const TRANSITION: f32 = 50.0;
/// Paging the compiler in, before its first region.
pub const START_UP: f32 = 1_500_000.0;
/// Compiling any region, and then each operation that it has before optimising (its *weight*) or
/// each instruction that it has afterwards (its *bulk*).
const REGION: f32 = 60_000.0;
const PER_WEIGHT: f32 = 6_000.0;
const PER_BULK: f32 = 2_000.0;
/// What a native call adds to a region's weight, and what it costs each time that it runs.
pub const CALL_WEIGHT: u32 = 10;
const CALL: f32 = 3.0;
/// A callee up to this weight is always inlined. Constants and labels flow into it, so it seldom
/// leaves more code than a call would.
pub const TRIVIAL: u32 = 120;

/// The interpreting that a program is taken to have ahead of it, when inlining is decided.
const HORIZON: f32 = 4e9;
/// No place pays for its compilation in fewer runs than this, unless a loop in it does.
pub const FIRST_REVIEW: u32 = 256;
/// The most that one wrong guess is blamed for. A longer stay in the interpreter is some other place's.
pub const MAX_BLAME: f32 = 10_000.0;

/// Who would do the work of compiling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payer {
    /// The compiler thread. The guest only has to find the region.
    Worker,
    /// The guest's thread, as there is no other.
    Guest,
    /// The guest's thread, although the compiler thread would get to it in time.
    GuestWhileWorkerIsBusy,
}

impl Payer {
    /// The time that a place must have lost before a compilation that takes `time` is started.
    pub fn threshold(self, time: f32) -> f32 {
        time * match self {
            Self::Worker => 0.125,
            Self::Guest => 0.5,
            Self::GuestWhileWorkerIsBusy => 1.0,
        }
    }
}

pub fn time_for_weight(weight: u32) -> f32 {
    REGION + PER_WEIGHT * weight as f32
}

pub fn time_for_bulk(bulk: usize) -> f32 {
    REGION + PER_BULK * bulk as f32
}

/// Code that keeps being thrown away must prove itself for twice as long each time.
pub fn back_off(compiles: u8) -> f32 {
    (1u64 << compiles.saturating_sub(1).min(40)) as f32
}

/// Whether to inline a callee of some weight at a call that is made `rate` times in each nanosecond
/// of interpreting. In a kernel that is nearly any callee, and in a flat profile nearly none.
pub fn inlining_pays(rate: f32, weight: u32) -> bool {
    rate * HORIZON * CALL >= PER_WEIGHT * weight as f32
}
