//! The baseline back end: makes x86-64 code from a region's SSA form, without Cranelift.
//!
//! It takes a small fraction of Cranelift's time, so a region gets native code long before it has
//! earned the best. `select` turns the SSA into a list of instructions over virtual registers,
//! `liveness` finds what each block needs, and `emit` assigns registers as it encodes, in one pass,
//! as V8's Liftoff does.
//!
//! An exit has no code of its own. All registers and stack slots are saved in one shared place, and
//! the exit's record says where each value was and computes the ones that only it needs.

mod control;
mod emit;
mod lir;
mod liveness;
mod registers;
mod select;
mod x64;

use super::abi::Convention;
use super::compiled::MachineCode;
use super::exit::ExitTable;
use super::ssa::Function;

/// Whether this processor has a baseline back end.
pub const EXISTS: bool = cfg!(target_arch = "x86_64");

/// Gives `None` if the function needs more stack slots than there are, or has vectors.
pub fn assemble(source: &Function, convention: Convention) -> Option<(MachineCode, ExitTable)> {
    let lir = select::select(source, convention)?;
    emit::emit(source, &lir, &liveness::Liveness::new(&lir))
}
