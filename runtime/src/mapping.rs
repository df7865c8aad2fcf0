//! Zeroed memory that costs nothing until it is touched, between two areas that no access can reach.
//!
//! The engines check every access, so the guard areas are a second line of defence: a mistake of the
//! compiler that runs off an end of the guest stops the process, and cannot change the host's data.

#![allow(unsafe_code)]

mod image;
mod spare;

use std::io;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::Arc;

pub use self::image::Image;
use self::image::Shared;
use self::spare::Spares;

/// The bytes of each guard area, and a multiple of every system's page size.
const GUARD: usize = 64 << 10;

/// The spare reservations that hold only zeros. They take address space, but no memory.
static BLANK: Spares = Spares::new(4);

/// Committed addresses between two guard areas.
#[derive(Debug)]
pub struct Reservation {
    start: NonNull<u8>,
    /// A multiple of [`GUARD`].
    size: usize,
}

// SAFETY: it owns its memory, as a `Box<[u8]>` does.
unsafe impl Send for Reservation {}
// SAFETY: a shared reference only reads.
unsafe impl Sync for Reservation {}

impl Reservation {
    fn new(size: usize) -> io::Result<Self> {
        let whole = size.checked_add(2 * GUARD).ok_or(io::ErrorKind::OutOfMemory)?;
        // SAFETY: the guard is the first part of the reservation.
        let reservation = Self { start: unsafe { system::reserve(whole)?.add(GUARD) }, size };
        // SAFETY: these pages are inside the new reservation, which nothing else uses.
        unsafe { system::commit(reservation.start, size)? };
        Ok(reservation)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        // SAFETY: this is the reservation that `new` made, and no reference into it is left.
        unsafe { system::release(self.start.sub(GUARD), self.size + 2 * GUARD) };
    }
}

/// The memory of one guest.
#[derive(Debug)]
pub struct Mapping {
    reservation: ManuallyDrop<Reservation>,
    len: usize,
    /// The image that some of its pages are mapped from.
    origin: Option<Arc<Shared>>,
}

impl Mapping {
    pub fn new(len: usize) -> io::Result<Self> {
        Self::with_origin(len, None, |_| Ok(()))
    }

    /// Takes a spare reservation of that origin, or else makes one and has it prepared.
    fn with_origin(
        len: usize,
        origin: Option<&Arc<Shared>>,
        prepare: impl FnOnce(&mut Reservation) -> io::Result<()>,
    ) -> io::Result<Self> {
        let size = len.checked_next_multiple_of(GUARD).ok_or(io::ErrorKind::OutOfMemory)?;
        let reservation = match spares(origin).take(size) {
            Some(spare) => spare,
            None => {
                let mut fresh = Reservation::new(size).or_else(|_| {
                    BLANK.clear();
                    Reservation::new(size)
                })?;
                prepare(&mut fresh)?;
                fresh
            }
        };
        Ok(Self { reservation: ManuallyDrop::new(reservation), len, origin: origin.cloned() })
    }

    /// Makes the pages at some offsets present at once, which costs less than a fault for each.
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    pub fn populate(&mut self, offsets: std::ops::Range<usize>) {
        #[cfg(target_os = "linux")]
        {
            use rustix::mm::{Advice, madvise};
            let page = rustix::param::page_size();
            let pages = &mut self[offsets.start / page * page..offsets.end];
            // SAFETY: the advice changes no content. An old kernel refuses it, which does no harm.
            let _ = unsafe {
                madvise(pages.as_mut_ptr().cast(), pages.len(), Advice::LinuxPopulateWrite)
            };
        }
    }
}

fn spares(origin: Option<&Arc<Shared>>) -> &Spares {
    origin.map_or(&BLANK, |origin| &origin.spares)
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        spares(self.origin.as_ref()).give(unsafe { ManuallyDrop::take(&mut self.reservation) });
    }
}

impl Deref for Mapping {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: `len` bytes from `start` are committed for as long as `self` lives.
        unsafe { std::slice::from_raw_parts(self.reservation.start.as_ptr(), self.len) }
    }
}

impl DerefMut for Mapping {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `deref`, and `self` is borrowed exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.reservation.start.as_ptr(), self.len) }
    }
}

#[cfg(unix)]
mod system {
    use std::io;
    use std::ptr::{NonNull, null_mut};

    use rustix::mm::{self, MapFlags, MprotectFlags, ProtFlags};

