//! The zerostrap machine: its memory map, and what its addresses mean in the source.
//!
//! ```text
//! | guest memory, with a short text at 0x8008 | hole | call stack | a long text |
//! ```
//!
//! When memory is so large that the rest would pass 4 GiB, the rest lies at its top instead.

use std::ops::Range;
use std::sync::Arc;

use bootlace_runtime::debug::Symbols;
use bootlace_runtime::ir::{Block, Pc, SpaceId, Width};
use bootlace_runtime::layout::{Popped, SpaceSpec, StackSpec};
use bootlace_runtime::source::printable;
use bootlace_runtime::{
    Device, Exchange, Fault, FaultKind, Fork, Frame, Frontend, Guest, Layout, Served, Setup, State,
};

use crate::tables::Step;
use crate::{Zerostrap, lower};

pub const MEMORY: SpaceId = SpaceId(0);
pub const CELL: Width = Width::W32;

const DEFAULT_MEMORY: u64 = 128 << 20;
const MAX_MEMORY: u64 = 1 << 32;
const DEFAULT_DEPTH: u64 = 1 << 20;
const MAX_DEPTH: u64 = 1 << 26;
/// Where the boot sector keeps the text.
const USUAL_TEXT: Range<u64> = 0x8008..0x1_0010;
/// Wide enough that running off the end of memory is a trap, and no round number.
const HOLE: u64 = 0x0123_0000;

/// A program at its place in memory.
#[derive(Clone)]
pub struct Loaded {
    pub program: Arc<Zerostrap>,
    pub text: Range<u64>,
    pub call_stack: Range<u64>,
    /// The guest's own memory ends here.
    memory: u64,
}

pub fn load(program: Arc<Zerostrap>, setup: &Setup) -> Result<Guest, String> {
    let memory = setup.memory.unwrap_or(DEFAULT_MEMORY);
    let depth = setup.stack_depth.unwrap_or(DEFAULT_DEPTH).min(MAX_DEPTH);
    if memory > MAX_MEMORY {
        return Err("zerostrap addresses at most 4 GiB of memory".into());
    }
    let len = program.source.text().len() as u64;
    let short = USUAL_TEXT.start + len <= USUAL_TEXT.end.min(memory);
    // The spare cell keeps the address of the first free slot below 4 GiB.
    let extra = (depth * 4 + 4 + if short { 0 } else { len }).next_multiple_of(4096);
    let stack_start = (memory + HOLE).next_multiple_of(4096).min(MAX_MEMORY - extra);
    let call_stack = stack_start..stack_start + depth * 4;
    let text_start = if short { USUAL_TEXT.start } else { call_stack.end };

    let space = SpaceSpec {
        name: "memory",
        unit: Width::W8,
        addresses: 0..stack_start + extra,
        hole: memory.min(stack_start)..stack_start,
    };
    let stack = |name, within| StackSpec {
        name,
        width: CELL,
        cells: depth,
        within,
        popped: Popped::Forgotten,
    };
    let stacks = [stack("call stack", Some((MEMORY, stack_start))), stack("stack", None)];
    let layout = Layout::new(&[space], &stacks, Some(MEMORY))
        .ok_or("the memory is too large for this host")?;
    let mut state =
        State::new(layout).map_err(|error| format!("cannot reserve guest memory: {error}"))?;
    let text = state.bytes_mut(MEMORY, text_start, len).map_err(|fault| fault.message.clone())?;
    text.copy_from_slice(program.source.text());

    let memory = memory.min(stack_start);
    let loaded = Loaded { program, text: text_start..text_start + len, call_stack, memory };
    Ok(Guest::new(state, Box::new(loaded), Pc(text_start)))
}

impl Loaded {
    /// The address of an offset in the text.
    pub fn address(&self, offset: usize) -> u64 {
        self.text.start + offset as u64
    }

    /// The offset in the text of an address, its end included.
    pub fn offset(&self, address: u64) -> Option<usize> {
        (self.text.start..=self.text.end)
            .contains(&address)
            .then(|| (address - self.text.start) as usize)
    }

    /// What can run from `address` on, or `None` if that is outside the text and the guest's memory.
    pub fn code_at<'a>(&self, address: u64, state: &'a State) -> Option<&'a [u8]> {
        let end = match self.offset(address) {
            Some(_) => self.text.end,
            None if address < self.text.start => self.text.start.min(self.memory),
            None => self.memory,
        };
        let inside = self.offset(address).is_some() || address < end;
        inside.then(|| &state.view(MEMORY)[address as usize..end as usize])
    }

    fn frame(&self, span: Range<u64>, function: Option<String>) -> Frame {
        let len = (span.end - span.start) as usize;
        let position = self.offset(span.start).map(|at| self.program.source.position(at..at + len));
        Frame { address: span.start, position, function }
    }
}

impl Frontend for Loaded {
    fn decode(&self, pc: Pc, state: &State) -> Block {
        lower::block(self, pc, state)
    }

    fn resolve(&self, key: u64) -> Result<Pc, Fault> {
        match self.program.tables.label(key as u32) {
            Some(offset) => Ok(Pc(self.address(offset))),
            None => Err(Fault::new(FaultKind::Undefined, format!("unknown label {key}"))),
        }
    }

    fn roots(&self) -> Vec<Pc> {
        self.program.tables.label_targets().map(|offset| Pc(self.address(offset))).collect()
    }

    fn function(&self, name: &str, _state: &State) -> Option<Pc> {
        self.program.tables.body(name.as_bytes()).map(|body| Pc(self.address(body)))
    }

    fn exchange(&self, _state: &State) -> Exchange {
        let text_end = if self.text.end <= self.memory { self.text.end } else { 0 };
        let buffer = text_end.max(self.memory - self.memory / 32)..self.memory;
        Exchange { memory: 0..self.memory, buffer, ..Exchange::default() }
    }

    fn fork(&self, _state: &State) -> Result<Fork, String> {
        let loaded = self.clone();
        Ok(Box::new(move || Box::new(loaded.clone())))
    }

    fn serve(&mut self, service: u32, _state: &mut State, _device: &mut dyn Device) -> Served {
        Served::host(service)
    }

    fn explain(&self, fault: Fault, pc: Pc, state: &State) -> Fault {
        let tables = &self.program.tables;
        match self.code_at(pc.0, state).map(|code| tables.step(code).0) {
            Some(Step::Unknown(name)) if fault.kind == FaultKind::Undefined => {
                Fault::new(fault.kind, tables.explain_unknown(name))
            }
            _ => fault,
        }
    }

    fn symbols(&self) -> Option<&dyn Symbols> {
        Some(self)
    }

    fn locate(&self, pc: Pc, state: &State) -> Frame {
        let len = self.code_at(pc.0, state).map_or(0, |code| self.program.tables.step(code).1);
        self.frame(pc.0..pc.0 + len as u64, None)
    }

    fn locate_call(&self, entry: u64, state: &State) -> Option<Frame> {
        let before = state.view(MEMORY).get(..usize::try_from(entry).ok()?)?;
        let len = self.program.tables.call_ending(before).unwrap_or(0);
        let name = (len > 0).then(|| printable(&before[before.len() - len..]));
        Some(self.frame(entry - len as u64..entry, name))
    }
}
