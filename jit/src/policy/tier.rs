//! The compiling tier: enters native code where there is some, and asks for it where it is wanted.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Pc, StackId};
use bootlace_runtime::{Arrival, Guest, Offer, RegionRecord, Resume, Tier, TierStats};
use rustc_hash::FxHashMap;

use super::estimate::Callees;
use super::exits::{Blame, Stray};
use super::queue::{self, Failure, Finished, Queue};
use super::report::{self, Report};
use super::site::{Occupant, Site, Sites};
use crate::compiler::assumptions::{Broken, Survey};
use crate::compiler::exit::Reason;
use crate::compiler::region::Request;
use crate::compiler::{Job, Setback};
use crate::cost::{self, Account, Payer};
use crate::store::installed::{Cause, Change, Installed, Outcome, Refusal};
use crate::store::library::{Artefact, Library};
use crate::store::stacks::on_own_stack;
use crate::{Options, Policy};

pub struct Jit {
    pub(super) options: Options,
    pub(super) installed: Installed,
    pub(super) queue: Queue,
    pub(super) sites: Sites,
    /// The addresses that calls have led to.
    pub(super) functions: BTreeSet<Pc>,
    /// How often the places without native code had run when they were last reviewed.
    pub(super) runs: FxHashMap<Pc, u32>,
    pub(super) callees: Callees,
    /// Whether a job has gone to the optimising and to the baseline compiler.
    pub(super) has_started: [bool; 2],
    pub(super) account: Account,
    /// What has been charged for the job that is about to be made.
    pub(super) paid: f32,
    /// Whether the system has refused executable memory or a stack.
    pub(super) is_disabled: bool,
    /// Whether a visit has begun and not ended. After a panic, the native code cannot be trusted.
    is_visiting: bool,
    pub(super) blame: Option<Blame>,
    pub(super) stray: Option<Stray>,
    pub(super) report: Report,
    /// The time that unusual returns have cost.
    pub(super) unwinding: f32,
    /// The record of the region that was entered last, and the calls that were then under way.
    pub(super) entered: usize,
    pub(super) entry_depth: u64,
}

impl Jit {
    pub fn new(options: Options, library: Arc<Library>) -> Self {
        Self {
            options,
            installed: Installed::new(library, options.code_limit, options.checked),
            queue: Queue::default(),
            sites: Sites::default(),
            functions: BTreeSet::new(),
            runs: FxHashMap::default(),
            callees: Callees::default(),
            has_started: [false; 2],
            account: Account::default(),
            paid: 0.0,
            is_disabled: false,
            is_visiting: false,
            blame: None,
            stray: None,
            report: Report { is_detailed: options.timed, ..Report::default() },
            unwinding: 0.0,
            entered: usize::MAX,
            entry_depth: 0,
        }
    }

    pub(super) fn is_eager(&self) -> bool {
        self.options.policy == Policy::Eager
    }

    /// Brings the sites up to date with the regions that have been removed.
    pub(super) fn follow_changes(&mut self, guest: &mut Guest) {
        for change in std::mem::take(&mut self.installed.changes) {
            match change {
                Change::Removed(root, id, cause) => {
                    self.report.stats.invalidations += u64::from(cause != Cause::FreshStart);
                    if self.sites[root].region.is_some_and(|region| region.id == id) {
                        self.vacate(guest, root);
                        let surprises = &mut self.sites[root].code_surprises;
                        *surprises = surprises.saturating_add((cause == Cause::NewCode).into());
                    }
                }
                Change::Dropped(block) => self.sites[block] = Site::default(),
            }
        }
    }

    /// Leaves a site to the interpreter until it proves hot again.
    pub(super) fn vacate(&mut self, guest: &mut Guest, root: BlockId) {
        let site = &mut self.sites[root];
        site.region = None;
        if !site.continues_region {
            guest.code.set_offer(root, Offer::Sampled);
        }
        self.forget_runs(guest, root);
    }

