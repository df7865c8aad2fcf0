//! What the translator knows of stack cells and fixed addresses.
//!
//! A write only changes this table. It becomes a node when a computed access may see the cell, and
//! otherwise it is left to the exits. A cell that is popped and forgotten is never written.

use std::ops::{Range, RangeInclusive};

use super::graph::{Graph, Kind, Pending, Value};
use super::place::{Area, Place, REACH};
use crate::State;
use crate::ir::{StackId, Width};
use crate::layout::{Popped, overlap};

/// How many fixed addresses are remembered at a time.
const MAX_FIXED: usize = 24;

#[derive(Clone, Copy, Debug, Default)]
struct Cell {
    value: Option<Value>,
    /// Whether the cell's memory is out of date.
    dirty: bool,
    /// The last node that needs what the cell's memory holds.
    needed: Value,
}

impl Cell {
    #[inline]
    fn get(&mut self, place: Place, graph: &mut Graph) -> Value {
        *self.value.get_or_insert_with(|| {
            self.needed = graph.next();
            graph.add(Kind::Read(place), place.width, [])
        })
    }

    #[inline]
    fn set(&mut self, value: Option<Value>, last_exit: Value) {
        if !self.dirty {
            self.needed = self.needed.max(last_exit);
        }
        (self.value, self.dirty) = (value, true);
    }

    #[inline]
    fn unwritten(&self) -> Option<Value> {
        self.value.filter(|_| self.dirty)
    }

    /// Asks that the unwritten value be computed straight into the cell, if that is safe.
    fn wish(&self, place: Place, graph: &mut Graph) {
        if let Some(value) = self.unwritten()
            && value >= self.needed
            && graph[value].wish == Place::NOWHERE
        {
            graph[value].wish = place;
        }
    }

    fn write(&mut self, place: Place, graph: &mut Graph) {
        if let Some(value) = self.unwritten() {
            self.wish(place, graph);
            (self.needed, self.dirty) =
                (graph.add(Kind::Write(place), place.width, [value]), false);
        }
    }
}

/// One stack. Its slots are counted in cells from the top that it started with.
struct Stack {
    id: StackId,
    width: Width,
    forgets: bool,
    top: i32,
    /// The slots that the trace has reached.
    used: Range<i32>,
    cells: [Cell; 2 * REACH as usize],
}

impl Stack {
    #[inline]
    fn place(&self, slot: i32) -> Place {
        Place { area: Area::Stack(self.id), width: self.width, offset: slot << self.width.shift() }
    }

    /// The cell in a slot, or `None` if that is too far away.
    #[inline]
    fn cell(&mut self, slot: i32) -> Option<&mut Cell> {
        let cell = self.cells.get_mut((slot + REACH) as usize)?;
        cell.dirty |= self.forgets && slot >= self.used.end;
        self.used = self.used.start.min(slot)..self.used.end.max(slot + 1);
        Some(cell)
    }

    #[inline(never)]
    fn read(&mut self, slot: i32, graph: &mut Graph) -> Option<Value> {
        let place = self.place(slot);
        Some(self.cell(slot)?.get(place, graph))
    }

    #[inline]
    fn each(&mut self, mut visit: impl FnMut(Place, &mut Cell)) {
        for slot in self.used.clone() {
            visit(self.place(slot), &mut self.cells[(slot + REACH) as usize]);
        }
    }
}

pub struct Cells<'a> {
    state: &'a State,
    stacks: Vec<Stack>,
    fixed: Vec<(Place, Cell)>,
    /// Every fixed address that has been used and that a stack could grow over.
    in_stacks: Vec<Range<usize>>,
    /// The last node that needs all memory but the dirty cells to be up to date.
    pub last_exit: Value,
}

impl<'a> Cells<'a> {
    pub fn new(state: &'a State) -> Self {
        let stacks = state.stacks().iter().zip(0..).map(|(stack, id)| Stack {
            id: StackId(id),
            width: stack.width,
            forgets: stack.popped == Popped::Forgotten,
            top: 0,
            used: 0..0,
            cells: [Cell::default(); _],
        });
        let (fixed, in_stacks) = (Vec::with_capacity(MAX_FIXED), Vec::new());
        Self { state, stacks: stacks.collect(), fixed, in_stacks, last_exit: Value::ZERO }
    }

    /// The cells by which a stack has grown.
    pub fn growth(&self, id: StackId) -> i32 {
        self.stacks[id.index()].top
    }

    /// The bytes by which each stack's top has moved.
    pub fn shifts(&self) -> [i16; StackId::COUNT] {
        let shift = |stack: &Stack| stack.place(stack.top).offset as i16;
        std::array::from_fn(|index| self.stacks.get(index).map_or(0, shift))
    }

    // Each of these four changes nothing and gives `None` if its cell is out of reach.

