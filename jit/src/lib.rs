//! Internal to Bootlace: the optimiser and the Cranelift back end.

use bootlace_runtime::{Guest, Tier};

/// When code is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// Once the interpreter has found it hot.
    Hot,
    /// On first use.
    Eager,
}

/// A form that code takes on its way to the processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The optimised region.
    Optimised,
    /// Cranelift's IR.
    Clif,
    /// Machine code.
    Assembly,
}

/// Makes a compiling tier, or `None` on a host that Cranelift does not support.
pub fn tier(_policy: Policy) -> Option<Box<dyn Tier>> {
    None
}

/// Compiles the regions that the guest's entry leads to, without running them, and lists them.
pub fn listing(_guest: &mut Guest, _stage: Stage) -> Result<String, String> {
    Err("this host has no compiler".into())
}
