//! Runs one block. This file defines what the IR means.

use crate::code::{BlockId, Code, Entry};
use crate::ir::{Inst, Pc, SpaceId, StackId, Target, Temp, Terminator, Width, divide_wide};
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

impl Guest {
    /// Runs a block's instructions from `*step` up to `end`, and leaves `*step` at the one that
    /// broke off, if one did.
    #[inline(always)]
    pub(crate) fn run_steps<const OBSERVE: bool>(
        &mut self,
        id: BlockId,
        step: &mut usize,
        end: usize,
        device: &mut dyn Device,
    ) -> Result<(), Break> {
        let Code { entries, return_sites, stacks_data, .. } = &mut self.code;
        let Entry { block, profile, literals, .. } = &mut entries[id.0 as usize];
        let (state, t) = (&mut self.state, &mut *self.temps);
        let insts = &block.insts[..end.min(block.insts.len())];
        let mut observe =
            |step, space: SpaceId, width: Width, address: Temp, value, state: &State| {
                let literal = literals[address.index() / 64] >> (address.index() % 64) & 1 != 0;
                if !literal
                    && let Some(offset) = state.layout().space(space).offset(value, width.bytes())
                {
                    profile.touched(
                        step,
                        offset..offset + width.bytes(),
                        callers(state, |entry| !*stacks_data || return_sites.contains(&entry)),
                    );
                }
            };
        while let Some(&inst) = insts.get(*step) {
            match inst {
                Inst::Const { dst, value } => t[dst.index()] = value,
                Inst::Bin { op, width, dst, a, b } => {
                    let result = op.eval(width, t[a.index()], t[b.index()]);
                    t[dst.index()] = result.ok_or_else(Fault::division_by_zero)?;
                }
                Inst::Float { op, dst, a, b } => {
                    t[dst.index()] = op.eval(t[a.index()], t[b.index()])
                }
                Inst::Select { dst, test, a, b } => {
                    t[dst.index()] = t[if t[test.index()] != 0 { a } else { b }.index()];
                }
                Inst::DivideWide { dst, high, low, divisor } => {
                    let result = divide_wide(t[high.index()], t[low.index()], t[divisor.index()]);
                    t[dst.index()] = result.ok_or_else(Fault::division_by_zero)?;
                }
                Inst::Load { space, width, dst, address } => {
                    if OBSERVE {
                        observe(*step, space, width, address, t[address.index()], state);
                    }
                    t[dst.index()] = state.load(space, width, t[address.index()])?;
                }
                Inst::Store { space, width, address, value } => {
                    if OBSERVE {
                        observe(*step, space, width, address, t[address.index()], state);
                    }
                    state.store(space, width, t[address.index()], t[value.index()])?;
                    code_intact(state)?;
                }
                Inst::Copy { space, to, from, len } => {
                    state.copy(space, t[to.index()], t[from.index()], t[len.index()])?;
                    code_intact(state)?;
                }
                Inst::Fill { space, to, value, len } => {
                    state
                        .bytes_mut(space, t[to.index()], t[len.index()])?
                        .fill(t[value.index()] as u8);
                    code_intact(state)?;
                }
                Inst::Push { stack, value } => state.push(stack, t[value.index()])?,
                Inst::Pop { stack, dst } => t[dst.index()] = state.pop(stack)?,
                Inst::Peek { stack, dst, depth } => {
                    t[dst.index()] = state.peek(stack, depth.into())?
                }
                Inst::Poke { stack, depth, value } => {
                    state.poke(stack, depth.into(), t[value.index()])?
                }
                Inst::Pick { stack, dst, depth } => {
                    t[dst.index()] = state.peek(stack, t[depth.index()])?
                }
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
                        return Err(block.faults[usize::from(fault)].clone().into());
                    }
                }
            }
            *step += 1;
        }
        Ok(())
    }

    /// Runs a block's instructions from `*step` on, and adds their accesses to its profile.
    #[inline(never)]
    pub(crate) fn run_observed(
        &mut self,
        id: BlockId,
        step: &mut usize,
        device: &mut dyn Device,
    ) -> Result<(), Break> {
        self.run_steps::<true>(id, step, usize::MAX, device)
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
