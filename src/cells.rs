//! Guest memory and stack cells as the host sees them.
//!
//! The host's cell is an `i64`. It is cut to the guest's width on the way in, and its sign is
//! extended on the way out.

use std::ops::Range;

use bootlace_runtime::ir::{SpaceId, StackId, Width};
use bootlace_runtime::{Fault, Guest, State};

use crate::Error;

/// The space that the public API calls the guest's memory.
pub(crate) const MEMORY: SpaceId = SpaceId(0);

#[cold]
pub(crate) fn refused(fault: Fault) -> Error {
    Error::Access(fault.message.clone())
}

#[inline]
pub(crate) fn width(state: &State) -> Width {
    state.stacks()[StackId::DATA.index()].width
}

/// Undoes the sign extension of an address that was a cell with its top bit set.
pub(crate) fn unsigned(state: &State, address: u64) -> u64 {
    let width = width(state);
    if width.signed(address) as u64 == address { address & width.mask() } else { address }
}

pub(crate) fn read(state: &mut State, address: u64, len: usize) -> Result<&[u8], Error> {
    state.bytes(MEMORY, unsigned(state, address), len as u64).map_err(refused)
}

pub(crate) fn slice(state: &mut State, address: u64, len: usize) -> Result<&mut [u8], Error> {
    state.bytes_mut(MEMORY, unsigned(state, address), len as u64).map_err(refused)
}

pub(crate) fn write(state: &mut State, address: u64, bytes: &[u8]) -> Result<(), Error> {
    slice(state, address, bytes.len()).map(|target| target.copy_from_slice(bytes))
}

pub(crate) fn range(guest: &Guest) -> Range<u64> {
    guest.frontend.exchange(&guest.state).memory
}

pub(crate) fn size(guest: &Guest) -> u64 {
    let addresses = range(guest);
    (addresses.end - addresses.start) << guest.state.layout().space(MEMORY).shift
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
