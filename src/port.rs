//! Moves cells, floats and strings between the host and a guest's stacks.
//!
//! Forth and zerostrap pass a string as an address and a length. The host puts the bytes in a buffer
//! at the top of the guest's memory:
//!
//! ```text
//! | arguments of the calls under way -> ...free... <- results of host functions |
//! ```
//!
//! A loop may call a host function any number of times, so when its results meet the arguments they
//! start again from the end. comun keeps strings on its stack, one byte in each cell, first on top.
//!
//! Inlining is forced only in optimised builds. Elsewhere it would enlarge each callback's frames.

use std::fmt;

use bootlace_runtime::ir::StackId;
use bootlace_runtime::{Exchange, Fault, FaultKind, Guest};

use crate::cells::{self, MEMORY};
use crate::host::Context;
use crate::{Error, FromGuest, ToGuest};

/// The cells and the floats that some values take on Forth's stacks.
#[derive(Clone, Copy, Debug)]
pub struct Shape(usize, usize);

#[allow(missing_docs, reason = "only the C library sees it")]
impl Shape {
    pub const NONE: Self = Self(0, 0);
    pub const FLOAT: Self = Self(0, 1);
    pub const STRING: Self = Self(2, 0);

    pub const fn cells(count: usize) -> Self {
        Self(count, 0)
    }

    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

/// Why a value cannot pass. A host function that returns this fails as the guest's own instruction
/// would, so too few arguments are a stack underflow.
#[derive(Debug)]
pub struct Refused(pub(crate) Fault);

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Refused {}

impl From<Refused> for Error {
    fn from(refused: Refused) -> Self {
        cells::refused(refused.0)
    }
}

#[cold]
pub(crate) fn refusal(kind: FaultKind, message: impl Into<String>) -> Refused {
    Refused(Fault::new(kind, message))
}

/// The bytes that are in use at the two ends of the buffer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Strings {
    pub arguments: u64,
    results: u64,
}

/// A guest's stacks, for one list of arguments or results.
pub struct Port<'a> {
    guest: &'a mut Guest,
    context: &'a mut Context,
    /// The offset in the data stack under which nothing may be taken.
    floor: usize,
    /// The bytes of the results that it has put in the buffer, or `None` if it pushes arguments.
    given: Option<u64>,
}

impl<'a> Port<'a> {
    /// The port of a host function. A comun guest may have moved its stack under the guards.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(guest: &'a mut Guest, context: &'a mut Context) -> Self {
        let is_above = guest.state.stacks()[StackId::DATA.index()].top > context.guards.start;
        Self {
            guest,
            floor: if is_above { context.guards.end } else { 0 },
            context,
            given: Some(0),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn for_arguments(guest: &'a mut Guest, context: &'a mut Context) -> Self {
        Self { guest, context, floor: 0, given: None }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn for_results(guest: &'a mut Guest, context: &'a mut Context) -> Self {
        Self { guest, floor: context.guards.end, context, given: None }
    }

    /// Takes values from the top of the stacks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pop<T: FromGuest>(&mut self) -> Result<T, Refused> {
        T::pop(self)
    }

    /// Puts values on the stacks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, values: &(impl ToGuest + ?Sized)) -> Result<(), Refused> {
        values.push(self)
    }

    /// Stands in for a host function: drops its arguments, and leaves zeros as its results.
    #[cold]
    pub(crate) fn pretend(&mut self, [takes, leaves]: [Shape; 2]) -> Result<(), Refused> {
        (0..takes.0).try_for_each(|_| self.pop_cell().map(drop))?;
        (0..takes.1).try_for_each(|_| self.pop_float().map(drop))?;
        (0..leaves.0).try_for_each(|_| self.push_cell(0))?;
        (0..leaves.1).try_for_each(|_| self.push_float(0.0))
    }

