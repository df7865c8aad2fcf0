//! The compiling tier: enters native code where there is some, and makes it where it is wanted.

use std::time::Instant;

use bootlace_runtime::code::{BlockId, Event};
use bootlace_runtime::ir::{Pc, StackId, Width};
use bootlace_runtime::layout::Popped;
use bootlace_runtime::{Arrival, Guest, Offer, RegionRecord, Resume, Tier, TierStats};

use super::report;
use crate::compiler::exit::Reason;
use crate::compiler::region::inline::{Inliner, TRIVIAL};
use crate::compiler::region::{Request, is_restless};
use crate::compiler::{self as compile, abi, listing};
use crate::policy::heat::{EXIT_COST, Heat, Site};
use crate::store::cache::{Cache, Region, RegionId};
use crate::store::native::Refusal;
use crate::{Options, Policy};

/// After this many surprises of one kind, a site is compiled with a more careful kind of check.
const DEPTH_MISSES: u8 = 2;
const ADDRESS_MISSES: u8 = 4;
const CODE_SURPRISES: u8 = 3;
/// Code that has never run may never run, so the first region made of it is small.
const FIRST_EAGER_EXTENT: usize = 600;
/// How many regions get a record.
const MAX_RECORDS: usize = 10_000;

pub struct Jit {
    options: Options,
    /// Made at the first compilation.
    cache: Option<Cache>,
    /// What a pop did on each stack when the cache was made. The guest can change that once.
    popped: [Popped; StackId::COUNT],
    /// The system has refused executable memory.
    disabled: bool,
    /// Once a run has been metered, all code is.
    metered: bool,
    heat: Heat,
    /// By block.
    sites: Vec<Site>,
    /// The call stack's entries under this depth belong to frames that an exit has abandoned.
    abandoned: u64,
    /// The region whose wrong guess has led to the interpreter, and the steps before that.
    blamed: Option<(RegionId, u64)>,
    /// The loop that has last been left at an end of its region, until that proves right or wrong.
    stray: Option<Stray>,
    stats: TierStats,
    records: Vec<RegionRecord>,
}

/// A loop's region holds only the paths that were known to lead back. If the interpreter comes back
/// by another, it belongs to the loop too.
#[derive(Clone, Copy)]
struct Stray {
    region: RegionId,
    root: Pc,
    /// The calls under way at the root. The exit may have been inside an inlined one.
    depth: u64,
    steps: u64,
}

fn popped(guest: &Guest) -> [Popped; StackId::COUNT] {
    std::array::from_fn(|index| {
        guest.state.stacks().get(index).map_or(Popped::Kept, |stack| stack.popped)
    })
}

