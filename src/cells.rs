//! Guest memory and stack cells as the host sees them.
//!
//! The host's cell is an `i64`. It is cut to the guest's width on the way in, and its sign is
//! extended on the way out.

use bootlace_runtime::ir::{SpaceId, StackId, Width};
use bootlace_runtime::{Fault, State};

use crate::Error;

/// The space that the public API calls the guest's memory.
pub(crate) const MEMORY: SpaceId = SpaceId(0);

#[cold]
pub(crate) fn refused(fault: Fault) -> Error {
    Error::Access(fault.message.clone())
}

#[inline]
fn width(state: &State) -> Width {
    state.stacks()[StackId::DATA.index()].width
}

/// Undoes the sign extension of an address that was a cell with its top bit set.
fn unsigned(state: &State, address: u64) -> u64 {
    let width = width(state);
    if width.signed(address) as u64 == address { address & width.mask() } else { address }
}

pub(crate) fn read(state: &mut State, address: u64, len: usize) -> Result<&[u8], Error> {
    state.bytes(MEMORY, unsigned(state, address), len as u64).map_err(refused)
}

pub(crate) fn write(state: &mut State, address: u64, bytes: &[u8]) -> Result<(), Error> {
    let target = state.bytes_mut(MEMORY, unsigned(state, address), bytes.len() as u64);
    target.map_err(refused)?.copy_from_slice(bytes);
    Ok(())
}

/// The place of the cell at an address of the guest's memory.
pub(crate) fn at(state: &State, address: u64) -> (SpaceId, u64) {
    (MEMORY, unsigned(state, address))
}

pub(crate) fn load((space, address): (SpaceId, u64), state: &mut State) -> Result<i64, Error> {
    let width = width(state);
    Ok(width.signed(state.load(space, width, address).map_err(refused)?))
}

pub(crate) fn store(
    (space, address): (SpaceId, u64),
    state: &mut State,
    value: i64,
) -> Result<(), Error> {
    state.store(space, width(state), address, value as u64).map_err(refused)
}

/// Pushes `cells` on the data stack, the last on top.
#[inline]
pub(crate) fn push(state: &mut State, cells: &[i64]) -> Result<(), Fault> {
    cells.iter().try_for_each(|&cell| state.push(StackId::DATA, cell as u64))
}

/// Pops the data stack into `cells`, the top last.
#[inline]
pub(crate) fn pop(state: &mut State, cells: &mut [i64]) -> Result<(), Fault> {
    let width = width(state);
    for cell in cells.iter_mut().rev() {
        *cell = width.signed(state.pop(StackId::DATA)?);
    }
    Ok(())
}
