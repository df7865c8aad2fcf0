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

#[inline]
pub(crate) fn load((space, address): (SpaceId, u64), state: &mut State) -> Result<i64, Error> {
    let width = width(state);
    Ok(width.signed(state.load(space, width, address).map_err(refused)?))
}

#[inline]
pub(crate) fn store(
    (space, address): (SpaceId, u64),
    state: &mut State,
    value: i64,
) -> Result<(), Error> {
    state.store(space, width(state), address, value as u64).map_err(refused)
}

/// Copies cells as they lie on a stack to `cells`, which has room for just as many.
#[inline(always)]
pub(crate) fn widen(bytes: &[u8], width: Width, cells: &mut [i64]) {
    #[inline(always)]
    fn each<const N: usize>(bytes: &[u8], cells: &mut [i64], convert: fn([u8; N]) -> i64) {
        cells.iter_mut().zip(bytes.as_chunks().0).for_each(|(cell, &bytes)| *cell = convert(bytes));
    }
    if width == Width::W64 {
        each(bytes, cells, i64::from_le_bytes);
    } else if width == Width::W32 {
        each(bytes, cells, |bytes| i32::from_le_bytes(bytes).into());
    } else {
        each(bytes, cells, |bytes| i16::from_le_bytes(bytes).into());
    }
}

/// The reverse of [`widen`].
#[inline(always)]
pub(crate) fn narrow(cells: &[i64], width: Width, bytes: &mut [u8]) {
    #[inline(always)]
    fn each<const N: usize>(cells: &[i64], bytes: &mut [u8]) {
        for (bytes, cell) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(cells) {
            bytes.copy_from_slice(&cell.to_le_bytes()[..N]);
        }
    }
    if width == Width::W64 {
        each::<8>(cells, bytes);
    } else if width == Width::W32 {
        each::<4>(cells, bytes);
    } else {
        each::<2>(cells, bytes);
    }
}