impl Jit {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            cache: None,
            popped: [Popped::Kept; StackId::COUNT],
            disabled: false,
            metered: false,
            heat: Heat::new(options.policy),
            sites: Vec::new(),
            abandoned: 0,
            blamed: None,
            stray: None,
            stats: TierStats::default(),
            records: Vec::new(),
        }
    }

    #[inline]
    fn site(&mut self, block: BlockId) -> &mut Site {
        let index = block.0 as usize;
        if index >= self.sites.len() {
            self.sites.resize(index + 1, Site::default());
        }
        &mut self.sites[index]
    }

    /// Frees all native code.
    #[cold]
    fn clear(&mut self) {
        (self.cache, self.blamed, self.stray) = (None, None, None);
        self.sites.iter_mut().for_each(|site| site.region = None);
    }

    /// Drops the regions that changes to the guest's code have made wrong.
    #[cold]
    fn catch_up(&mut self, guest: &mut Guest) {
        for event in guest.code.take_events() {
            let removed = self.cache.as_mut().map_or_else(Vec::new, |cache| match &event {
                Event::Decoded(addresses) => cache.remove_writers(addresses),
                Event::Dropped(block) => cache.remove_users(*block),
            });
            self.stats.invalidations += removed.len() as u64;
            for region in removed {
                let site = self.site(region.root);
                site.region = None;
                site.code_surprises =
                    site.code_surprises.saturating_add(matches!(event, Event::Decoded(_)).into());
            }
            if let Event::Dropped(block) = event {
                *self.site(block) = Site::default();
            }
        }
    }

    /// Whether an arrival at a block without suitable code should compile it.
    #[inline]
    fn wants(&mut self, guest: &Guest, block: BlockId, arrival: Arrival) -> bool {
        if arrival == Arrival::Return {
            // Other returns stay in the interpreter, until a caller is compiled.
            let depth = guest.state.depth(StackId::CALLS);
            if depth >= self.abandoned {
                return false;
            }
            self.abandoned = depth;
            // A region from here would take the place of the loop's own, which is still growing.
            if self.stray.is_some_and(|stray| stray.depth == depth) {
                return false;
            }
        }
        let entry = guest.code.entry(block);
        let is_trivial = || {
            let size = Inliner::default().size(guest, entry.block.start);
            size.weight <= TRIVIAL && !size.recursive
        };
        self.heat.is_hot(&mut self.sites[block.0 as usize], entry.profile.runs, arrival, is_trivial)
            && !is_restless(entry)
            && !self.disabled
    }

    /// Compiles the region that starts at a block, in place of any that it has.
    #[cold]
    fn compile(&mut self, guest: &mut Guest, block: BlockId, loop_only: bool, has_caller: bool) {
        let started = Instant::now();
        let site = *self.site(block);
        if let Some((cache, id)) = self.cache.as_mut().zip(site.region) {
            cache.remove(id);
        }
        let eager = self.options.policy == Policy::Eager;
        let request = Request {
            root: guest.code.entry(block).block.start,
            loop_only,
            has_caller,
            eager,
            metered: self.metered,
            checked: self.options.checked,
            exact_depths: site.depth_misses >= DEPTH_MISSES,
            wary_of_code: site.code_surprises >= CODE_SURPRISES,
            wide_windows: site.address_misses >= ADDRESS_MISSES,
            max_extent: (eager && site.compiles == 0).then_some(FIRST_EAGER_EXTENT),
            unroll: 0,
        };
        self.site(block).region = None;
        let optimised = compile::with_stack(|| compile::optimise(guest, &request));
        // The region has taken account of the blocks that were decoded for it. Others have not.
        self.catch_up(guest);
        let region =
            optimised.as_ref().and_then(|optimised| self.install(guest, request, optimised));
        if region.is_some() {
            guest.code.set_offer(block, guest.code.entry(block).offer.max(Offer::Entered));
        }
        let site = &mut self.sites[block.0 as usize];
        (site.region, site.hopeless) = (region, region.is_none());
        self.heat.spend(site, optimised.map_or(0, |optimised| optimised.bulk()));
        self.stats.compile_time += started.elapsed();
    }

    /// Makes a region's code. When the arena is full, all other code gives way.
    fn install(
        &mut self,
        guest: &Guest,
        request: Request,
        optimised: &compile::Optimised,
    ) -> Option<RegionId> {
        let is_fresh = self.cache.is_none();
        if is_fresh {
            self.cache = Cache::new(guest, self.metered, self.options.code_limit).ok();
            (self.popped, self.disabled) = (popped(guest), self.cache.is_none());
        }
        let cache = self.cache.as_mut()?;
        let id = match compile::with_stack(|| {
            cache.add(guest, request, optimised, self.records.len())
        }) {
            Ok(id) => id,
            Err(Refusal::TooLarge) => return None,
            Err(Refusal::NoMemory) => {
                self.clear();
                return if is_fresh { None } else { self.install(guest, request, optimised) };
            }
        };
        let code = cache.region(id).code;
        if self.options.perf_map {
            report::tell_perf(code, &report::name(guest, request.root));
        }
        self.stats.regions += 1;
        self.stats.code_bytes += code.len as u64;
        if self.records.len() < MAX_RECORDS {
            let listing = self.options.listing.zip(compile::host_isa()).map(|(stage, isa)| {
                listing::show(guest, &request, optimised, stage, &*isa)
                    .unwrap_or_else(|why| why + "\n")
            });
            let start = guest.frontend.locate(request.root, &guest.state);
            self.records.push(RegionRecord { listing, ..RegionRecord::new(start, code.len) });
        }
        Some(id)
    }

    #[inline]
    fn enter(&mut self, guest: &mut Guest, id: RegionId) -> Option<Resume> {
        let cache = self.cache.as_mut()?;
        if let Some((guilty, steps)) = self.blamed.take()
            && let Some(guilty) = cache.region_mut(guilty)
        {
            guilty.lost += EXIT_COST + (guest.steps - steps);
        }
        let region = cache.region(id);
        let depth = guest.state.depth(StackId::CALLS);
        if region.returns && depth == 0 {
            return None;
        }
        let started = self.options.timed.then(Instant::now);
        let status = cache.native.enter(region.code, &mut guest.state, guest.fuel)?;
        if let Some(record) = self.records.get_mut(region.record) {
            record.entries += 1;
            record.time += started.map(|started| started.elapsed()).unwrap_or_default();
        }
        let exit = (status != 0).then(|| abi::exit_of(guest.state.read_raw(abi::EXIT, Width::W64)));
        if let Some((id, exit)) = exit {
            let (exit, root) = (&cache.region(id).exits[exit], cache.region(id).request.root);
            assert!(exit.reason != Reason::Check, "the optimiser was wrong in region {root}");
            exit.apply(guest);
        }
        for index in 0..guest.state.stacks().len() {
            let top = guest.state.read_raw(abi::top(StackId(index as u8)), Width::W64);
            guest.state.raw_parts().1[index].top = top as usize;
        }
        guest.fuel = guest.state.read_raw(abi::FUEL, Width::W64);
        self.stats.exits += 1;
        Some(match exit {
            Some((id, exit)) => self.left(guest, id, exit, depth),
            None => {
                let to = guest
                    .state
                    .pop(StackId::CALLS)
                    .expect("there was an entry, and there still is");
                Resume::At(Pc(to), Arrival::Return)
            }
        })
    }

    fn follow_stray(&mut self, guest: &Guest, stray: Stray, block: BlockId, arrival: Arrival) {
        let (pc, depth) = (guest.code.entry(block).block.start, guest.state.depth(StackId::CALLS));
        if depth < stray.depth
            || (arrival == Arrival::Backward && depth == stray.depth && pc < stray.root)
        {
            self.stray = None;
        } else if pc == stray.root {
            self.stray = None;
            self.blamed = (depth == stray.depth).then_some((stray.region, stray.steps));
        }
    }

    /// Learns from an exit of native code that was entered with `depth` calls under way.
    fn left(&mut self, guest: &mut Guest, id: RegionId, exit: usize, depth: u64) -> Resume {
        let region = self.cache.as_mut().expect("its code has just run").region(id);
        let (resume, reason) = (region.exits[exit].resume, region.exits[exit].reason);
        if let Some(record) = self.records.get_mut(region.record) {
            record.count_exit(reason.describe());
        }
        self.abandoned = guest.state.depth(StackId::CALLS);
        let may_grow = reason == Reason::TooLarge && region.request.max_extent.is_some();
        let is_avoidable = reason.is_misprediction() || may_grow;
        self.blamed = is_avoidable.then_some((id, guest.steps));
        let Region { root, request, .. } = *region;
        let site = &mut self.sites[root.0 as usize];
        let may_stray = reason == Reason::RegionEnd && request.loop_only;
        if may_stray {
            self.stray.get_or_insert(Stray {
                region: id,
                root: request.root,
                depth,
                steps: guest.steps,
            });
        }
        if (is_avoidable || may_stray) && self.heat.is_stale(site, region) {
            site.depth_misses = site.depth_misses.saturating_add((reason == Reason::Depth).into());
            site.address_misses =
                site.address_misses.saturating_add((reason == Reason::Address).into());
            self.compile(guest, root, request.loop_only, request.has_caller);
        } else if let (Reason::Callee | Reason::TooLarge, Resume::At(next, _)) = (reason, resume) {
            let next = guest.block_at(next);
            if reason == Reason::TooLarge && !self.site(next).demanded {
                // Else each part of a long loop would wait for its turn, and one exit from an early
                // part would leave the rest of the round to the interpreter.
                guest.code.set_offer(next, Offer::Always);
                self.site(next).warm(guest.code.entry(next).profile.runs);
            }
            self.site(next).demanded = true;
        }
        resume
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
        self.heat.tick(guest.steps);
        if guest.code.has_events() {
            self.catch_up(guest);
        }
        let needs_meter = metered && !self.metered;
        if self.cache.is_some() && (needs_meter || popped(guest) != self.popped) {
            self.clear();
        }
        self.metered |= metered;
        if let Some(stray) = self.stray {
            self.follow_stray(guest, stray, block, arrival);
        }
        let site = *self.site(block);
        let is_wanted_as_function = site.demanded && arrival == Arrival::Call;
        let suitable = site
            .region
            .zip(self.cache.as_ref())
            .is_some_and(|(id, cache)| !is_wanted_as_function || cache.region(id).is_function());
        if !suitable && self.wants(guest, block, arrival) {
            // The rest of a region that was too large ends, like a loop, where it leads back.
            let is_part =
                arrival == Arrival::Backward || (arrival == Arrival::Outside && site.demanded);
            let loop_only = is_part && !guest.code.entry(block).profile.called;
            self.compile(guest, block, loop_only, guest.state.depth(StackId::CALLS) > 0);
        }
        self.enter(guest, self.sites[block.0 as usize].region?)
    }

    fn stats(&self) -> TierStats {
        self.stats.clone()
    }

    fn regions(&self) -> &[RegionRecord] {
        &self.records
    }
}
