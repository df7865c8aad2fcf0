//! The compiler's result, which belongs to no instance and holds no address of the host.

use bootlace_runtime::ir::Pc;
use serde::{Deserialize, Serialize};

use super::assumptions::Assumptions;
use super::exit::ExitTable;
use super::region::Request;
use super::ssa::Helper;

/// Tells `serde` how to store a [`Pc`].
#[derive(Serialize, Deserialize)]
#[serde(remote = "Pc")]
pub struct StoredPc(pub u64);

/// A constant that is filled in when code is placed in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Symbol {
    /// The number by which the region's exits name it.
    Region,
    /// The offset of a callee's slot in the call table.
    Slot(#[serde(with = "StoredPc")] Pc),
    /// The offset of the region's counter there.
    Counter,
    /// The host function that an exit calls.
    Leave,
    /// The host function that has the interpreter run a service.
    Serve,
    Helper(Helper),
}

/// Some bytes of machine code that take the value of a symbol.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Relocation {
    pub at: u32,
    pub bytes: u8,
    pub symbol: Symbol,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub relocations: Vec<Relocation>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Compiled {
    pub request: Request,
    pub assumptions: Assumptions,
    pub code: MachineCode,
    pub exits: ExitTable,
    /// Whether it can end in a native return, for which the call stack must have an entry.
    pub returns: bool,
    /// Whether its native callers are still right about the call stack after one of its exits.
    pub spares_callers: bool,
    /// Roughly the instructions that the back end was given.
    pub bulk: usize,
}
