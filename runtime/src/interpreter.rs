//! Runs one block. This file defines what the IR means.

use std::hint::cold_path;

use crate::code::{BlockId, Code, Entry};
use crate::ir::{Block, Inst, Pc, StackId, Target, Temp, Terminator, divide_wide};
use crate::profile::callers;
use crate::{Arrival, Device, DeviceStop, Fault, Guest, Served, State};

impl Arrival {
    /// How a jump from the block that starts at `from` comes to `to`.
    #[inline]
    pub(crate) fn of_jump(from: Pc, to: Pc) -> Self {
        if to <= from { Self::Backward } else { Self::Forward }
    }
}

/// Why a block did not simply lead to another.
pub(crate) enum Break {
    Halt,
    Fault(Fault),
    Device(DeviceStop),
    /// The step has changed decoded code, and is complete.
    WroteCode,
}

impl From<Fault> for Break {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<DeviceStop> for Break {
    fn from(stop: DeviceStop) -> Self {
        Self::Device(stop)
    }
}

/// Runs one instruction of a block with these `faults`, on the temporaries `t`.
#[inline(always)]
fn execute(
    inst: &Inst,
    faults: &[Fault],
    t: &mut [u64; Temp::COUNT],
    state: &mut State,
    device: &mut dyn Device,
) -> Result<(), Break> {
    match *inst {
        Inst::Const { dst, value } => t[dst.index()] = value,
        Inst::Bin { op, width, dst, a, b } => {
            let result = op.eval(width, t[a.index()], t[b.index()]);
            t[dst.index()] = result.ok_or_else(Fault::division_by_zero)?;
        }
        Inst::Float { op, dst, a, b } => {
            t[dst.index()] = op.eval(t[a.index()], t[b.index()]);
        }
        Inst::Select { dst, test, a, b } => {
            t[dst.index()] = t[if t[test.index()] != 0 { a } else { b }.index()];
        }
        Inst::DivideWide { dst, high, low, divisor } => {
            let result = divide_wide(t[high.index()], t[low.index()], t[divisor.index()]);
            t[dst.index()] = result.ok_or_else(Fault::division_by_zero)?;
        }
        Inst::Load { space, width, dst, address } => {
            t[dst.index()] = state.load(space, width, t[address.index()])?;
        }
        Inst::Store { space, width, address, value } => {
            state.store(space, width, t[address.index()], t[value.index()])?;
            code_intact(state)?;
        }
        Inst::Copy { space, to, from, len } => {
            state.copy(space, t[to.index()], t[from.index()], t[len.index()])?;
            code_intact(state)?;
        }
        Inst::Fill { space, to, value, len } => {
            state.bytes_mut(space, t[to.index()], t[len.index()])?.fill(t[value.index()] as u8);
            code_intact(state)?;
        }
        Inst::Push { stack, value } => state.push(stack, t[value.index()])?,
        Inst::Pop { stack, dst } => t[dst.index()] = state.pop(stack)?,
        Inst::Peek { stack, dst, depth } => t[dst.index()] = state.peek(stack, depth.into())?,
        Inst::Poke { stack, depth, value } => state.poke(stack, depth.into(), t[value.index()])?,
        Inst::Pick { stack, dst, depth } => t[dst.index()] = state.peek(stack, t[depth.index()])?,
        Inst::Adjust { stack, cells } => {
            state.set_depth(stack, state.depth(stack).wrapping_add_signed(cells.into()))?;
        }
        Inst::Depth { stack, dst } => t[dst.index()] = state.depth(stack),
        Inst::SetDepth { stack, depth } => state.set_depth(stack, t[depth.index()])?,
        Inst::Input { dst } => {
            t[dst.index()] = state.input(device)?.map_or(0, |byte| 256 + u64::from(byte));
        }
        Inst::Output { value } => state.output(t[value.index()] as u8, device)?,
        Inst::TrapIf { test, fault } => {
            if t[test.index()] != 0 {
                return Err(faults[usize::from(fault)].clone().into());
            }
        }
    }
    Ok(())
}

/// Runs a block's instructions from `*step` up to `end`, and leaves `*step` at the one that broke off,
/// if one did.
#[inline(never)]
fn run_steps(
    block: &Block,
    step: &mut usize,
    end: usize,
    temps: &mut [u64; Temp::COUNT],
    state: &mut State,
    device: &mut dyn Device,
) -> Result<(), Break> {
    let mut rest = block.insts[*step..end].iter();
    while let Some(inst) = rest.next() {
        if let Err(cause) = execute(inst, &block.faults, temps, state, device) {
            cold_path();
            *step = end - rest.len() - 1;
            return Err(cause);
        }
    }
    *step = end;
    Ok(())
}

impl Guest {
    /// Runs a block's instructions from `*step` up to `end` or its terminator, and leaves `*step` at
    /// the one that broke off, if one did.
    #[inline]
    pub(crate) fn run_steps(
        &mut self,
        id: BlockId,
        step: &mut usize,
        end: usize,
        device: &mut dyn Device,
    ) -> Result<(), Break> {
        let block = &self.code.entry(id).block;
        run_steps(block, step, end.min(block.insts.len()), &mut self.temps, &mut self.state, device)
    }

