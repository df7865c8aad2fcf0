//! Where a guest's time goes: the regions that were compiled, and why they left native code.

use std::time::Duration;

use bootlace_jit::Stage;

use crate::{Frame, Instance, Listing};

/// What an [`crate::Engine`] records about native code, beyond the counts that it always keeps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Profiling {
    pub(crate) timed: bool,
    pub(crate) perf_map: bool,
    pub(crate) stage: Option<Stage>,
}

impl Profiling {
    /// Measures [`Region::time`], which makes each entry into native code slower.
    #[must_use]
    pub fn times(self) -> Self {
        Self { timed: true, ..self }
    }

    /// Names native code in `/tmp/perf-PID.map`, where Linux's `perf` looks for it.
    #[must_use]
    pub fn perf_map(self) -> Self {
        Self { perf_map: true, ..self }
    }

    /// Keeps [`Region::listing`] in this form, if it is one that the compiler makes.
    #[must_use]
    pub fn listings(self, form: Listing) -> Self {
        let stage = match form {
            Listing::Optimised => Some(Stage::Optimised),
            Listing::Clif => Some(Stage::Clif),
            Listing::Assembly => Some(Stage::Assembly),
            Listing::Bytecode | Listing::Ir => None,
        };
        Self { stage, ..self }
    }
}

/// A loop or a function that was compiled, with what was inlined into it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Region {
    /// Where it starts.
    pub start: Frame,
    /// The size of its native code.
    pub code_bytes: usize,
    /// How often the interpreter entered it. Native calls are not counted.
    pub entries: u64,
    /// The time from those entries until the interpreter ran again. See [`Profiling::times`].
    pub time: Duration,
    /// Why it left native code and how often, the most frequent first. The words may change.
    pub exits: Vec<(&'static str, u64)>,
    /// Its code. See [`Profiling::listings`].
    pub listing: Option<String>,
}

impl Instance {
    /// The regions compiled so far, oldest first, up to the first 10,000.
    pub fn regions(&self) -> Vec<Region> {
        let records = self.machine.tier().map_or(&[][..], |tier| tier.regions());
        let guest = &self.machine.guest;
        let regions = records.iter().cloned().map(|mut record| {
            record.exits.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            Region {
                start: Frame::new(
                    record
                        .start
                        .unwrap_or_else(|| guest.frontend.locate(record.root, &guest.state)),
                ),
                code_bytes: record.code_bytes,
                entries: record.entries,
                time: record.time,
                exits: record.exits,
                listing: record.listing,
            }
        });
        regions.collect()
    }
}
