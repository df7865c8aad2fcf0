//! Fuel, deadlines and interruption.
//!
//! One unit of fuel runs one block. Engines draw fuel in slices, and the machine looks at the
//! clock and the interrupt flag between slices, so time limits need neither a thread nor a signal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::Stop;

/// The blocks in a slice: under a millisecond of native code, some ten of interpretation.
const SLICE: u64 = 1 << 20;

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
    pub(crate) fn draw(&mut self) -> Result<u64, Stop> {
        self.check()?;
        match &mut self.fuel {
            None => Ok(SLICE),
            Some(0) => Err(Stop::OutOfFuel),
            Some(fuel) => {
                let slice = SLICE.min(*fuel);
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
