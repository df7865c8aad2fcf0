//! Decides whether a site without native code should get some now, and which region that is.

use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Pc, StackId};
use bootlace_runtime::{Arrival, Guest};

use super::estimate::{self, Estimate, Estimator};
use super::queue::Queue;
use super::tier::Jit;
use super::worker::worker;
use crate::Delivery;
use crate::compiler::baseline;
use crate::compiler::region::{Request, keeps_changing};
use crate::cost::{self, Payer};

/// After this many surprises of one kind, a site is compiled with a more careful kind of check.
const DEPTH_MISSES: u8 = 2;
const ADDRESS_MISSES: u8 = 2;
const CODE_SURPRISES: u8 = 3;
const TARGET_MISSES: u8 = 3;
/// Code that has never run may never run, so the first region made of it is small.
const FIRST_EAGER_EXTENT: usize = 600;
/// A profile of fewer runs than this shows too little of a place, however hot it has been elsewhere.
const MIN_PROFILE: u32 = 4;

fn runs(guest: &Guest, block: BlockId) -> u32 {
    guest.code.entry(block).profile.runs
}

impl Jit {
    pub(super) fn payer(&self) -> Payer {
        if self.is_eager() { Payer::Guest } else { self.queue.payer(self.options.delivery) }
    }

    pub(super) fn has_baseline(&self) -> bool {
        baseline::EXISTS && self.options.baseline
    }

    /// What a compilation that takes `time` would cost the guest.
    fn price(&self, payer: Payer, time: f32, baseline: bool) -> f32 {
        let has_started = self.has_started[usize::from(baseline)];
        payer.part(time + if has_started { 0.0 } else { cost::compiler(baseline).start_up })
    }

    /// Charges for a compilation that takes `time` and says who is to do it, if a place has `lost`
    /// enough for that `patience` times over.
    pub(super) fn pay(
        &mut self,
        guest: &Guest,
        lost: f32,
        time: f32,
        patience: f32,
        baseline: bool,
    ) -> Option<Payer> {
        let payer = self.payer();
        let price = self.price(payer, time, baseline);
        if lost < patience * self.account.threshold(price, guest.steps) {
            return None;
        }
        if payer == Payer::Worker && worker().is_none() {
            self.options.delivery = Delivery::AtOnce;
            return self.pay(guest, lost, time, patience, baseline);
        }
        self.account.spent += f64::from(price);
        self.paid = price;
        if !self.has_baseline() {
            // Without samples, the code is taken to save again what its place has lost.
            self.account.work += (lost / cost::INTERPRETED_WORK) as u64;
        }
        Some(payer)
    }

    fn may_estimate(&self, guest: &Guest) -> bool {
        self.account.allows_estimate(guest.steps) || self.payer() == Payer::Test
    }

    fn estimate(&mut self, guest: &Guest, root: Pc, loop_only: bool) -> Estimate {
        Estimator {
            guest,
            sites: &self.sites,
            callees: &mut self.callees,
            blocks: &mut self.account.estimated,
        }
        .estimate(root, loop_only)
    }

    /// Makes a block earn its compilation from now on.
    pub(super) fn forget_runs(&mut self, guest: &Guest, block: BlockId) {
        let (site, runs) = (&mut self.sites[block], runs(guest, block));
        (site.discount, site.demands) = (runs.into(), 0);
        site.due = site.due.min(runs);
    }

    /// What to ask of the compiler for a site, given how its earlier regions have fared.
    pub(super) fn request(&self, guest: &Guest, block: BlockId) -> Request {
        let (site, eager) = (&self.sites[block], self.is_eager());
        Request {
            root: guest.code.entry(block).block.start,
            has_caller: guest.state.depth(StackId::CALLS) > 0,
            eager,
            baseline: self.has_baseline() && !site.is_hot && !site.outgrows_baseline,
            unwinds: self.installed.unwinds(),
            open_calls: site.target_misses >= TARGET_MISSES,
            metered: self.installed.is_metered(),
            checked: self.options.checked,
            exact_depths: site.depth_misses >= DEPTH_MISSES,
            wary_of_code: site.code_surprises >= CODE_SURPRISES,
            wide_windows: site.address_misses >= ADDRESS_MISSES,
            max_extent: (eager && site.compiles == 0).then_some(FIRST_EAGER_EXTENT),
            ..Request::default()
        }
    }

