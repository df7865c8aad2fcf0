//! Internal to Bootlace: the compiling tier.
//!
//! It has three jobs. `policy` decides when to compile, by the `cost` model. `compiler` turns a
//! job into machine code that belongs to no instance. `store` keeps that code in executable memory,
//! in a module's library and on disk, and runs it. Each uses only those named after it here:
//! `policy`, `store`, `compiler`, `cost`.

#![deny(unsafe_code)]

mod compiler;
mod cost;
mod policy;
mod store;

use std::sync::Arc;

use bootlace_runtime::Tier;

pub use compiler::listing::{Stage, listing, listing_for};
pub use compiler::ssa::Rule;
pub use store::library::Library;

/// The upkeep of a folder that holds the code cache.
pub mod cache {
    pub use crate::store::disk::{MAX_FOLDER, files, is_trusted, trim};
}

/// When code is compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// Once the interpreter has found it hot.
    #[default]
    Hot,
    /// On first use, and never on the compiler thread.
    Eager,
}

/// When a region's code arrives. Results and fuel never depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Delivery {
    /// Before the guest goes on.
    #[default]
    AtOnce,
    /// When the compiler thread has made it, or at once if there is only one core.
    Background,
    /// After the interpreter has offered this many more blocks. With it a test can choose the
    /// moment that the compiler thread leaves to chance.
    After(u32),
}

/// How a tier behaves.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// When it compiles.
    pub policy: Policy,
    /// When the code arrives.
    pub delivery: Delivery,
    /// Whether regions start as baseline code, on a processor that has that.
    pub baseline: bool,
    /// The bytes of native code that it may use. When they are used up, it starts afresh.
    pub code_limit: usize,
    /// Whether it names its code in `/tmp/perf-PID.map`.
    pub perf_map: bool,
    /// Whether it measures the time spent in each region.
    pub timed: bool,
    /// The form in which it keeps each region's code for its record.
    pub listing: Option<Stage>,
    /// Whether the optimiser verifies its work and native code tests what it has assumed. A
    /// failure is a panic, and so is a panic inside the compiler.
    pub checked: bool,
    /// Whether the compiler panics at every job, for the tests of what happens then.
    pub sabotaged: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            policy: Policy::default(),
            delivery: Delivery::default(),
            baseline: true,
            code_limit: 64 << 20,
            perf_map: false,
            timed: false,
            listing: None,
            checked: false,
            sabotaged: false,
        }
    }
}

/// Makes a compiling tier that shares its code with no other. On a host that Cranelift does not
/// support, or that forbids executable memory, it leaves everything to the interpreter.
pub fn tier(options: Options) -> Option<Box<dyn Tier>> {
    Some(shared_tier(options, Arc::new(Library::new(options.code_limit, None))))
}

/// Makes a compiling tier that takes code from a library and adds its own.
pub fn shared_tier(options: Options, library: Arc<Library>) -> Box<dyn Tier> {
    Box::new(policy::tier::Jit::new(options, library))
}
