//! Learns from the samples of baseline code, and has the regions that prove hot optimised.

use bootlace_runtime::Guest;

use super::tier::Jit;
use crate::compiler::region::Request;
use crate::cost;
use crate::store::installed::RegionId;

/// How many runs the interpreter profiles of a hot place whose code was made for another guest.
const PROFILE_RUNS: u32 = 32;

impl Jit {
    /// Deals with a region whose counter has run out. Native code may go on afterwards.
    #[inline(never)]
    pub(super) fn sample(&mut self, guest: &mut Guest, id: RegionId) {
        self.account.work += self.installed.take_sample(guest, id);
        let region = self.installed.region(id);
        let (root, compiled) = (region.root, &region.artefact.compiled);
        let (old, time) = (compiled.request, cost::compiler(false).time_for_bulk(compiled.bulk));
        let work = self.installed.work(guest, id);
        self.collect(guest);
        let site = self.sites[root];
        let Some(occupant) = site.region.filter(|occupant| occupant.id == id) else { return };
        // There is no hurry, so the guest does not do what the compiler thread can do later.
        if !self.queue.is_idle() || site.is_refused || self.is_disabled {
            return;
        }
        let (lost, patience) = (work as f32 * cost::BASELINE_LOSS, cost::back_off(site.promotions));
        let Some(payer) = self.pay(guest, lost, time, patience, false) else {
            return;
        };
        (self.sites[root].is_hot, self.sites[root].promotions) =
            (true, site.promotions.saturating_add(1));
        if occupant.is_borrowed {
            // Another guest may have had it optimised by now.
            if !self.borrow_optimised(guest, root) {
                self.start_profiling(guest, id);
                let (site, runs) = (&mut self.sites[root], guest.code.entry(root).profile.runs);
                (site.due, site.discount) = (runs.saturating_add(PROFILE_RUNS), -(work as i64));
            }
            return;
        }
        // This is no failure of the old region, so it does not count as a compilation.
        self.sites[root].compiles = site.compiles.saturating_sub(1);
        let Request { loop_only, has_caller, is_brief, rate, max_extent, .. } = old;
        let request = self.request(guest, root);
        self.compile(
            guest,
            Request { loop_only, has_caller, is_brief, rate, max_extent, ..request },
            payer,
        );
    }
}
