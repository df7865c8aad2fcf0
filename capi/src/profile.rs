//! What the compiler has done for an instance.

use std::ffi::{c_char, c_void};
use std::ptr;

use bootlace::Profiling;

use crate::engine::BootlaceEngine;
use crate::error::{BootlaceError, BootlaceFrame, Frame, attempt};
use crate::instance::BootlaceInstance;
use crate::module::listing;
use crate::raw;

/// What the compiler has done for an instance.
#[repr(C)]
pub struct BootlaceStats {
    /// Time spent compiling, on any thread.
    pub compile_nanoseconds: u64,
    /// The part of that time for which the guest has waited.
    pub wait_nanoseconds: u64,
    /// Regions of native code that it has used, counting each recompilation.
    pub regions: u64,
    /// Those of them that were compiled for another instance of the module.
    pub shared_regions: u64,
    /// Those of them that came from the cache on disk.
    pub cached_regions: u64,
    /// Regions that were left to the interpreter because of a bug in the compiler.
    pub compiler_panics: u64,
    /// Bytes of native code in those regions.
    pub code_bytes: u64,
    /// Times that native code handed control to the interpreter.
    pub exits: u64,
    /// Regions dropped because the guest changed their code.
    pub invalidations: u64,
    /// Room for the counts of later versions.
    pub reserved: [u64; 7],
}

/// A loop or a function that was compiled. Later versions may add fields at the end.
#[repr(C)]
pub struct BootlaceRegion {
    /// Where it starts.
    pub start: BootlaceFrame,
    /// The size of its native code.
    pub code_bytes: usize,
    /// How often the interpreter entered it.
    pub entries: u64,
    /// The time from those entries until the interpreter ran again, if the engine measures it.
    pub nanoseconds: u64,
    /// One line for each reason that it left native code, with a count. The words may change.
    pub exits: *const c_char,
    /// Its code, if the engine keeps that, or NULL.
    pub listing: *const c_char,
}

/// Says whether to measure the time of each region, and whether to name native code for Linux's
/// `perf`. A `BOOTLACE_LISTING_` form from `OPTIMISED` on keeps each region's code, and 0 keeps none.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_profile(
    engine: &mut BootlaceEngine,
    times: bool,
    perf_map: bool,
    form: u32,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        let profiling = Profiling::default().listings(listing(form)?);
        let profiling = if times { profiling.times() } else { profiling };
        let profiling = if perf_map { profiling.perf_map() } else { profiling };
        engine.change(|engine| engine.profile(profiling));
        Ok(())
    })
}

/// What the compiler has done so far.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_stats(instance: &BootlaceInstance) -> BootlaceStats {
    let stats = instance.guest.get().stats();
    BootlaceStats {
        compile_nanoseconds: stats.compile_time.as_nanos() as u64,
        wait_nanoseconds: stats.wait_time.as_nanos() as u64,
        regions: stats.regions,
        shared_regions: stats.shared_regions,
        cached_regions: stats.cached_regions,
        compiler_panics: stats.compiler_panics,
        code_bytes: stats.code_bytes,
        exits: stats.exits,
        invalidations: stats.invalidations,
        reserved: [0; _],
    }
}

/// Shows `visit` the regions compiled so far, oldest first, up to the first 10,000. Each lasts until
/// that returns.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_regions(
    instance: &BootlaceInstance,
    visit: Option<unsafe extern "C" fn(user: *mut c_void, region: &BootlaceRegion)>,
    user: *mut c_void,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        for region in instance.guest.get().regions() {
            let exits = region.exits.iter().map(|(reason, count)| format!("{reason}: {count}\n"));
            let (start, exits) =
                (Frame::of(&region.start), raw::c_text(&exits.collect::<String>()));
            let listing = region.listing.as_deref().map(raw::c_text);
            let region = BootlaceRegion {
                start: start.view(),
                code_bytes: region.code_bytes,
                entries: region.entries,
                nanoseconds: region.time.as_nanos() as u64,
                exits: exits.as_ptr(),
                listing: listing.as_ref().map_or(ptr::null(), |listing| listing.as_ptr()),
            };
            // SAFETY: the embedder has given the callback for this pointer.
            visit.inspect(|visit| unsafe { visit(user, &region) });
        }
        Ok(())
    })
}
