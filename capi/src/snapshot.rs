//! Snapshots.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use bootlace::Snapshot;

use crate::call::BootlaceFunction;
use crate::error::{BootlaceError, free, make, produce};
use crate::instance::{BootlaceInstance, Guest};
use crate::raw;

/// The state of an instance, from which any number of others can start. Each has its own copy of
/// the memory and the stacks, and all share the module's native code.
pub struct BootlaceSnapshot(Snapshot);

/// Saves the guest as it is now, with its arguments, its clock, its random numbers and its grant of
/// files. A guest that has a file open is refused. On failure `*snapshot` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_snapshot_new(
    instance: &BootlaceInstance,
    snapshot: &mut MaybeUninit<Option<Box<BootlaceSnapshot>>>,
) -> Option<Box<BootlaceError>> {
    make(snapshot, || instance.guest.get().snapshot().map(BootlaceSnapshot))
}

/// Makes an instance in that state, with no limit, no data, no input and no output. On failure
/// `*instance` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_snapshot_instantiate(
    snapshot: &BootlaceSnapshot,
    instance: &mut MaybeUninit<Option<Box<BootlaceInstance>>>,
) -> Option<Box<BootlaceError>> {
    make(instance, || Ok(BootlaceInstance::new(Guest::Plain(snapshot.0.instantiate()?))))
}

/// Finds a function once, for all of its instances.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_snapshot_function(
    snapshot: &BootlaceSnapshot,
    name: *const c_char,
    function: &mut MaybeUninit<BootlaceFunction>,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    produce(function, || Ok(snapshot.0.function(unsafe { raw::text(name)? })?.into()))
}

/// Frees a snapshot, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_snapshot_free(snapshot: Option<Box<BootlaceSnapshot>>) {
    free(snapshot);
}
