//! What users are told about regions: the statistics, the records, and the map that `perf` reads.

use std::fs::OpenOptions;
use std::io::Write;

use bootlace_runtime::{Guest, RegionRecord, TierStats};

use crate::compiler::listing;
use crate::store::installed::Region;

/// How many regions get a record.
const MAX_RECORDS: usize = 10_000;

#[derive(Default)]
pub struct Report {
    /// Whether the user has asked for a profile.
    pub is_detailed: bool,
    pub stats: TierStats,
    pub records: Vec<RegionRecord>,
}

impl Report {
    /// Counts a region that has been installed, and gives its place among the records.
    pub fn add(
        &mut self,
        guest: &Guest,
        region: &Region,
        is_borrowed: bool,
        listing: Option<String>,
    ) -> usize {
        let (compiled, place) = (&region.artefact.compiled, self.records.len());
        self.stats.regions += 1;
        self.stats.code_bytes += compiled.code.bytes.len() as u64;
        self.stats.cached_regions += u64::from(region.artefact.is_from_disk);
        self.stats.shared_regions += u64::from(is_borrowed && !region.artefact.is_from_disk);
        if place < MAX_RECORDS {
            let record = RegionRecord::new(compiled.request.root, compiled.code.bytes.len());
            let start = self.is_detailed.then(|| guest.frontend.locate(record.root, &guest.state));
            self.records.push(RegionRecord { start, listing, ..record });
        }
        place
    }
}

/// Adds a region to the file where `perf` looks for this process's generated code. Without the
/// file a profile only lacks names, so a failure is ignored.
pub fn tell_perf(guest: &Guest, region: &Region) {
    let file = OpenOptions::new()
        .create(true)
        .append(true)
        .open(format!("/tmp/perf-{}.map", std::process::id()));
    let compiled = &region.artefact.compiled;
    let name = listing::name(guest, compiled.request.root).replace('\n', " ");
    let line = format!("{:x} {:x} {name}\n", region.address, compiled.code.bytes.len());
    let _ = file.and_then(|mut file| file.write_all(line.as_bytes()));
}