    pub fn reserve(len: usize) -> io::Result<NonNull<u8>> {
        let flags = MapFlags::PRIVATE;
        #[cfg(any(target_os = "linux", target_os = "android"))]
        let flags = flags | MapFlags::NORESERVE;
        // SAFETY: the system chooses a place that is not in use.
        let start = unsafe { mm::mmap_anonymous(null_mut(), len, ProtFlags::empty(), flags)? };
        // Huge pages would make each of the few places that a small guest touches cost 2 MiB. A
        // kernel that refuses the advice has none.
        #[cfg(target_os = "linux")]
        // SAFETY: the advice changes no content.
        let _ = unsafe { mm::madvise(start, len, mm::Advice::LinuxNoHugepage) };
        NonNull::new(start.cast()).ok_or_else(|| io::ErrorKind::OutOfMemory.into())
    }

    /// # Safety
    /// The pages belong to a reservation of the caller's.
    pub unsafe fn commit(start: NonNull<u8>, len: usize) -> io::Result<()> {
        let access = MprotectFlags::READ | MprotectFlags::WRITE;
        // SAFETY: the caller's promise.
        Ok(unsafe { mm::mprotect(start.as_ptr().cast(), len, access) }?)
    }

    /// # Safety
    /// This is a whole reservation, and is never used again.
    pub unsafe fn release(start: NonNull<u8>, len: usize) {
        // SAFETY: the caller's promise. A failure only leaks the addresses.
        let _ = unsafe { mm::munmap(start.as_ptr().cast(), len) };
    }
}

/// This follows Microsoft's documents, and has not been run.
#[cfg(windows)]
mod system {
    use std::io;
    use std::ptr::{NonNull, null};

    use windows_sys::Win32::System::Memory::{
        MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_NOACCESS, PAGE_READWRITE, VirtualAlloc,
        VirtualFree,
    };

    pub fn reserve(len: usize) -> io::Result<NonNull<u8>> {
        // SAFETY: the system chooses a place that is not in use.
        let start = unsafe { VirtualAlloc(null(), len, MEM_RESERVE, PAGE_NOACCESS) };
        NonNull::new(start.cast()).ok_or_else(io::Error::last_os_error)
    }

    /// # Safety
    /// The pages belong to a reservation of the caller's.
    pub unsafe fn commit(start: NonNull<u8>, len: usize) -> io::Result<()> {
        // SAFETY: the caller's promise.
        let done = unsafe { VirtualAlloc(start.as_ptr().cast(), len, MEM_COMMIT, PAGE_READWRITE) };
        if done.is_null() { Err(io::Error::last_os_error()) } else { Ok(()) }
    }

    /// # Safety
    /// This is a whole reservation, and is never used again.
    pub unsafe fn release(start: NonNull<u8>, _len: usize) {
        // SAFETY: the caller's promise. A failure only leaks the addresses.
        unsafe { VirtualFree(start.as_ptr().cast(), 0, MEM_RELEASE) };
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// The permissions that `/proc/self/maps` gives for an address.
    fn permissions(address: usize) -> String {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let holds = |line: &&str| {
            let mut ends = line.split([' ', '-']).map(|end| usize::from_str_radix(end, 16));
            (ends.next().unwrap().unwrap()..ends.next().unwrap().unwrap()).contains(&address)
        };
        maps.lines().find(holds).unwrap().split(' ').nth(1).unwrap().into()
    }

    #[test]
    fn guard_areas_lie_on_both_sides() {
        let mapping = Mapping::new(3 * GUARD).unwrap();
        let (start, end) = (mapping.as_ptr().addr(), mapping.as_ptr_range().end.addr());
        let places = [start - GUARD, start - 1, start, end - 1, end, end + GUARD - 1];
        assert_eq!(places.map(permissions), ["---p", "---p", "rw-p", "rw-p", "---p", "---p"]);
        assert!(mapping.iter().all(|&byte| byte == 0));
    }

    #[test]
    fn a_mapping_that_is_used_again_holds_only_zeros() {
        for _ in 0..3 {
            let mut mapping = Mapping::new(5 * GUARD).unwrap();
            assert!(mapping.iter().all(|&byte| byte == 0));
            mapping.fill(1);
        }
    }

    #[test]
    fn an_impossible_size_is_an_error() {
        assert!(Mapping::new(usize::MAX).is_err() && Mapping::new(1 << 62).is_err());
    }
}
