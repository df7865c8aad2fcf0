//! The run loop: blocks, fuel, traps and the hand-over to a tier.

mod host;

use std::io;

pub use self::host::{HostCall, HostFailure, Waiting};
use crate::code::{BlockId, Code, Entry};
use crate::fast::Traces;
use crate::fuel::Pace;
use crate::interpreter::Break;
use crate::ir::{Block, Pc, StackId, Temp, Terminator};
use crate::{
    Arrival, Device, DeviceStop, Fault, Frontend, Limits, Resume, State, Tier, Tracing, Trap,
};

/// The steps that the plain interpreter takes for an instruction, and to go on to the next block.
const INST_STEPS: u64 = 2;
const BLOCK_STEPS: u64 = 12;

/// The tier is offered a block at least once in this many steps, so that it can install finished code.
const TICK: u64 = 10_000;

/// A block's first run is observed for the profile, and then one in so many of those that the plain
/// interpreter makes.
const OBSERVED_EVERY: u32 = 64;
/// The blocks that are observed after native code has given up, to see what it did not expect.
const OBSERVED_AFTER_EXIT: u32 = 16;

/// Counts an event, and says whether it is one of a sample: those at each power of two, and then one
/// in 256.
#[inline]
fn sample(count: &mut u32) -> bool {
    *count = count.wrapping_add(1);
    count.is_power_of_two() || count.is_multiple_of(256)
}

/// A guest program with its state and its decoded code.
pub struct Guest {
    /// Its memory and stacks.
    pub state: State,
    /// Its decoded blocks.
    pub code: Code,
    /// Its language.
    pub frontend: Box<dyn Frontend>,
    /// Where the next run starts. After a limit, that is where the last one stopped.
    pub pc: Pc,
    /// The temporaries of the block that is running.
    pub temps: Box<[u64; Temp::COUNT]>,
    /// What is left of the current slice of fuel.
    pub fuel: u64,
    /// A measure of the time spent interpreting for a tier. A step is one operation of a trace.
    pub steps: u64,
    /// The call that a service has just asked for, and the instruction that it belongs to.
    pub(crate) host_call: Option<(HostCall, Pc)>,
}

impl Guest {
    /// Makes a guest that starts at `entry`.
    pub fn new(state: State, frontend: Box<dyn Frontend>, entry: Pc) -> Self {
        let temps = Box::new([0; Temp::COUNT]);
        Self {
            state,
            code: Code::default(),
            frontend,
            pc: entry,
            temps,
            fuel: 0,
            steps: 0,
            host_call: None,
        }
    }

    /// The block that starts at `pc`, decoded if need be.
    #[inline]
    pub fn block_at(&mut self, pc: Pc) -> BlockId {
        self.code.fetch(pc, &*self.frontend, &mut self.state)
    }

    #[inline]
    pub(crate) fn drop_written_code(&mut self) {
        if !self.state.code_writes.is_empty() {
            self.code.drop_written(&mut self.state);
        }
    }

    /// Gives `fault` the place `pc` and the calls now under way.
    pub fn trap(&self, fault: Fault, pc: Pc) -> Trap {
        let fault = self.frontend.explain(fault, pc, &self.state);
        if let Some((frames, omitted)) = self.frontend.backtrace(pc, &self.state) {
            return Trap { fault, frames, omitted };
        }
        let depth = self.state.depth(StackId::CALLS);
        let shown = depth.min(Trap::MAX_CALLS);
        let entries = (0..shown).filter_map(|level| self.state.peek(StackId::CALLS, level).ok());
        let calls = entries
            .filter(|&entry| Pc(entry) != Pc::HOST)
            .filter_map(|entry| self.frontend.locate_call(entry, &self.state));
        let frames = [self.frontend.locate(pc, &self.state)].into_iter().chain(calls).collect();
        Trap { fault, frames, omitted: depth - shown }
    }
}