    /// Looks at a site that is due, and says in it when to look again.
    #[inline(never)]
    pub(super) fn review(&mut self, guest: &mut Guest, block: BlockId, arrival: Arrival) {
        if arrival == Arrival::Call && !std::mem::replace(&mut self.sites[block].is_called, true) {
            self.functions.insert(guest.code.entry(block).block.start);
        }
        let (site, runs) = (self.sites[block], runs(guest, block));
        if site.is_refused || self.is_disabled {
            self.sites[block].due = u32::MAX;
            return;
        }
        // The rest of a function is compiled with its start, and is not entered after a call.
        if arrival == Arrival::Return || site.jobs > 0 {
            return;
        }
        if site.since.is_none() {
            self.sites[block].since = Some((runs, self.account.clock(guest.steps)));
            if self.borrow(guest, block, true) {
                return;
            }
        }
        if runs >= MIN_PROFILE {
            // A few runs are worth remembering too, as the next instance may make as many.
            self.runs.insert(guest.code.entry(block).block.start, runs);
        }
        let site = self.sites[block];
        let counted = i64::from(runs) - site.discount;
        let least = match self.is_eager() {
            true => cost::back_off(site.compiles.saturating_sub(1)) as i64 - 1,
            false => i64::from(cost::FIRST_REVIEW)
                .max(counted + i64::from(MIN_PROFILE) - i64::from(runs)),
        };
        if counted < least || (self.is_eager() && keeps_changing(guest.code.entry(block))) {
            return self.postpone(block, runs, (least - counted) as f32);
        }
        // The rest of a region that was too large ends, like a loop, where it leads back.
        let loop_only = (arrival == Arrival::Backward || site.continues_region) && !site.is_called;
        let request = Request { loop_only, ..self.request(guest, block) };
        if self.is_eager() {
            return self.obtain(guest, block, request, Payer::Guest);
        }
        self.weigh(guest, block, request, counted as f32, arrival);
    }

    /// Looks at a site again after `wait` more runs, or when its runs have doubled.
    fn postpone(&mut self, block: BlockId, runs: u32, wait: f32) {
        self.sites[block].due = runs.saturating_add((wait as u32).clamp(1, runs.max(MIN_PROFILE)));
    }

    /// Holds the time that a site has lost in its `counted` runs against the time to compile it.
    fn weigh(
        &mut self,
        guest: &mut Guest,
        block: BlockId,
        mut request: Request,
        counted: f32,
        arrival: Arrival,
    ) {
        let (runs, now) = (runs(guest, block), self.account.clock(guest.steps));
        let site = self.sites[block];
        let (runs_then, then) = site.since.unwrap_or_default();
        request.rate = (runs - runs_then.min(runs)) as f32 / (now - then).max(1.0) as f32;
        let estimate @ Estimate { saving, weight, is_recursive } = match site.estimate {
            Some((estimate, made)) if runs / 4 < made => estimate,
            // The many places of one large loop are all due at once.
            _ if !self.may_estimate(guest) => return self.postpone(block, runs, counted / 4.0),
            _ => {
                let estimate = self.estimate(guest, request.root, request.loop_only);
                let halfway = (runs_then / 2 + runs / 2, (then + now) / 2.0);
                let site = &mut self.sites[block];
                (site.estimate, site.since) = (Some((estimate, runs)), Some(halfway));
                estimate
            }
        };
        // A loop is entered once for many runs. Native callers pay for a transition only now.
        let entry = if request.loop_only || is_recursive { 0.0 } else { cost::ENTRY };
        let demands = counted.min(site.demands as f32);
        request.is_brief = estimate.is_brief() && !request.loop_only;
        let lost =
            demands * (saving + cost::EXIT) + (counted - demands) * (saving - entry).max(0.0);
        // A place in the middle of a function lets the function go first.
        let is_inner = arrival == Arrival::Outside && !site.continues_region;
        let patience = cost::back_off(site.compiles) * if is_inner { 4.0 } else { 1.0 };
        let time = cost::compiler(request.baseline).time_for_weight(weight);
        let Some(payer) = self.pay(guest, lost, time, patience, request.baseline) else {
            let price =
                self.price(Queue::cheapest_payer(self.options.delivery), time, request.baseline);
            let cheapest = patience * self.account.threshold(price, guest.steps);
            let wait = (counted * (cheapest / lost.max(1.0) - 1.0))
                .min(counted)
                .max(counted / 8.0)
                .max(1.0);
            return self.postpone(block, runs, wait);
        };
        match self.enclosing_function(guest, block, &request, weight) {
            Some((function, whole)) => {
                self.forget_runs(guest, block);
                self.obtain(guest, function, whole, payer);
            }
            None => self.obtain(guest, block, request, payer),
        }
    }

