//! An instance's memory and variables.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ops::Range;

use crate::error::{BootlaceError, attempt, produce};
use crate::instance::BootlaceInstance;
use crate::raw;

/// The extent of a guest's memory. BASIC has none.
#[repr(C)]
pub struct BootlaceExtent {
    /// The first address.
    pub start: u64,
    /// The address after the last.
    pub end: u64,
    /// The number of bytes.
    pub size: u64,
}

impl BootlaceExtent {
    pub(crate) fn new(Range { start, end }: Range<u64>, size: u64) -> Self {
        Self { start, end, size }
    }
}

/// The extent of the guest's memory.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_memory_extent(instance: &BootlaceInstance) -> BootlaceExtent {
    let guest = instance.guest.get();
    BootlaceExtent::new(guest.memory_range(), guest.memory_size())
}

/// Points at `len` bytes of guest memory, to be read until the instance is next used.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_memory(
    instance: &mut BootlaceInstance,
    address: u64,
    len: usize,
    bytes: &mut MaybeUninit<*const u8>,
) -> Option<Box<BootlaceError>> {
    produce(bytes, || Ok(instance.guest.get_mut().read_memory(address, len)?.as_ptr()))
}

/// The same, to be changed too. Any code among the bytes is compiled afresh.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_memory_mut(
    instance: &mut BootlaceInstance,
    address: u64,
    len: usize,
    bytes: &mut MaybeUninit<*mut u8>,
) -> Option<Box<BootlaceError>> {
    produce(bytes, || Ok(instance.guest.get_mut().memory_mut(address, len)?.as_mut_ptr()))
}

/// Reads the cell at `address`, as a signed number.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_read_cell(
    instance: &mut BootlaceInstance,
    address: u64,
    value: &mut MaybeUninit<i64>,
) -> Option<Box<BootlaceError>> {
    produce(value, || instance.guest.get_mut().read_cell(address))
}

/// Sets the cell at `address` to as many low bits of `value` as it holds.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_write_cell(
    instance: &mut BootlaceInstance,
    address: u64,
    value: i64,
) -> Option<Box<BootlaceError>> {
    attempt(|| instance.guest.get_mut().write_cell(address, value))
}

/// Copies `len` bytes out of guest memory. In comun an address names a cell of four bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_read_memory(
    instance: &mut BootlaceInstance,
    address: u64,
    bytes: *mut c_void,
    len: usize,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        let found = instance.guest.get_mut().read_memory(address, len);
        // SAFETY: an array has its length.
        found.map(|found| unsafe { raw::copy(found, bytes.cast()) })
    })
}

/// Copies `len` bytes into guest memory, all of them or none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_write_memory(
    instance: &mut BootlaceInstance,
    address: u64,
    bytes: *const c_void,
    len: usize,
) -> Option<Box<BootlaceError>> {
    // SAFETY: an array has its length.
    let bytes = unsafe { raw::array(bytes.cast(), len) };
    attempt(|| instance.guest.get_mut().write_memory(address, bytes))
}

/// Reads a BASIC variable such as "a", or an element such as "a(3)".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_variable(
    instance: &mut BootlaceInstance,
    name: *const c_char,
    value: &mut MaybeUninit<i64>,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let name = unsafe { raw::text(name) };
    produce(value, || instance.guest.get_mut().variable(name?))
}

/// Sets a BASIC variable or element.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_set_variable(
    instance: &mut BootlaceInstance,
    name: *const c_char,
    value: i64,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    attempt(|| instance.guest.get_mut().set_variable(unsafe { raw::text(name)? }, value))
}
