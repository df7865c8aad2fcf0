//! Internal to Bootlace: the optimiser and the Cranelift back end.
//!
//! `tier` decides what to compile and runs it. `compile` takes a guest address through `region`
//! (inlining, constants and aliases), `translate` and `ssa` (stacks and fixed addresses become
//! values) to `lower` (Cranelift).

#![deny(unsafe_code)]

mod compiler;
mod policy;
mod store;

use bootlace_runtime::Tier;

pub use compiler::listing::{Stage, listing, listing_for};
pub use compiler::ssa::Rule;

/// When code is compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// Once the interpreter has found it hot.
    #[default]
    Hot,
    /// On first use.
    Eager,
}

/// How a tier behaves.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// When it compiles.
    pub policy: Policy,
    /// The bytes of executable memory that it may have. When they are used up, it starts afresh.
    pub code_limit: usize,
    /// Whether it names its code in `/tmp/perf-PID.map`.
    pub perf_map: bool,
    /// Whether it measures the time spent in each region.
    pub timed: bool,
    /// The form in which it keeps each region's code for its record.
    pub listing: Option<Stage>,
    /// Whether the optimiser verifies its work and native code tests what it has assumed. A
    /// failure is a panic.
    pub checked: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            policy: Policy::default(),
            code_limit: 64 << 20,
            perf_map: false,
            timed: false,
            listing: None,
            checked: false,
        }
    }
}

/// Makes a compiling tier. On a host that Cranelift does not support, or that forbids executable
/// memory, it leaves everything to the interpreter.
pub fn tier(options: Options) -> Option<Box<dyn Tier>> {
    Some(Box::new(policy::tier::Jit::new(options)))
}
