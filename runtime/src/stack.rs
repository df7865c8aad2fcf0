//! A guest stack at run time.

use crate::fuel::Pace;
use crate::ir::{StackId, Width};
use crate::layout::{Popped, StackArea};
use crate::state::{read, write};
use crate::{Fault, FaultKind, State};

/// The position and the bounds of a stack, as offsets in the mapping.
#[derive(Clone, Debug)]
pub struct Stack {
    /// The first free cell. Always from `bottom` to `limit`.
    pub top: usize,
    /// The first cell.
    pub bottom: usize,
    /// The end of the last cell.
    pub limit: usize,
    /// The size of a cell.
    pub width: Width,
    /// What a pop does to the cell now.
    pub popped: Popped,
}

impl Stack {
    pub(crate) fn new(area: &StackArea) -> Self {
        let (bottom, limit) = (area.bytes.start, area.bytes.end);
        Self { top: bottom, bottom, limit, width: area.width, popped: area.popped }
    }

    /// The number of cells on the stack.
    #[inline]
    pub fn depth(&self) -> u64 {
        ((self.top - self.bottom) >> self.width.shift()) as u64
    }

    fn capacity(&self) -> u64 {
        ((self.limit - self.bottom) >> self.width.shift()) as u64
    }
}

impl State {
    /// Adds a cell on top of a stack.
    #[inline(always)]
    pub fn push(&mut self, id: StackId, value: u64) -> Result<(), Fault> {
        let stack = &mut self.stacks[id.index()];
        if stack.top == stack.limit {
            return Err(self.full(id));
        }
        write(&mut self.memory, stack.top, stack.width, value);
        stack.top += stack.width.bytes();
        Ok(())
    }

    /// Removes the top cell of a stack.
    #[inline(always)]
    pub fn pop(&mut self, id: StackId) -> Result<u64, Fault> {
        let stack = &mut self.stacks[id.index()];
        if stack.top == stack.bottom {
            return Err(self.empty(id));
        }
        stack.top -= stack.width.bytes();
        Ok(read(&self.memory, stack.top, stack.width))
    }

    /// Reads the cell `depth` places under the top.
    #[inline(always)]
    pub fn peek(&self, id: StackId, depth: u64) -> Result<u64, Fault> {
        Ok(read(&self.memory, self.cell(id, depth)?, self.stacks[id.index()].width))
    }

    /// Writes the cell `depth` places under the top.
    #[inline(always)]
    pub fn poke(&mut self, id: StackId, depth: u64, value: u64) -> Result<(), Fault> {
        let offset = self.cell(id, depth)?;
        write(&mut self.memory, offset, self.stacks[id.index()].width, value);
        Ok(())
    }

    /// The number of cells on a stack.
    #[inline]
    pub fn depth(&self, id: StackId) -> u64 {
        self.stacks[id.index()].depth()
    }

    /// Sets the number of cells on a stack, as [`crate::ir::Inst::SetDepth`] does.
    #[inline]
    pub fn set_depth(&mut self, id: StackId, depth: u64) -> Result<(), Fault> {
        let stack = &mut self.stacks[id.index()];
        if depth > stack.capacity() {
            return Err(if (depth as i64) < 0 { self.empty(id) } else { self.full(id) });
        }
        let top = stack.bottom + ((depth as usize) << stack.width.shift());
        if stack.popped == Popped::Forgotten && top > stack.top {
            self.memory[stack.top..top].fill(0);
            self.work += (top - stack.top) as u64 / Pace::BYTES;
        }
        stack.top = top;
        Ok(())
    }

    #[inline(always)]
    fn cell(&self, id: StackId, depth: u64) -> Result<usize, Fault> {
        let stack = &self.stacks[id.index()];
        if depth >= stack.depth() {
            return Err(self.empty(id));
        }
        Ok(stack.top - ((depth as usize + 1) << stack.width.shift()))
    }

    #[cold]
    fn empty(&self, id: StackId) -> Fault {
        let kind =
            if id == StackId::CALLS { FaultKind::CallStackEmpty } else { FaultKind::StackEmpty };
        Fault::new(kind, format!("the {} is empty", self.layout().stacks()[id.index()].name))
    }

    #[cold]
    fn full(&self, id: StackId) -> Fault {
        let kind =
            if id == StackId::CALLS { FaultKind::CallStackFull } else { FaultKind::StackFull };
        let (name, cells) =
            (self.layout().stacks()[id.index()].name, self.stacks[id.index()].capacity());
        Fault::new(kind, format!("the {name} is full: it holds {cells} entries"))
    }
}
