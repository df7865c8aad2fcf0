//! Reservations that have been wiped and wait for their next guest.
//!
//! Making and removing a reservation with its guard areas costs about three times as much as having
//! the kernel discard its pages, and takes a lock that all threads share. Only Linux says what a
//! discarded page then holds, so no other system keeps any.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Reservation;

/// Spare reservations whose untouched pages all have the same origin.
#[derive(Debug)]
pub struct Spares {
    most: usize,
    /// Oldest first.
    kept: Mutex<Vec<Reservation>>,
}

impl Spares {
    pub const fn new(most: usize) -> Self {
        Self { most, kept: Mutex::new(Vec::new()) }
    }

    fn kept(&self) -> MutexGuard<'_, Vec<Reservation>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn take(&self, size: usize) -> Option<Reservation> {
        let mut kept = self.kept();
        let at = kept.iter().rposition(|spare| spare.size == size)?;
        Some(kept.remove(at))
    }

    pub(super) fn give(&self, mut reservation: Reservation) {
        if wipe(&mut reservation) {
            let mut kept = self.kept();
            kept.push(reservation);
            let oldest = (kept.len() > self.most).then(|| kept.remove(0));
            drop(kept);
            drop(oldest);
        }
    }

    pub fn clear(&self) {
        self.kept().clear();
    }
}

/// Makes every page as it was before it was first written, and says whether that has worked.
#[cfg(target_os = "linux")]
fn wipe(reservation: &mut Reservation) -> bool {
    use std::sync::OnceLock;

    use rustix::mm::{Advice, madvise};

    /// An emulator may accept the advice and ignore it.
    static IS_OBEYED: OnceLock<bool> = OnceLock::new();

    let (start, size) = (reservation.start, reservation.size);
    // SAFETY: the pages belong to the reservation, into which there is no reference.
    let discard = || unsafe { madvise(start.as_ptr().cast(), size, Advice::LinuxDontNeed) }.is_ok();
    // SAFETY: the first byte is committed, and nothing else uses it.
    let try_it = || unsafe {
        let before = if discard() { start.read_volatile() } else { return false };
        start.write_volatile(!before);
        discard() && start.read_volatile() == before
    };
    size > 0 && *IS_OBEYED.get_or_init(try_it) && discard()
}

#[cfg(not(target_os = "linux"))]
fn wipe(_reservation: &mut Reservation) -> bool {
    false
}