/// Why a run ended.
#[derive(Debug)]
pub enum Stop {
    /// The program ended, or its device ended it.
    Halted,
    /// The guest failed.
    Trapped(Box<Trap>),
    /// The fuel ran out. The run can go on.
    OutOfFuel,
    /// The deadline passed. The run can go on.
    TimedOut,
    /// The interrupt flag was raised, or a debugger has paused the guest. The run can go on.
    Interrupted,
    /// Input or output failed.
    Io(io::Error),
}

impl From<DeviceStop> for Stop {
    fn from(stop: DeviceStop) -> Self {
        match stop {
            DeviceStop::Finished => Self::Halted,
            DeviceStop::Failed(error) => Self::Io(error),
        }
    }
}

/// A guest and the engines that run it.
pub struct Machine {
    /// The guest.
    pub guest: Guest,
    tier: Option<Box<dyn Tier>>,
    traces: Traces,
    /// How control comes to the block that starts the next run.
    arrival: Arrival,
}

impl Machine {
    /// Makes a machine that only interprets, or that also offers blocks to `tier`.
    pub fn new(mut guest: Guest, tier: Option<Box<dyn Tier>>) -> Self {
        guest.code.events = tier.as_ref().map(|_| Vec::new());
        Self { guest, tier, traces: Traces::default(), arrival: Arrival::Outside }
    }

    /// Changes when the interpreter translates a path, which changes only its speed.
    pub fn set_tracing(&mut self, tracing: Tracing) {
        self.traces.tracing = tracing;
    }

    /// The tier, if there is one.
    pub fn tier(&self) -> Option<&dyn Tier> {
        self.tier.as_deref()
    }

    /// Gives up the calls under way, and makes the next run a call of `entry`. That run halts at
    /// [`Pc::HOST`] if the call returns.
    #[inline]
    pub fn call(&mut self, entry: Pc) -> Result<(), Fault> {
        let calls = &mut self.guest.state.stacks[StackId::CALLS.index()];
        calls.top = calls.bottom;
        self.guest.state.push(StackId::CALLS, Pc::HOST.0)?;
        (self.guest.pc, self.arrival) = (entry, Arrival::Call);
        Ok(())
    }

    /// Runs from [`Guest::pc`] until the program ends or a limit is met, and flushes the output.
    #[inline]
    pub fn run(&mut self, device: &mut dyn Device, limits: &mut Limits) -> Stop {
        self.guest.drop_written_code();
        let metered = limits.any() || device.wants_ticks();
        let mut run = Run::new(&mut self.guest, &mut self.traces, device, limits, metered);
        let arrival = std::mem::replace(&mut self.arrival, Arrival::Outside);
        let Err(stop) = match self.tier.as_deref_mut() {
            Some(tier) => run.blocks::<true>(Some(tier), arrival),
            None => run.blocks::<false>(None, arrival),
        };
        self.traces.stop_recording();
        if let Some(tier) = &mut self.tier {
            tier.pause();
        }
        limits.refund(std::mem::take(&mut self.guest.fuel));
        match (self.guest.state.flush(device), stop) {
            (Err(DeviceStop::Failed(error)), Stop::Halted) => Stop::Io(error),
            (_, stop) => stop,
        }
    }
}

struct Run<'a> {
    guest: &'a mut Guest,
    traces: &'a mut Traces,
    device: &'a mut dyn Device,
    limits: &'a mut Limits,
    metered: bool,
    pace: Pace,
    /// How many more blocks the plain interpreter is to run and observe.
    observing: u32,
    /// The [`Guest::steps`] from which the tier is offered the next block, whichever that is.
    next_tick: u64,
}