    pub(crate) fn push_cell(&mut self, cell: i64) -> Result<(), Refused> {
        self.guest.state.push(StackId::DATA, cell as u64).map_err(Refused)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push_cells(&mut self, cells: &[i64]) -> Result<(), Refused> {
        let (memory, stacks) = self.guest.state.raw_parts();
        let stack = &mut stacks[StackId::DATA.index()];
        let (top, len) = (stack.top, cells.len() << stack.width.shift());
        if len > stack.limit - top {
            return cells.iter().try_for_each(|&cell| self.push_cell(cell));
        }
        stack.top += len;
        cells::narrow(cells, stack.width, &mut memory[top..top + len]);
        Ok(())
    }

    pub(crate) fn pop_cell(&mut self) -> Result<i64, Refused> {
        self.pop_cells().map(|[cell]| cell)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn pop_cells<const N: usize>(&mut self) -> Result<[i64; N], Refused> {
        let (memory, stacks) = self.guest.state.raw_parts();
        let (stack, mut cells) = (&mut stacks[StackId::DATA.index()], [0; N]);
        let len = N << stack.width.shift();
        if stack.top < stack.bottom.max(self.floor) + len {
            return Err(self.starved());
        }
        stack.top -= len;
        cells::widen(&memory[stack.top..stack.top + len], stack.width, &mut cells);
        Ok(cells)
    }

    #[cold]
    fn starved(&self) -> Refused {
        let name = self.guest.state.layout().stacks()[StackId::DATA.index()].name;
        refusal(FaultKind::StackEmpty, format!("the {name} is empty"))
    }

    fn exchange(&self) -> Exchange {
        self.guest.frontend.exchange(&self.guest.state)
    }

    fn lacks(&self, what: &str) -> Refused {
        refusal(FaultKind::Host, format!("{} has no {what}", self.context.language.name()))
    }

    fn float_stack(&self) -> Result<StackId, Refused> {
        self.exchange().floats.ok_or_else(|| self.lacks("floats"))
    }

    pub(crate) fn push_float(&mut self, float: f64) -> Result<(), Refused> {
        let stack = self.float_stack()?;
        self.guest.state.push(stack, float.to_bits()).map_err(Refused)
    }

    pub(crate) fn pop_float(&mut self) -> Result<f64, Refused> {
        let stack = self.float_stack()?;
        self.guest.state.pop(stack).map(f64::from_bits).map_err(Refused)
    }

    /// In comun, text lies on a 0 and other bytes lie under their count.
    pub(crate) fn push_string(&mut self, bytes: &[u8], is_text: bool) -> Result<(), Refused> {
        let (exchange, len) = (self.exchange(), bytes.len() as u64);
        if !exchange.stacks_strings {
            let address = self.allot(len, exchange)?;
            let target = self.guest.state.bytes_mut(MEMORY, address, len).map_err(Refused)?;
            target.copy_from_slice(bytes);
            self.push_cell(address as i64)?;
        } else if is_text && bytes.contains(&0) {
            return Err(refusal(FaultKind::Host, "a text for comun cannot hold a NUL"));
        } else {
            let cells = bytes.iter().copied().chain(is_text.then_some(0));
            cells.rev().try_for_each(|byte| self.push_cell(byte.into()))?;
            if is_text {
                return Ok(());
            }
        }
        self.push_cell(len as i64)
    }

    /// Finds a place in the buffer.
    fn allot(
        &mut self,
        len: u64,
        Exchange { memory, buffer, .. }: Exchange,
    ) -> Result<u64, Refused> {
        if memory.is_empty() {
            return Err(self.lacks("strings"));
        }
        let (strings, size) = (&mut self.context.strings, len.next_multiple_of(8));
        let start = buffer.start.saturating_add(7 + strings.arguments) & !7;
        let (end, given) = (buffer.end & !7, self.given.unwrap_or(0));
        // One function's results must not overwrite each other when they start again from the end.
        let room = end.saturating_sub(start) / if given > 0 { 2 } else { 1 };
        if given + size > room {
            let message =
                format!("a string of {len} bytes does not fit: the guest has room for {room}");
            return Err(refusal(FaultKind::OutOfRange, message));
        }
        let Some(given) = &mut self.given else {
            strings.arguments += size;
            return Ok(start);
        };
        *given += size;
        strings.results += size;
        if strings.results > end.saturating_sub(start) {
            strings.results = size;
        }
        Ok(end - strings.results)
    }

    pub(crate) fn pop_string(&mut self, is_text: bool) -> Result<Vec<u8>, Refused> {
        let Exchange { memory, stacks_strings, .. } = self.exchange();
        if memory.is_empty() {
            return Err(self.lacks("strings"));
        }
        if stacks_strings && is_text {
            let cells = std::iter::repeat_with(|| self.pop_cell());
            let text = cells.take_while(|cell| !matches!(cell, Ok(0)));
            return text.map(|cell| Ok(cell? as u8)).collect();
        }
        let len = self.pop_cell()? as u64 & cells::width(&self.guest.state).mask();
        if stacks_strings {
            return (0..len).map(|_| Ok(self.pop_cell()? as u8)).collect();
        }
        let (address, state) = (self.pop_cell()? as u64, &mut self.guest.state);
        Ok(state.bytes(MEMORY, cells::unsigned(state, address), len).map_err(Refused)?.to_vec())
    }
}