    /// The function around a hot loop, if that has been called again and again and is not much more
    /// to compile. Its region then saves a second one for the loop alone.
    fn enclosing_function(
        &mut self,
        guest: &Guest,
        block: BlockId,
        inner: &Request,
        inner_weight: u32,
    ) -> Option<(BlockId, Request)> {
        let &root = self.functions.range(..inner.root).next_back().filter(|_| inner.loop_only)?;
        let function = guest.code.find(root)?;
        let (site, calls) = (&self.sites[function], runs(guest, function));
        let is_free = site.region.is_none() && site.compiles == 0 && site.jobs == 0;
        if !(is_free && inner.has_caller && calls >= MIN_PROFILE) {
            return None;
        }
        let rate = inner.rate * calls as f32 / runs(guest, block) as f32;
        let whole = self.estimate(guest, root, false);
        let time = |weight| cost::compiler(inner.baseline).time_for_weight(weight);
        let is_close = time(whole.weight) <= 4.0 * time(inner_weight);
        let is_brief = whole.is_brief();
        (is_close && estimate::contains(guest, root, inner.root))
            .then(|| (function, Request { rate, is_brief, ..self.request(guest, function) }))
    }

    /// Gets code for a site: from the library if that has some by now, and else from the compiler.
    fn obtain(&mut self, guest: &mut Guest, block: BlockId, request: Request, payer: Payer) {
        if self.borrow(guest, block, false) {
            self.paid = 0.0;
        } else {
            self.compile(guest, request, payer);
        }
    }

    /// Replaces a site's baseline code by the library's optimised code, if it has some that fits.
    pub(super) fn borrow_optimised(&mut self, guest: &mut Guest, block: BlockId) -> bool {
        let (regions, _) = self.installed.library.look_up(guest.code.entry(block).block.start);
        let mut regions = regions.iter().filter(|region| !region.compiled.request.baseline);
        regions.any(|region| self.install(guest, region, true, None))
    }

    /// Installs the library's code for a site, if it has some that fits. The `first` time, the site
    /// also takes over the runs of earlier instances.
    fn borrow(&mut self, guest: &mut Guest, block: BlockId, first: bool) -> bool {
        let (regions, runs) = self.installed.library.look_up(guest.code.entry(block).block.start);
        let site = &mut self.sites[block];
        site.discount -= if first { i64::from(runs) } else { 0 };
        // The library has no listings, and its code for a site that was compiled here is our own.
        if site.shuns_library || site.compiles > 0 || self.options.listing.is_some() {
            return false;
        }
        let must_be_function = site.demands > 0;
        let suits = |request: &Request| request.is_function() || !must_be_function;
        let mut regions = regions.iter().filter(|region| suits(&region.compiled.request));
        regions.any(|region| self.install(guest, region, true, None))
    }
}
