//! The cost model: the time that running a place slowly costs, against the time to compile it.
//!
//! Times are nanoseconds of the machine on which the constants were measured, and only their ratios
//! matter. The model never reads a clock, so without the compiler thread a run always compiles the
//! same regions. docs/architecture.md says how to measure the constants again.
//!
//! A place is compiled once the time that faster code would have saved reaches a share of the time to
//! compile it. The share follows the guest's [`Account`]. A program that has only just started may be
//! about to end, so a place must first have lost all that it will cost. The more that native code has
//! saved, the less is asked.

/// One step of the interpreter, as [`bootlace_runtime::Guest::steps`] counts them.
pub const STEP: f32 = 6.0;
/// Going from the interpreter to native code and back.
pub const ENTRY: f32 = 250.0;
/// Going the other way round, which upsets the branch predictor and makes the interpreter profile.
pub const EXIT: f32 = 800.0;
/// What a host service costs more when native code calls it than when the interpreter does.
pub const SERVICE: f32 = 50.0;
/// What a native call adds to a region's weight, and what it costs each time that it runs.
pub const CALL_WEIGHT: u32 = 10;
const CALL: f32 = 3.0;
/// What each unit of a callee's weight gains when it is optimised together with its caller.
const INLINING_GAIN: f32 = 0.02;
/// The weight that a short block of a region stands for, with its stack operations.
pub const EXTENT_WEIGHT: u32 = 3;
/// What one more known target of a computed call adds.
pub const CASE_WEIGHT: u32 = 3 * CALL_WEIGHT;
/// What an edge adds that may have to put all of the guest's state elsewhere: a case of a computed
/// jump, or the way back to a loop's start.
pub const EDGE_WEIGHT: u32 = 16;
/// A callee up to this weight is always inlined. Constants and labels flow into it, so it seldom
/// leaves more code than a call would.
pub const TRIVIAL: u32 = 120;

/// Baseline code is sampled each time that it has run this much weight. The programs that run in
/// checked mode are mostly short.
pub fn sample_period(checked: bool) -> u32 {
    if checked { 1 << 9 } else { 1 << 18 }
}

/// What running one unit of weight takes in the interpreter, and how much longer it takes in baseline
/// code than in optimised code.
pub const INTERPRETED_WORK: f32 = 6.0;
pub const BASELINE_LOSS: f32 = 0.015;

/// The part of a compilation on the compiler thread that the guest still pays for.
const WORKER_SHARE: f32 = 0.5;
/// The part of its time in the interpreter that a guest may spend before anything has been saved.
const ALLOWANCE: f32 = 0.03;
/// What an estimate costs for each block that it looks at.
const ESTIMATING: f64 = 200.0;
/// The share of a compilation's time that a place must have lost: at best, and at the start.
const LEAST_SHARE: f32 = 0.08;
const FIRST_SHARE: f32 = 2.0;
/// The interpreting that a program is taken to have ahead of it, when inlining is decided.
const HORIZON: f32 = 4e9;
/// No place pays for its compilation in fewer runs than this, unless a loop in it does.
pub const FIRST_REVIEW: u32 = 48;
/// Baseline code is given up when its exits have cost this many compilations more than it has saved.
pub const MAX_WASTE: f32 = 8.0;
/// A baseline job that yields no code is charged this many times, as more of its kind are likely to follow.
pub const FAILURE: f32 = 8.0;
/// The most that one wrong guess is blamed for. A longer stay in the interpreter is some other place's.
pub const MAX_BLAME: f32 = 10_000.0;

/// The time that one way of compiling takes.
pub struct Compiler {
    /// Paging it in, before its first region.
    pub start_up: f32,
    /// For any region, and then for each operation that it has before optimising (its *weight*) or
    /// each instruction that it has afterwards (its *bulk*).
    region: f32,
    per_weight: f32,
    per_bulk: f32,
}

const BASELINE: Compiler =
    Compiler { start_up: 800_000.0, region: 50_000.0, per_weight: 2_400.0, per_bulk: 1_700.0 };
const OPTIMISING: Compiler =
    Compiler { start_up: 1_500_000.0, region: 200_000.0, per_weight: 10_000.0, per_bulk: 6_000.0 };

pub fn compiler(is_baseline: bool) -> &'static Compiler {
    if is_baseline { &BASELINE } else { &OPTIMISING }
}

impl Compiler {
    pub fn time_for_weight(&self, weight: u32) -> f32 {
        self.region + self.per_weight * weight as f32
    }

    pub fn time_for_bulk(&self, bulk: usize) -> f32 {
        self.region + self.per_bulk * bulk as f32
    }
}

/// Who would do the work of compiling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payer {
    /// The compiler thread. The guest only has to find the region.
    Worker,
    /// The guest's thread, as there is no other or that is busy.
    Guest,
    /// The guest's thread in a test, whose short programs are meant to reach native code.
    Test,
}

impl Payer {
    /// What a compilation that takes `time` costs the guest.
    pub fn part(self, time: f32) -> f32 {
        time * match self {
            Self::Worker => WORKER_SHARE,
            Self::Guest => 1.0,
            Self::Test => 0.005,
        }
    }
}

/// What native code has cost one guest so far, and what it has saved.
#[derive(Clone, Copy, Debug, Default)]
pub struct Account {
    /// The guest's part of all compilations.
    pub spent: f64,
    /// Its exits from native code.
    pub exits: u64,
    /// The work that the samples of baseline code have shown.
    pub work: u64,
    /// The blocks that estimates have looked at.
    pub estimated: u64,
}

impl Account {
    /// The time that the guest has spent in the interpreter, and would have without baseline code.
    pub fn clock(&self, steps: u64) -> f64 {
        steps as f64 * f64::from(STEP) + self.saved()
    }

    fn saved(&self) -> f64 {
        self.work as f64 * f64::from(INTERPRETED_WORK)
    }

    fn allowed(&self, steps: u64) -> f64 {
        self.clock(steps) * f64::from(ALLOWANCE) + self.saved()
    }

    /// Whether estimating has so far cost little enough to go on with.
    pub fn allows_estimate(&self, steps: u64) -> bool {
        self.estimated as f64 * ESTIMATING <= self.allowed(steps)
    }

    /// The time that a place must have lost before a compilation is started that costs the guest
    /// `part`, when the interpreter has taken `steps`.
    pub fn threshold(&self, part: f32, steps: u64) -> f32 {
        let allowed = self.allowed(steps).max(1.0);
        let exits = self.exits as f64 * f64::from(ENTRY);
        let [before, after] =
            [0.0, exits + f64::from(part)].map(|more| ((self.spent + more) / allowed) as f32);
        // A guest whose compilations keep failing to pay is asked for more and more. Exits do
        // not count towards that, as compiling may be what would end them.
        part * after.powi(2).clamp(LEAST_SHARE, FIRST_SHARE).max(before - 1.0)
    }
}

/// Code that keeps being thrown away must prove itself for twice as long each time.
pub fn back_off(compiles: u8) -> f32 {
    (1u64 << compiles.saturating_sub(1).min(40)) as f32
}

/// Whether to inline a callee of some weight at a call that is made `rate` times in each nanosecond
/// of interpreting. In a kernel that is nearly any callee, and in a flat profile nearly none.
pub fn inlining_pays(rate: f32, weight: u32) -> bool {
    let (weight, gain) = (weight as f32, CALL + INLINING_GAIN * weight as f32);
    rate * HORIZON * gain >= OPTIMISING.per_weight * weight
}
