//! Fuel, deadlines and interruption.
//!
//! One unit of fuel runs one block. Engines draw fuel in slices, and the machine looks at the
//! clock and the interrupt flag between slices and after each [`Pace::WORK`] of interpreting, so
//! time limits need neither a thread nor a signal.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Stop;

/// Sizes slices so that native code runs for a few milliseconds on each. A block of native code
/// takes anything from a hundredth of a nanosecond to ten.
#[derive(Debug)]
pub(crate) struct Pace {
    pub slice: u64,
    /// When the last slice ended. A run that never ends one does not read the clock.
    since: Option<Instant>,
}

impl Pace {
    /// The work between two looks at the clock, where interpreting a block is 1.
    pub const WORK: u64 = 1 << 16;
    /// The work of one visit to native code, and the bytes of a copy or a fill that count as 1.
    pub const VISIT: u64 = 64;
    pub const BYTES: u64 = 256;
    const SLICES: Range<u64> = 1 << 20..1 << 27;
    const TIME: Duration = Duration::from_millis(4);

    #[inline]
    pub fn new() -> Self {
        Self { slice: Self::SLICES.start, since: None }
    }

    pub fn end_slice(&mut self) {
        let now = Instant::now();
        let was_short = self.since.replace(now).is_none_or(|since| now - since < Self::TIME);
        let slice = if was_short { self.slice * 2 } else { self.slice / 2 };
        self.slice = slice.clamp(Self::SLICES.start, Self::SLICES.end);
    }
}

/// What may end a run early.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The blocks that may still run. A run takes what it uses from here.
    pub fuel: Option<u64>,
    /// When to stop.
    pub deadline: Option<Instant>,
    /// A flag that stops the run. The machine clears it when it stops.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// Whether the engines must count blocks.
    #[inline]
    pub(crate) fn any(&self) -> bool {
        self.fuel.is_some() || self.deadline.is_some() || self.interrupt.is_some()
    }

    /// Looks at the interrupt flag and the clock.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if let Some(flag) = &self.interrupt
            && flag.load(Ordering::Relaxed)
        {
            flag.store(false, Ordering::Relaxed);
            return Err(Stop::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::TimedOut);
        }
        Ok(())
    }

    /// Takes the next slice of fuel.
    #[inline]
    pub(crate) fn draw(&mut self, slice: u64) -> Result<u64, Stop> {
        self.check()?;
        match &mut self.fuel {
            None => Ok(slice),
            Some(0) => Err(Stop::OutOfFuel),
            Some(fuel) => {
                let slice = slice.min(*fuel);
                *fuel -= slice;
                Ok(slice)
            }
        }
    }

    /// Gives back the unused part of a slice.
    #[inline]
    pub(crate) fn refund(&mut self, unused: u64) {
        if let Some(fuel) = &mut self.fuel {
            *fuel += unused;
        }
    }
}