impl Run<'_> {
    fn blocks<const PROFILE: bool>(
        &mut self,
        mut tier: Option<&mut dyn Tier>,
        mut arrival: Arrival,
    ) -> Result<std::convert::Infallible, Stop> {
        self.guest.fuel = self.limits.draw(self.pace.slice)?;
        // A block that the tier has just handed back must be interpreted, or nothing would move.
        let mut handed_back = false;
        loop {
            if self.guest.fuel == 0 {
                self.next_slice()?;
            }
            self.guest.state.work += 1;
            if self.guest.state.work > Pace::WORK {
                self.look_up()?;
            }
            if self.guest.pc == Pc::HOST {
                // Just what its block would do, sooner.
                self.guest.fuel -= 1;
                return Err(Stop::Halted);
            }
            let id = self.guest.block_at(self.guest.pc);
            let mut resume = None;
            if PROFILE && let Some(tier) = &mut tier {
                let is_new = !std::mem::take(&mut handed_back);
                if arrival == Arrival::Forward
                    && is_new
                    && self.guest.code.entry(id).must_offer(arrival)
                {
                    arrival = Arrival::Outside;
                }
                if arrival != Arrival::Forward && self.is_due(id, arrival) {
                    resume = self.offer(&mut **tier, id, arrival)?;
                    handed_back = matches!(resume, Some(Resume::At(..)));
                }
            }
            let mut observes = resume.is_some();
            if resume.is_none() && (!PROFILE || self.observing == 0) {
                let steps =
                    if PROFILE { self.next_tick.saturating_sub(self.guest.steps) } else { TICK };
                if let Some(left) = self.traces.run(self.guest, id, steps, PROFILE) {
                    resume = Some(left.resume);
                    if let (Some(blocks), Resume::At(_, arrival)) = (left.sample, left.resume) {
                        self.observing = blocks;
                        if arrival != Arrival::Forward {
                            self.next_tick = 0;
                        }
                    }
                }
            }
            let (id, mut step) = match resume {
                Some(Resume::At(pc, how)) => {
                    (self.guest.pc, arrival) = (pc, how);
                    continue;
                }
                Some(Resume::Within(block, step)) => (block, step),
                None => {
                    self.guest.fuel -= 1;
                    observes = PROFILE && self.count_run(id);
                    (id, 0)
                }
            };
            let steps = match PROFILE && observes {
                // A trace has often left only a service to do.
                false if step == self.guest.code.entry(id).block.insts.len() => Ok(()),
                true => self.guest.run_observed(id, &mut step, self.device),
                false => self.guest.run_steps(id, &mut step, usize::MAX, self.device),
            };
            match steps.and_then(|()| self.guest.run_terminator::<PROFILE>(id, self.device)) {
                Ok(next) => {
                    (self.guest.pc, arrival) = next;
                    self.traces.ran(self.guest, id, arrival);
                }
                Err(cause) => {
                    self.traces.stop_recording();
                    (self.guest.pc, arrival) = self.broke_off(id, step, cause)?;
                }
            }
            // A service may take any time, so a slice of them is too long to wait for.
            if arrival == Arrival::Outside {
                self.call_host(tier.as_deref_mut())?;
                self.limits.check()?;
            }
        }
    }

    /// Counts an arrival at a block, and says whether to offer it to the tier.
    #[inline]
    fn is_due(&mut self, id: BlockId, arrival: Arrival) -> bool {
        let entry = self.guest.code.entry_mut(id);
        sample(&mut entry.arrivals)
            || entry.must_offer(arrival)
            || self.guest.steps >= self.next_tick
    }

    /// Lets the tier run the guest from the start of a block, and runs the services that it calls.
    #[inline]
    fn offer(
        &mut self,
        tier: &mut dyn Tier,
        id: BlockId,
        arrival: Arrival,
    ) -> Result<Option<Resume>, Stop> {
        self.next_tick = self.guest.steps + TICK;
        let Some(mut resume) = tier.run(self.guest, id, arrival, self.metered) else {
            return Ok(None);
        };
        self.traces.stop_recording();
        while let Resume::Within(block, step) = resume
            && let Block { insts, terminator: Terminator::Service { .. }, .. } =
                &*self.guest.code.entry(block).block
            && step == insts.len()
        {
            let next = self.serve(tier, block, step)?;
            if next == Pc::HOST || self.guest.fuel == 0 {
                return Ok(Some(Resume::At(next, Arrival::Outside)));
            }
            let id = self.guest.block_at(next);
            match tier.run(self.guest, id, Arrival::Outside, self.metered) {
                Some(again) => resume = again,
                None => return Ok(Some(Resume::At(next, Arrival::Forward))),
            }
        }
        self.guest.state.work += Pace::VISIT;
        let block = match resume {
            Resume::At(_, Arrival::Return) => None,
            Resume::At(pc, _) => self.guest.code.find(pc),
            Resume::Within(block, _) => Some(block),
        };
        // An exit that is taken all the time is only sampled.
        let observes = block.is_some_and(|id| sample(&mut self.guest.code.entry_mut(id).resumes));
        self.observing = if observes { OBSERVED_AFTER_EXIT } else { 0 };
        Ok(Some(resume))
    }

    /// Runs the service that ends a block at `step`, and says where the guest goes on.
    #[inline]
    fn serve(&mut self, tier: &mut dyn Tier, id: BlockId, step: usize) -> Result<Pc, Stop> {
        (self.guest.pc, _) = match self.guest.run_terminator::<false>(id, self.device) {
            Ok(next) => next,
            Err(cause) => self.broke_off(id, step, cause)?,
        };
        self.call_host(Some(tier))?;
        self.guest.state.work += Pace::VISIT;
        if self.guest.state.work > Pace::WORK { self.look_up() } else { self.limits.check() }?;
        Ok(self.guest.pc)
    }

    /// Counts a run of a block by the plain interpreter, and says whether to observe it.
    #[inline]
    fn count_run(&mut self, id: BlockId) -> bool {
        let Entry { block, profile, .. } = self.guest.code.entry_mut(id);
        self.guest.steps += block.insts.len() as u64 * INST_STEPS + BLOCK_STEPS;
        let observes = self.observing > 0
            || self.traces.is_recording()
            || profile.runs.is_multiple_of(OBSERVED_EVERY);
        profile.count(1, false, None);
        self.observing = self.observing.saturating_sub(1);
        if observes {
            profile.observe_tops(&self.guest.state);
        }
        observes
    }

    #[cold]
    fn next_slice(&mut self) -> Result<(), Stop> {
        self.look_up()?;
        self.pace.end_slice();
        self.guest.fuel = self.limits.draw(self.pace.slice)?;
        Ok(())
    }

    /// Attends to the device and the limits.
    #[cold]
    fn look_up(&mut self) -> Result<(), Stop> {
        self.guest.state.work = 0;
        self.guest.code.keep_budget(&mut self.guest.state);
        self.traces.catch_up(self.guest);
        if self.metered {
            self.guest.state.flush(self.device)?;
            self.device.tick(&self.guest.state)?;
        }
        self.limits.check()
    }

    /// Deals with a block that broke off at `step`, and says where control goes.
    #[cold]
    fn broke_off(
        &mut self,
        id: BlockId,
        mut step: usize,
        mut cause: Break,
    ) -> Result<(Pc, Arrival), Stop> {
        let block = self.guest.code.entry(id).block.clone();
        loop {
            let origin = block.origins[step];
            self.guest.pc = origin;
            self.guest.drop_written_code();
            match cause {
                Break::Halt => return Err(Stop::Halted),
                Break::Device(stop) => return Err(stop.into()),
                Break::Fault(fault) => return self.guest.raise(fault, &block, step),
                Break::WroteCode => step += 1,
            }
            // A block that has changed itself finishes the guest instruction and is decoded
            // afresh from the next. Its entry stays readable until another block is decoded.
            let stale = self.guest.code.find(block.start) != Some(id);
            let next = (step..block.origins.len()).find(|&at| stale && block.origins[at] != origin);
            let flow = self
                .guest
                .run_steps(id, &mut step, next.unwrap_or(usize::MAX), self.device)
                .and_then(|()| match next {
                    Some(at) => Ok((block.origins[at], Arrival::Forward)),
                    None => self.guest.run_terminator::<false>(id, self.device),
                });
            match flow {
                Ok(next) => return Ok(next),
                Err(again) => cause = again,
            }
        }
    }
}
