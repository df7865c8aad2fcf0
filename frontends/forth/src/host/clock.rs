//! The time, and sleep.

use std::time::{Duration, Instant, SystemTime};

/// The longest sleep of one call. The machine looks at its limits between calls.
const NAP: Duration = Duration::from_millis(10);
/// The calls that return at once after a full nap. They make sleep cost fuel.
const CALLS_PER_NAP: u32 = 500;

#[derive(Debug, Default)]
pub struct Clock {
    /// When the guest first asked for its processor time, and how long it has slept since.
    started: Option<Instant>,
    slept: Duration,
    /// The sleep that was only pretended.
    skipped: Duration,
    /// The calls that must come before the next nap.
    owed: u32,
    /// Whether the embedder gave the last time that the guest read. Waiting would not move that on.
    pub is_supplied: bool,
    /// The embedder's time when the guest first asked for its processor time.
    supplied_start: Option<SystemTime>,
}

impl Clock {
    /// The microseconds since 1970.
    pub fn now(&mut self, supplied: Option<SystemTime>) -> u64 {
        self.is_supplied = supplied.is_some();
        let now = supplied.unwrap_or_else(SystemTime::now);
        let elapsed = now.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        elapsed.saturating_add(self.skipped).as_micros() as u64
    }

    /// The microseconds that the guest has been awake since it first asked.
    pub fn awake(&mut self, supplied: Option<SystemTime>) -> u64 {
        if let Some(now) = supplied {
            let elapsed = now.duration_since(*self.supplied_start.get_or_insert(now));
            return elapsed.unwrap_or_default().as_micros() as u64;
        }
        if self.started.is_none() {
            self.slept = Duration::ZERO;
        }
        let elapsed = self.started.get_or_insert_with(Instant::now).elapsed();
        elapsed.saturating_sub(self.slept).as_micros() as u64
    }

    /// Moves the guest's time on without waiting.
    pub fn skip(&mut self, microseconds: u64) {
        self.skipped = self.skipped.saturating_add(Duration::from_micros(microseconds));
    }

    /// Sleeps for some or none of a time. The guest watches the clock and asks again.
    pub fn sleep(&mut self, microseconds: u64) {
        if self.owed > 0 {
            self.owed -= 1;
            return;
        }
        let nap = Duration::from_micros(microseconds).min(NAP);
        std::thread::sleep(nap);
        self.slept += nap;
        self.owed = (nap * CALLS_PER_NAP).div_duration_f32(NAP) as u32;
    }
}
