//! Faults of the machine as Forth's exceptions.

use bootlace_forth_machine::Cell;
use bootlace_forth_machine::memory::{DATA, RETURNS};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::{Fault, FaultKind, State};

/// The cells that `catch` keeps on the return stack, in the oldest images.
const FRAME: u64 = 5;
/// The cells of the data stack that unwinding may use.
const ROOM: u64 = 32;

/// The standard's code for a fault, and its name for it if the fault's own message lacks one.
fn exception(kind: FaultKind) -> Option<(i64, Option<&'static str>)> {
    Some(match kind {
        FaultKind::StackFull => (-3, Some("stack overflow")),
        FaultKind::StackEmpty => (-4, Some("stack underflow")),
        FaultKind::CallStackFull => (-5, Some("return stack overflow")),
        FaultKind::CallStackEmpty => (-6, Some("return stack underflow")),
        FaultKind::OutOfRange => (-9, Some("invalid memory address")),
        FaultKind::DivisionByZero => (-10, None),
        FaultKind::Undefined | FaultKind::Host => (-21, None),
        // The system has already found that nothing catches it.
        FaultKind::Language => return None,
    })
}

/// Puts the standard's name for a fault before its message.
pub fn explain(fault: Fault) -> Fault {
    match exception(fault.kind) {
        Some((_, Some(name))) => Fault::new(fault.kind, format!("{name}: {}", fault.message)),
        _ => fault,
    }
}

/// The code that `catch` gives for a fault.
pub fn code(fault: &Fault) -> Option<i64> {
    fault.code.or(Some(exception(fault.kind)?.0))
}

/// If a `catch` is waiting, pushes the fault's code and gives the address that throws it.
pub fn catch(fault: &Fault, state: &mut State) -> Option<Pc> {
    let code = code(fault)?;
    if !(FRAME..=state.depth(RETURNS)).contains(&Cell::Handler.get(state)) {
        return None;
    }
    let stack = &state.stacks()[DATA.index()];
    let capacity = ((stack.limit - stack.bottom) / stack.width.bytes()) as u64;
    state.set_depth(DATA, state.depth(DATA).min(capacity - ROOM)).ok()?;
    state.push(DATA, code as u64).ok()?;
    Some(Pc(Cell::Throw.get(state)))
}
