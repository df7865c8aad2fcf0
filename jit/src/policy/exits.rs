//! Learns from the exits of native code, and has a region compiled again when its wrong guesses
//! have cost enough.

use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Pc, StackId, Terminator};
use bootlace_runtime::{Arrival, Guest, Offer, Resume};

use super::tier::Jit;
use crate::compiler::exit::Reason;
use crate::compiler::region::Request;
use crate::cost;
use crate::store::installed::{Outcome, RegionId};

/// An eager region was made with no profile at all, so its guesses get little patience.
const EAGER_PATIENCE: f32 = 1.0 / 256.0;

/// The site whose wrong guess has led to the interpreter, and the guest's steps before that.
#[derive(Clone, Copy)]
pub struct Blame {
    root: BlockId,
    steps: u64,
}

/// A loop's region holds only the paths that were known to lead back. If the interpreter comes back
/// by another, that belongs to the loop too. This is the loop that has last been left, until it
/// shows which it was.
#[derive(Clone, Copy)]
pub struct Stray {
    blame: Blame,
    root: Pc,
    /// The calls under way at the root. The exit may have been inside an inlined one.
    depth: u64,
}

impl Jit {
    /// Charges the interpreting up to the step count `now` to the region that has caused it.
    #[inline]
    pub(super) fn settle_blame(&mut self, now: u64) {
        if let Some(Blame { root, steps }) = self.blame.take()
            && let Some(region) = &mut self.sites[root].region
        {
            let interpreted = (now - steps) as f32 * cost::STEP;
            region.lost += cost::EXIT + interpreted.min(cost::MAX_BLAME);
        }
    }

    pub(super) fn follow_stray(
        &mut self,
        guest: &Guest,
        stray: Stray,
        block: BlockId,
        arrival: Arrival,
    ) {
        let (pc, depth) = (guest.code.entry(block).block.start, guest.state.depth(StackId::CALLS));
        let is_outer_loop = arrival == Arrival::Backward && depth == stray.depth && pc < stray.root;
        if depth < stray.depth || is_outer_loop {
            self.stray = None;
        } else if pc == stray.root {
            self.stray = None;
            self.blame = (depth == stray.depth).then_some(stray.blame);
        }
    }

    /// Learns from the end of a visit to native code.
    #[inline]
    pub(super) fn learn(&mut self, guest: &mut Guest, outcome: Outcome) {
        let Some(reason) = outcome.reason else { return };
        self.account.exits += 1;
        match (outcome.region, outcome.resume) {
            (Some(id), resume) => self.after_exit(guest, id, reason, resume),
            (None, resume) => {
                self.count_exit(self.entered, reason);
                if let (Reason::Callee, Resume::At(callee, _)) = (reason, resume) {
                    self.demand(guest, callee);
                }
            }
        }
    }

    #[inline]
    fn count_exit(&mut self, record: usize, reason: Reason) {
        if let Some(record) = self.report.records.get_mut(record) {
            record.count_exit(reason.describe());
        }
    }

    /// Notes that native code has called a function that has none.
    fn demand(&mut self, guest: &mut Guest, callee: Pc) {
        let block = guest.block_at(callee);
        if guest.code.has_events() {
            self.installed.catch_up(guest, false);
            self.follow_changes(guest);
        }
        let site = &mut self.sites[block];
        (site.demands, site.is_demanded) = (site.demands.saturating_add(1), true);
        match site.region {
            // A loop's region cannot be called, so it makes way for the whole function's.
            Some(region) if !region.is_function && site.jobs == 0 && !site.is_refused => {
                let lost = site.demands as f32 * cost::EXIT;
                self.reconsider(guest, block, region.id, lost, None);
            }
            Some(_) => {}
            None if guest.code.entry(block).profile.runs >= site.due => {
                self.review(guest, block, Arrival::Call);
            }
            None => {}
        }
    }

    fn after_exit(&mut self, guest: &mut Guest, id: RegionId, reason: Reason, resume: Resume) {
        if let (Reason::Lookup, Resume::Within(block, _)) = (reason, resume) {
            self.installed.add_target(guest, block);
        }
        // A sample has been dealt with, and may have replaced its region.
        if reason == Reason::Sample {
            return;
        }
        let region = self.installed.region(id);
        let (root, request) = (region.root, region.artefact.compiled.request);
        let Some(occupant) = self.sites[root].region.filter(|occupant| occupant.id == id) else {
            return;
        };
        self.count_exit(occupant.record, reason);
        let may_grow =
            reason == Reason::TooLarge && request.max_extent.is_some() && !request.revised;
        let is_avoidable = reason.is_misprediction() || may_grow;
        let may_stray = reason == Reason::RegionEnd && request.loop_only;
        let blame = Blame { root, steps: guest.steps };
        self.blame = is_avoidable.then_some(blame);
        if may_stray {
            self.stray.get_or_insert(Stray { blame, root: request.root, depth: self.entry_depth });
        }
        if let (Reason::TooLarge, Resume::At(next, _)) = (reason, resume) {
            // Without this, an exit from one part of a long loop would leave the rest of the round
            // to the interpreter, which offers no block that it runs forward into.
            let next = guest.block_at(next);
            self.sites[next].continues_region = true;
            if guest.code.entry(next).offer != Offer::Always {
                guest.code.set_offer(next, Offer::Always);
            }
        }
        let site = &self.sites[root];
        if (is_avoidable || may_stray) && site.jobs == 0 && !site.is_refused {
            self.reconsider(guest, root, id, occupant.lost, Some(reason));
        }
        let is_return = matches!(resume, Resume::Within(block, _)
            if guest.code.entry(block).block.terminator == Terminator::Return);
        match reason {
            Reason::Return | Reason::Target if is_return && !request.unwinds => {
                self.consider_unwinding(guest);
            }
            Reason::RegionEnd | Reason::TooLarge => self.waste(guest, root, id, cost::ENTRY),
            // The first depends on the host, and the second happens once for each target.
            Reason::Fuel | Reason::Lookup => {}
            _ => self.waste(guest, root, id, cost::EXIT),
        }
    }