    /// Runs a block's instructions from `*step` on, and adds their accesses of computed addresses to
    /// its profile.
    #[inline(never)]
    pub(crate) fn run_observed(
        &mut self,
        id: BlockId,
        step: &mut usize,
        device: &mut dyn Device,
    ) -> Result<(), Break> {
        let Code { entries, return_sites, .. } = &mut self.code;
        let Entry { block, profile, .. } = &mut entries[id.0 as usize];
        let (state, temps) = (&mut self.state, &mut *self.temps);
        let (mut is_literal, mut chain) = ([false; Temp::COUNT], None);
        for (at, inst) in block.insts.iter().enumerate().skip(*step) {
            match *inst {
                Inst::Const { dst, .. } => is_literal[dst.index()] = true,
                Inst::Load { space, width, address, .. }
                | Inst::Store { space, width, address, .. }
                    if !is_literal[address.index()] =>
                {
                    let is_return = |entry| return_sites.contains(&entry);
                    let chain = *chain.get_or_insert_with(|| callers(state, is_return));
                    run_steps(block, step, at, temps, state, device)?;
                    let space = state.layout().space(space);
                    if let Some(offset) = space.offset(temps[address.index()], width.bytes()) {
                        profile.touched(at, offset..offset + width.bytes(), chain);
                    }
                }
                _ => {}
            }
        }
        run_steps(block, step, block.insts.len(), temps, state, device)
    }

    /// Runs a block's terminator and says where control goes.
    #[inline(always)]
    pub(crate) fn run_terminator<const PROFILE: bool>(
        &mut self,
        id: BlockId,
        device: &mut dyn Device,
    ) -> Result<(Pc, Arrival), Break> {
        let Entry { block, profile, .. } = self.code.entry_mut(id);
        let jump = |to: Pc| (to, Arrival::of_jump(block.start, to));
        if PROFILE
            && let Terminator::Branch { test, .. } = block.terminator
            && self.temps[test.index()] != 0
        {
            profile.taken = profile.taken.saturating_add(1);
        }
        let mut resolve = |target| match target {
            Target::Direct(pc) => Ok(pc),
            Target::Computed(key) => {
                if PROFILE {
                    profile.went_to(self.temps[key.index()], 1);
                }
                self.frontend.resolve(self.temps[key.index()])
            }
        };
        match block.terminator {
            Terminator::Jump(target) => Ok(jump(resolve(target)?)),
            Terminator::Branch { test, taken, next } => {
                Ok(jump(if self.temps[test.index()] != 0 { resolve(taken)? } else { next }))
            }
            Terminator::Call { callee, next } => {
                let callee = resolve(callee)?;
                self.state.push(StackId::CALLS, next.0)?;
                Ok((callee, Arrival::Call))
            }
            Terminator::Return => {
                let to = self.state.pop(StackId::CALLS)?;
                if PROFILE {
                    profile.went_to(to, 1);
                }
                Ok((Pc(to), Arrival::Return))
            }
            Terminator::Service { service, next } => {
                let served = self.frontend.serve(service, &mut self.state, device);
                self.drop_written_code();
                match served {
                    Served::Next => Ok((next, Arrival::Outside)),
                    Served::Jump(to) => Ok((to, Arrival::Outside)),
                    Served::Host(call) => {
                        let origin = self.code.entry(id).block.origins.last();
                        self.host_call = origin.map(|&origin| (call, origin));
                        Ok((next, Arrival::Outside))
                    }
                    Served::Halt => Err(Break::Halt),
                    Served::Fault(fault) => Err(fault.into()),
                    Served::Device(stop) => Err(stop.into()),
                }
            }
            Terminator::Trap { fault } => Err(block.faults[usize::from(fault)].clone().into()),
            Terminator::Halt => Err(Break::Halt),
        }
    }
}

#[inline(always)]
fn code_intact(state: &State) -> Result<(), Break> {
    if state.code_writes.is_empty() { Ok(()) } else { Err(Break::WroteCode) }
}
