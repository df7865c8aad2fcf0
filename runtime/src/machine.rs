//! The run loop: blocks, fuel, traps and the hand-over to a tier.

use std::io;

use crate::code::{BlockId, Code};
use crate::fuel::Pace;
use crate::interpreter::Break;
use crate::ir::{Pc, StackId, Temp};
use crate::{
    Arrival, Device, DeviceStop, Fault, Frontend, Limits, Offer, Resume, State, Tier, Trap,
};

/// Going from one block to the next takes as long as this many instructions.
const BLOCK_STEPS: u64 = 6;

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
    /// The instructions that the interpreter has run for a tier, as a measure of its time.
    pub steps: u64,
}

impl Guest {
    /// Makes a guest that starts at `entry`.
    pub fn new(state: State, frontend: Box<dyn Frontend>, entry: Pc) -> Self {
        let temps = Box::new([0; Temp::COUNT]);
        Self { state, code: Code::default(), frontend, pc: entry, temps, fuel: 0, steps: 0 }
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
    /// The interrupt flag was raised. The run can go on.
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
    /// How control comes to the block that starts the next run.
    arrival: Arrival,
}

impl Machine {
    /// Makes a machine that only interprets, or that also offers blocks to `tier`.
    pub fn new(mut guest: Guest, tier: Option<Box<dyn Tier>>) -> Self {
        guest.code.events = tier.as_ref().map(|_| Vec::new());
        Self { guest, tier, arrival: Arrival::Outside }
    }

    /// The tier, if there is one.
    pub fn tier(&self) -> Option<&dyn Tier> {
        self.tier.as_deref()
    }

    /// Gives up the calls under way, and makes the next run a call of `entry`. That run halts at
    /// [`Pc::HOST`] if the call returns.
    #[inline]
    pub fn call(&mut self, entry: Pc) -> Result<(), Fault> {
        self.guest.state.set_depth(StackId::CALLS, 0)?;
        self.guest.state.push(StackId::CALLS, Pc::HOST.0)?;
        (self.guest.pc, self.arrival) = (entry, Arrival::Call);
        Ok(())
    }

    /// Runs from [`Guest::pc`] until the program ends or a limit is met, and flushes the output.
    pub fn run(&mut self, device: &mut dyn Device, limits: &mut Limits) -> Stop {
        self.guest.drop_written_code();
        let metered = limits.any() || device.wants_ticks();
        let mut run = Run { guest: &mut self.guest, device, limits, metered, pace: Pace::new() };
        let arrival = std::mem::replace(&mut self.arrival, Arrival::Outside);
        let Err(stop) = match self.tier.as_deref_mut() {
            Some(tier) => run.blocks::<true>(Some(tier), arrival),
            None => run.blocks::<false>(None, arrival),
        };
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
    device: &'a mut dyn Device,
    limits: &'a mut Limits,
    metered: bool,
    pace: Pace,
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
            let mut id = self.guest.block_at(self.guest.pc);
            let mut resume = None;
            if PROFILE
                && !std::mem::take(&mut handed_back)
                && arrival == Arrival::Forward
                && self.guest.code.entry(id).offer == Offer::Always
            {
                arrival = Arrival::Outside;
            }
            if PROFILE
                && arrival != Arrival::Forward
                && let Some(tier) = &mut tier
            {
                self.guest.code.entry_mut(id).profile.called |= arrival == Arrival::Call;
                resume = tier.run(self.guest, id, arrival, self.metered);
                self.guest.state.work += resume.map_or(0, |_| Pace::VISIT);
            }
            let mut step = 0;
            match resume {
                Some(Resume::At(pc, how)) => {
                    (self.guest.pc, arrival, handed_back) = (pc, how, true);
                    continue;
                }
                Some(Resume::Within(block, at)) => (id, step) = (block, at),
                None => {
                    self.guest.fuel -= 1;
                    if PROFILE {
                        let entry = self.guest.code.entry_mut(id);
                        entry.profile.started(&self.guest.state);
                        self.guest.steps += entry.block.insts.len() as u64 + BLOCK_STEPS;
                    }
                }
            }
            let flow = self
                .guest
                .run_steps::<PROFILE>(id, &mut step, usize::MAX, self.device)
                .and_then(|()| self.guest.run_terminator::<PROFILE>(id, self.device));
            (self.guest.pc, arrival) = match flow {
                Ok(next) => next,
                Err(cause) => self.broke_off(id, step, cause)?,
            };
            // A service may take any time, so a slice of them is too long to wait for.
            if arrival == Arrival::Outside {
                self.limits.check()?;
            }
        }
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
                Break::Fault(fault) => {
                    let Guest { frontend, state, .. } = &mut *self.guest;
                    let handler = frontend.recover(&fault, origin, state);
                    self.guest.drop_written_code();
                    return match handler {
                        Some(pc) => Ok((pc, Arrival::Outside)),
                        None => Err(Stop::Trapped(Box::new(self.guest.trap(fault, origin)))),
                    };
                }
                Break::WroteCode => step += 1,
            }
            // A block that has changed itself finishes the guest instruction and is decoded
            // afresh from the next. Its entry stays readable until another block is decoded.
            let stale = self.guest.code.find(block.start) != Some(id);
            let next = (step..block.origins.len()).find(|&at| stale && block.origins[at] != origin);
            let flow = self
                .guest
                .run_steps::<false>(id, &mut step, next.unwrap_or(usize::MAX), self.device)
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