    /// Counts the cost of an exit, and gives up baseline code that is slower than the interpreter.
    fn waste(&mut self, guest: &mut Guest, root: BlockId, id: RegionId, time: f32) {
        let Some(occupant) = self.sites[root].region.as_mut().filter(|region| region.id == id)
        else {
            return;
        };
        occupant.wasted += time;
        let (wasted, compiled) = (occupant.wasted, &self.installed.region(id).artefact.compiled);
        let tolerated = cost::MAX_WASTE * cost::compiler(true).time_for_bulk(compiled.bulk);
        // Native callers of a function would only exit in its place.
        let is_needed = occupant.is_function && self.sites[root].is_demanded;
        if wasted > tolerated && compiled.request.baseline && !is_needed && !self.is_eager() {
            let saved = self.installed.work(guest, id) as f32 * cost::INTERPRETED_WORK;
            if wasted > tolerated + saved {
                self.installed.retire(guest, id);
                self.vacate(guest, root);
                let site = &mut self.sites[root];
                (site.compiles, site.shuns_library) = (site.compiles.saturating_add(3), true);
            }
        }
    }

    /// Starts afresh with code that returns past its callers, once that would have paid.
    fn consider_unwinding(&mut self, guest: &mut Guest) {
        self.unwinding += cost::EXIT;
        let regions = self.report.stats.regions as f32;
        let time = regions * cost::compiler(true).time_for_weight(cost::TRIVIAL);
        let patience = if self.is_eager() { EAGER_PATIENCE / regions } else { 4.0 };
        if self.pay(guest, self.unwinding, time, patience, true).is_some() {
            self.installed.start_unwinding(guest);
            self.follow_changes(guest);
        }
    }

    /// Replaces a site's region if it has `lost` enough time: by one that avoids exits for `reason`,
    /// or without one by a function.
    fn reconsider(
        &mut self,
        guest: &mut Guest,
        root: BlockId,
        id: RegionId,
        lost: f32,
        reason: Option<Reason>,
    ) {
        let (old, bulk) = {
            let compiled = &self.installed.region(id).artefact.compiled;
            (compiled.request, compiled.bulk)
        };
        let patience = if self.is_eager() { EAGER_PATIENCE } else { 1.0 };
        let patience = patience * cost::back_off(self.sites[root].compiles);
        // Optimised code that has guessed wrong starts again as baseline code.
        let baseline = self.has_baseline() && !self.sites[root].outgrows_baseline;
        let time = cost::compiler(baseline).time_for_bulk(bulk);
        let payer = self.pay(guest, lost, time, patience, baseline);
        let Some(payer) = payer.filter(|_| !self.is_disabled) else { return };
        let site = &mut self.sites[root];
        let misses = match reason {
            Some(Reason::Depth) => &mut site.depth_misses,
            Some(Reason::Address) => &mut site.address_misses,
            Some(Reason::Target) => &mut site.target_misses,
            _ => &mut 0,
        };
        *misses = misses.saturating_add(1);
        site.is_hot = false;
        if let Some(region) = &mut site.region {
            region.lost = 0.0;
            if region.is_borrowed && !self.is_eager() {
                return self.start_profiling(guest, id);
            }
        }
        let request = Request {
            loop_only: old.loop_only && reason.is_some(),
            has_caller: old.has_caller || reason.is_none(),
            is_brief: old.is_brief,
            rate: old.rate,
            max_extent: None,
            ..self.request(guest, root)
        };
        self.compile(guest, request, payer);
    }

    /// Gives a borrowed region's code back to the interpreter. This guest has no profile of it, so
    /// it could not be compiled any better yet.
    pub(super) fn start_profiling(&mut self, guest: &mut Guest, id: RegionId) {
        let region = self.installed.region(id);
        for block in [&region.blocks[..], &[region.root]].concat() {
            self.sites[block].shuns_library = true;
            if let Some(region) = self.sites[block].region.filter(|region| region.is_borrowed) {
                self.installed.retire(guest, region.id);
                self.vacate(guest, block);
            }
        }
    }
}