    #[inline(always)]
    pub fn peek(&mut self, id: StackId, depth: i32, graph: &mut Graph) -> Option<Value> {
        let stack = &mut self.stacks[id.index()];
        let slot = stack.top - 1 - depth;
        // A cell whose value is known has been reached before.
        stack.cells.get((slot + REACH) as usize)?.value.or_else(|| stack.read(slot, graph))
    }

    #[inline(always)]
    pub fn poke(&mut self, id: StackId, depth: i32, value: Value, graph: &mut Graph) -> Option<()> {
        let stack = &mut self.stacks[id.index()];
        let value = graph.truncate(value, stack.width);
        stack.cell(stack.top - 1 - depth)?.set(Some(value), self.last_exit);
        Some(())
    }

    #[inline(always)]
    pub fn push(&mut self, id: StackId, value: Value, graph: &mut Graph) -> Option<()> {
        self.poke(id, -1, value, graph)?;
        self.stacks[id.index()].top += 1;
        Some(())
    }

    #[inline(always)]
    pub fn adjust(&mut self, id: StackId, cells: i32) -> Option<()> {
        let stack = &mut self.stacks[id.index()];
        let top = stack.top + cells;
        if top.abs() > REACH || (stack.forgets && cells > 0) {
            return None;
        }
        stack.used = stack.used.start.min(top)..stack.used.end.max(top);
        if stack.forgets {
            for slot in top..stack.top {
                stack.cells[(slot + REACH) as usize].set(None, self.last_exit);
            }
        }
        stack.top = top;
        Some(())
    }

    pub fn load(&mut self, place: Place, graph: &mut Graph) -> Value {
        self.fixed_cell(place, graph).get(place, graph)
    }

    pub fn store(&mut self, place: Place, value: Value, graph: &mut Graph) {
        let value = graph.truncate(value, place.width);
        let last_exit = self.last_exit;
        self.fixed_cell(place, graph).set(Some(value), last_exit);
    }

    /// The entry of a fixed address. Entries that overlap it in part are written and dropped.
    fn fixed_cell(&mut self, place: Place, graph: &mut Graph) -> &mut Cell {
        if let Some(index) = self.fixed.iter().position(|entry| entry.0 == place) {
            return &mut self.fixed[index].1;
        }
        let mut is_full = self.fixed.len() == MAX_FIXED;
        self.fixed.retain_mut(|(other, cell)| {
            let goes = std::mem::take(&mut is_full) || other.overlaps(place);
            if goes {
                cell.write(*other, graph);
                self.last_exit = graph.next();
            }
            !goes
        });
        let bytes = place.extent(self.state);
        if self.state.layout().stacks().iter().any(|stack| overlap(&stack.bytes, &bytes)) {
            self.in_stacks.push(bytes);
        }
        self.fixed.push((place, Cell { needed: self.last_exit, ..Cell::default() }));
        &mut self.fixed.last_mut().expect("it has just been pushed").1
    }

    /// Brings these bytes up to date for a computed access, and forgets their content if it
    /// `writes`.
    pub fn expose(&mut self, bytes: &Range<usize>, writes: bool, graph: &mut Graph) {
        let state = self.state;
        for stack in &mut self.stacks {
            if overlap(&stack.place(0).extent(state), bytes) {
                stack.each(|place, cell| {
                    cell.write(place, graph);
                    cell.value = cell.value.filter(|_| !writes);
                });
            }
        }
        self.fixed.retain_mut(|(place, cell)| {
            let is_exposed = overlap(&place.extent(state), bytes);
            if is_exposed {
                cell.write(*place, graph);
            }
            !(is_exposed && writes)
        });
    }

    /// Lists the outstanding writes for an exit. Those of the trace's `end` are sure to be made.
    pub fn save(&mut self, end: bool, graph: &mut Graph) {
        let mut save = |to: Place, cell: &mut Cell| {
            if let Some(value) = cell.unwritten() {
                graph.pending.push(Pending { to, value, shift: 0, plus: 0 });
                if end {
                    cell.wish(to, graph);
                }
            }
        };
        self.stacks.iter_mut().for_each(|stack| stack.each(&mut save));
        self.fixed.iter_mut().for_each(|(place, cell)| save(*place, cell));
    }

    /// The tops with which a stack may enter the trace: it must stay inside its bounds and clear
    /// of the fixed addresses. They include `seen`, or else there are none.
    pub fn entry_tops(&self, id: StackId, seen: usize) -> Option<RangeInclusive<usize>> {
        let (stack, area) = (&self.stacks[id.index()], &self.state.stacks()[id.index()]);
        let below = stack.place(stack.used.start).offset.unsigned_abs() as usize;
        let above = stack.place(stack.used.end).offset as usize;
        let mut room = area.bottom..area.limit;
        for bytes in self.in_stacks.iter().filter(|_| !stack.used.is_empty()) {
            if bytes.end <= seen {
                room.start = room.start.max(bytes.end);
            } else {
                room.end = room.end.min(bytes.start);
            }
        }
        Some(room.start + below..=room.end.checked_sub(above)?).filter(|tops| tops.contains(&seen))
    }
}
