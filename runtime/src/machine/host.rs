//! Calls of the embedder's functions, and their calls back into the guest.
//!
//! A service only asks for such a call. The machine makes it when the block has ended, with no part
//! of the guest, the traces or the tier borrowed, so the function can start a run inside this one.

use super::{Run, TICK};
use crate::fast::Traces;
use crate::fuel::Pace;
use crate::ir::{Pc, StackId};
use crate::{Arrival, Device, Fault, Guest, Limits, Served, Stop, Tier};

/// A guest's request for a function of the embedder.
#[derive(Clone, Copy, Debug)]
pub struct HostCall(u64);

impl HostCall {
    /// Asks for the function with this place in [`crate::Loader::functions`].
    #[inline]
    pub fn new(number: u32, is_rehearsal: bool) -> Self {
        Self(u64::from(number) | u64::from(is_rehearsal) << 32)
    }

    /// That place.
    #[inline]
    pub fn number(self) -> u32 {
        self.0 as u32
    }

    /// Whether the program is only being checked, so that the function must have no effect.
    #[inline]
    pub fn is_rehearsal(self) -> bool {
        self.0 >> 32 != 0
    }
}

/// Why the guest does not go on after a function of the embedder.
#[derive(Debug)]
pub enum HostFailure {
    /// The guest traps, unless it has a handler.
    Fault(Fault),
    /// The run ends.
    Stop(Stop),
}

impl Served {
    /// Asks for the function of the embedder that has this number.
    #[inline]
    pub fn host(number: u32) -> Self {
        Self::Host(HostCall::new(number, false))
    }
}

/// A machine that is waiting for a function of the embedder.
pub struct Waiting<'a> {
    /// The guest, whose `pc` is the instruction that has called the function.
    pub guest: &'a mut Guest,
    /// The rest lies behind a reference, so that the whole is passed in registers.
    engines: &'a mut Engines<'a>,
}

struct Engines<'a> {
    traces: &'a mut Traces,
    tier: Option<&'a mut dyn Tier>,
    limits: &'a mut Limits,
    metered: bool,
}

impl Waiting<'_> {
    /// Calls `entry` on top of the calls under way, within the limits of the waiting run. The call
    /// has returned if the answer is `Ok`.
    pub fn call(&mut self, entry: Pc, device: &mut dyn Device) -> Result<(), Stop> {
        let Self { guest, engines: Engines { traces, tier, limits, metered } } = self;
        let (caller, depth) = (guest.pc, guest.state.depth(StackId::CALLS));
        if let Err(fault) = guest.state.push(StackId::CALLS, Pc::HOST.0) {
            return Err(Stop::Trapped(Box::new(guest.trap(fault, caller))));
        }
        guest.pc = entry;
        guest.drop_written_code();
        // What the inner run leaves of its own slice goes on to the outer one.
        limits.refund(std::mem::take(&mut guest.fuel));
        let mut run = Run::new(guest, traces, device, limits, *metered);
        let Err(stop) = match tier.as_deref_mut() {
            Some(tier) => run.blocks::<true>(Some(tier), Arrival::Call),
            None => run.blocks::<false>(None, Arrival::Call),
        };
        traces.stop_recording();
        let end = (std::mem::replace(&mut guest.pc, caller), guest.state.depth(StackId::CALLS));
        match stop {
            Stop::Halted if end == (Pc::HOST, depth) => Ok(()),
            stop => Err(stop),
        }
    }
}

impl Guest {
    /// [`Run::call_host`] for a guest that is being stepped. A callback runs with no stop.
    pub(crate) fn call_host(
        &mut self,
        device: &mut dyn Device,
        limits: &mut Limits,
    ) -> Result<(), Stop> {
        if self.host_call.is_none() {
            return Ok(());
        }
        // The machine's own traces will not hear of the code that a callback changes.
        self.state.renew_epoch();
        let traces = &mut Traces::default();
        let result = Run::new(self, traces, device, limits, true).call_host(None);
        limits.refund(std::mem::take(&mut self.fuel));
        result
    }
}

impl<'a> Run<'a> {
    #[inline]
    pub(super) fn new(
        guest: &'a mut Guest,
        traces: &'a mut Traces,
        device: &'a mut dyn Device,
        limits: &'a mut Limits,
        metered: bool,
    ) -> Self {
        let (pace, next_tick) = (Pace::new(), guest.steps + TICK);
        Self { guest, traces, device, limits, metered, pace, observing: 0, next_tick }
    }

    /// Makes the call that the last service has asked for, if it has.
    #[inline(always)]
    pub(super) fn call_host(&mut self, tier: Option<&mut dyn Tier>) -> Result<(), Stop> {
        let Some((call, origin)) = self.guest.host_call.take() else { return Ok(()) };
        let next = std::mem::replace(&mut self.guest.pc, origin);
        let Self { guest, traces, device, limits, metered, .. } = self;
        let engines = &mut Engines { traces, tier, limits, metered: *metered };
        self.guest.pc = match device.call_host(call, Waiting { guest, engines }) {
            Ok(()) => next,
            Err(failure) => self.divert(*failure, origin)?,
        };
        self.guest.drop_written_code();
        Ok(())
    }

    /// Says where the guest goes on after a function that has failed.
    #[cold]
    fn divert(&mut self, failure: HostFailure, origin: Pc) -> Result<Pc, Stop> {
        self.guest.pc = origin;
        self.traces.stop_recording();
        match failure {
            HostFailure::Fault(fault) => {
                let Guest { frontend, state, .. } = &mut *self.guest;
                let handler = frontend.recover(&fault, origin, state);
                handler.ok_or_else(|| Stop::Trapped(Box::new(self.guest.trap(fault, origin))))
            }
            HostFailure::Stop(stop) => Err(stop),
        }
    }
}