    /// Finds a region and has it compiled. If that is done at once, the region is installed too.
    #[cold]
    pub(super) fn compile(&mut self, guest: &mut Guest, request: Request, payer: Payer) {
        let (started, root) = (Instant::now(), guest.block_at(request.root));
        let paid = std::mem::take(&mut self.paid);
        let site = &mut self.sites[root];
        site.compiles = site.compiles.saturating_add((!request.revised).into());
        self.has_started[usize::from(request.baseline)] = true;
        let submitted = on_own_stack(|| {
            let job = queue::contain(|| {
                let job = Job::new(guest, request, |guest| self.installed.code(guest));
                job.ok_or(Setback::TooLarge)
            });
            self.installed.catch_up(guest, false);
            self.follow_changes(guest);
            self.report.stats.compile_time += started.elapsed();
            let job = job?;
            // The price was only an estimate, and the rest of it is charged now.
            let price = payer.part(queue::price(&job));
            self.account.spent += f64::from((price - paid).max(0.0));
            let mut blocks = queue::blocks(&job);
            blocks.extend(blocks.binary_search(&root).is_err().then_some(root));
            for &block in &blocks {
                self.sites[block].jobs = self.sites[block].jobs.saturating_add(1);
            }
            self.queue.submit(job, blocks, payer, &self.installed.library, self.options);
            Ok(())
        });
        self.report.stats.wait_time += started.elapsed();
        match submitted {
            Some(Ok(())) => self.collect(guest),
            Some(Err(failure)) => self.fail(guest, request, failure),
            None => self.is_disabled = true,
        }
    }

    /// Installs the regions that have arrived.
    pub(super) fn collect(&mut self, guest: &mut Guest) {
        while let Some(Finished { request, blocks, price, result, time }) = self.queue.collect() {
            self.report.stats.compile_time += time;
            for block in blocks {
                self.sites[block].jobs = self.sites[block].jobs.saturating_sub(1);
                // The new region will take over an unknown share of the block's runs.
                if result.is_ok() {
                    self.forget_runs(guest, block);
                }
            }
            match result {
                Ok((artefact, listing)) => _ = self.install(guest, &artefact, false, listing),
                Err(failure) => {
                    let is_retried =
                        matches!(&failure, Failure::Setback(Setback::Retry(new)) if new.baseline);
                    if request.baseline && !is_retried {
                        self.account.spent += f64::from(cost::FAILURE * price);
                    }
                    self.fail(guest, request, failure);
                }
            }
        }
    }

    fn fail(&mut self, guest: &mut Guest, request: Request, failure: Failure) {
        if let Failure::Panic(message) = &failure {
            assert!(!self.options.checked, "region {} does not compile: {message}", request.root);
            self.report.stats.compiler_panics += 1;
        }
        let Some(root) = guest.code.find(request.root) else { return };
        match failure {
            Failure::Setback(Setback::Retry(better)) => {
                let outgrows = request.baseline && !better.baseline;
                self.sites[root].outgrows_baseline |= outgrows;
                // Cranelift costs more, so the site has to earn that first.
                if !outgrows || self.is_eager() {
                    self.compile(guest, better, self.payer());
                }
            }
            _ => self.sites[root].is_refused = true,
        }
    }

    /// Makes a region the occupant of its site, and says whether it is.
    pub(super) fn install(
        &mut self,
        guest: &mut Guest,
        artefact: &Arc<Artefact>,
        is_borrowed: bool,
        listing: Option<String>,
    ) -> bool {
        let (request, outcome) =
            (artefact.compiled.request, self.installed.install(guest, artefact));
        self.follow_changes(guest);
        let id = match outcome {
            Ok(id) => id,
            Err(refusal) => {
                self.is_disabled |= refusal == Refusal::NoMemory;
                if let Some(site) = guest.code.find(request.root).map(|root| &mut self.sites[root])
                {
                    site.is_refused |= refusal == Refusal::TooLarge;
                    let is_surprise = refusal == Refusal::Stale(Broken::FreeOfCode) && !is_borrowed;
                    site.code_surprises = site.code_surprises.saturating_add(is_surprise.into());
                }
                return false;
            }
        };
        let region = self.installed.region(id);
        if self.options.perf_map {
            report::tell_perf(guest, region);
        }
        let (root, record) = (region.root, self.report.add(guest, region, is_borrowed, listing));
        let (is_function, is_brief) = (request.is_function(), request.is_brief && !self.is_eager());
        let occupant =
            Occupant { id, is_function, is_brief, is_borrowed, lost: 0.0, wasted: 0.0, record };
        if let Some(old) = self.sites[root].region.replace(occupant).filter(|old| old.id != id) {
            self.installed.retire(guest, old.id);
        }
        self.runs.remove(&request.root);
        if !is_brief && guest.code.entry(root).offer < Offer::Entered {
            guest.code.set_offer(root, Offer::Entered);
        }
        true
    }

