//! Runs a guest one instruction at a time, on the plain interpreter.

use std::convert::Infallible;
use std::ops::ControlFlow;

use super::boundaries;
use crate::interpreter::Break;
use crate::ir::{Pc, Target, Terminator};
use crate::{Arrival, Device, DeviceStop, Guest, Limits, Stop};

/// The blocks between two calls of [`Device::tick`].
const TICK: u64 = 256;

/// Is shown the guest before each instruction, and how control came there.
type Visit<'a> = &'a mut dyn FnMut(&Guest, Arrival) -> ControlFlow<()>;

impl Guest {
    /// Does what [`crate::Machine::run`] does and uses the same fuel, but ignores probes, and calls
    /// `visit` before each guest instruction with all output delivered. If `visit` breaks, the run
    /// ends there with [`Stop::Interrupted`].
    pub fn step(&mut self, device: &mut dyn Device, limits: &mut Limits, visit: Visit<'_>) -> Stop {
        let Err(stop) = self.step_blocks(device, limits, visit);
        match (self.state.flush(device), stop) {
            (Err(DeviceStop::Failed(error)), Stop::Halted) => Stop::Io(error),
            (_, stop) => stop,
        }
    }

    fn step_blocks(
        &mut self,
        device: &mut dyn Device,
        limits: &mut Limits,
        visit: Visit<'_>,
    ) -> Result<Infallible, Stop> {
        self.drop_written_code();
        let (mut arrival, mut blocks) = (Arrival::Outside, 0_u64);
        loop {
            limits.draw(1)?;
            self.code.keep_budget(&mut self.state);
            blocks += 1;
            if blocks.is_multiple_of(TICK) && device.wants_ticks() {
                device.tick(&self.state)?;
            }
            (self.pc, arrival) = self.step_block(arrival, device, visit)?;
            self.call_host(device, limits)?;
        }
    }

    /// Runs the block at [`Self::pc`], and says where control goes.
    fn step_block(
        &mut self,
        arrival: Arrival,
        device: &mut dyn Device,
        visit: Visit<'_>,
    ) -> Result<(Pc, Arrival), Stop> {
        let mut show = |guest: &mut Self, device: &mut dyn Device, arrival| {
            guest.state.flush(device)?;
            if visit(guest, arrival).is_break() { Err(Stop::Interrupted) } else { Ok(()) }
        };
        show(self, device, arrival)?;
        let id = self.block_at(self.pc);
        let block = self.code.entry(id).block.clone();
        let skips = (block.origins[0] != block.start).then_some(0);
        let mut boundaries = skips.into_iter().chain(boundaries(&block)).peekable();
        let mut step = 0;
        loop {
            let is_last = step == block.insts.len();
            if boundaries.next_if_eq(&step).is_some() {
                self.pc = block.origins[step];
                if self.code.find(block.start) != Some(id) {
                    // The block has changed itself.
                    return Ok((self.pc, Arrival::Forward));
                }
                // A jump that only joins two blocks has the address of its target.
                if !is_last || block.terminator != Terminator::Jump(Target::Direct(self.pc)) {
                    show(self, device, Arrival::Forward)?;
                }
            }
            let end = boundaries.peek().copied().unwrap_or(usize::MAX);
            let outcome = match is_last {
                true => self.run_terminator::<false>(id, device).map(Some),
                false => self.run_steps(id, &mut step, end, device).map(|()| None),
            };
            let cause = match outcome {
                Ok(Some(next)) => return Ok(next),
                Ok(None) => continue,
                Err(cause) => cause,
            };
            self.pc = block.origins[step];
            self.drop_written_code();
            match cause {
                Break::Halt => return Err(Stop::Halted),
                Break::Device(stop) => return Err(stop.into()),
                Break::Fault(fault) if !fault.is_pause() => return self.raise(fault, &block, step),
                Break::Fault(_) | Break::WroteCode => step += 1,
            }
        }
    }
}