    /// Resumes a native caller that waits at a block, or else enters the block's region.
    #[inline]
    fn go_native(
        &mut self,
        guest: &mut Guest,
        block: BlockId,
        arrival: Arrival,
    ) -> Option<Outcome> {
        if self.installed.has_frames() {
            let (pc, now) = (guest.code.entry(block).block.start, guest.steps);
            if let Some(outcome) = self.installed.resume(guest, pc) {
                self.settle_blame(now);
                return Some(outcome);
            }
        }
        let site = &self.sites[block];
        if site.region.is_none() && guest.code.entry(block).profile.runs >= site.due {
            self.review(guest, block, arrival);
        }
        let region = self.sites[block].region.filter(|region| !region.is_brief)?;
        self.enter(guest, region)
    }

    #[inline]
    fn enter(&mut self, guest: &mut Guest, region: Occupant) -> Option<Outcome> {
        self.settle_blame(guest.steps);
        let depth = guest.state.depth(StackId::CALLS);
        let outcome = self.installed.enter(guest, region.id)?;
        (self.entered, self.entry_depth) = (region.record, depth);
        self.report
            .records
            .get_mut(region.record)
            .into_iter()
            .for_each(|record| record.entries += 1);
        Some(outcome)
    }

    /// Gives the region that was entered last the time since an instant, which moves on to now. The
    /// time that the guest had waited for the compiler by then goes with it.
    #[inline]
    fn record_time(&mut self, since: &mut Option<(Instant, Duration)>) {
        let Some((started, waited)) = since else { return };
        let (now, waits) = (Instant::now(), self.report.stats.wait_time);
        if let Some(record) = self.report.records.get_mut(self.entered) {
            record.time += (now - *started).saturating_sub(waits - *waited);
        }
        *since = Some((now, waits));
    }

    /// Goes back to native code where the interpreter has nothing to do.
    #[inline]
    fn carry_on(&mut self, guest: &mut Guest, outcome: Outcome) -> Option<Outcome> {
        let Resume::At(pc, _) = outcome.resume else { return None };
        match (outcome.reason, outcome.region) {
            // A segment's first function may return straight into an older segment.
            (None, _) => self.installed.resume(guest, pc),
            (Some(Reason::Sample), Some(id)) => {
                self.sample(guest, id);
                let root = guest.code.find(pc)?;
                self.enter(guest, self.sites[root].region?)
            }
            _ => None,
        }
    }

    #[inline]
    fn visit(
        &mut self,
        guest: &mut Guest,
        block: BlockId,
        arrival: Arrival,
        metered: bool,
    ) -> Option<Resume> {
        self.installed.catch_up(guest, metered);
        if !self.installed.changes.is_empty() {
            self.follow_changes(guest);
        }
        if !self.queue.is_idle() {
            self.collect(guest);
        }
        if let Some(stray) = self.stray {
            self.follow_stray(guest, stray, block, arrival);
        }
        let mut started = self.options.timed.then(|| (Instant::now(), self.report.stats.wait_time));
        let mut outcome = self.go_native(guest, block, arrival)?;
        loop {
            self.record_time(&mut started);
            let Some(next) = self.carry_on(guest, outcome) else { break };
            outcome = next;
        }
        let is_service = matches!((outcome.reason, outcome.resume), (None, Resume::Within(..)));
        self.report.stats.exits += u64::from(!is_service);
        self.learn(guest, outcome);
        Some(outcome.resume)
    }
}

impl Tier for Jit {
    fn run(
        &mut self,
        guest: &mut Guest,
        block: BlockId,
        arrival: Arrival,
        metered: bool,
    ) -> Option<Resume> {
        if std::mem::replace(&mut self.is_visiting, true) {
            guest.code.take_events();
            return None;
        }
        let resume = self.visit(guest, block, arrival, metered);
        self.is_visiting = false;
        resume
    }

    fn pause(&mut self) {
        self.installed.pause();
    }

    fn stats(&self) -> TierStats {
        self.report.stats.clone()
    }

    fn regions(&self) -> &[RegionRecord] {
        &self.report.records
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        self.installed.pause();
        if !self.runs.is_empty() {
            self.installed.library.add_runs(self.runs.drain());
        }
        self.installed.library.save();
    }
}
