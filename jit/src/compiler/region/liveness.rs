//! Finds which cells and stack slots are read before they are written.
//!
//! The answers only choose what travels in registers, so they may be rough: a place that is
//! wrongly left out is loaded again, and one that is wrongly kept is dead code.

use bootlace_runtime::ir::{Inst, StackId};
use bootlace_runtime::layout::header;

use super::alias::{Access, CellId, MAX_CELLS, Plan};
use super::epochs::motion;
use super::shape::Shape;
use super::{Kind, Node, NodeId, Way};

/// A value's home in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// A stack cell, counted from the top or from the epoch's base.
    Slot(StackId, i32),
    Cell(CellId),
}

/// The bit of a stack's first free cell. Slots further from the top than a word reaches are left out.
const TOP_BIT: i32 = 48;

/// A set of places, with slots counted from the top.
#[derive(Clone, Copy, Debug, Default)]
pub struct Places {
    cells: [u64; MAX_CELLS / 64],
    slots: [u64; StackId::COUNT],
}

impl Places {
    fn words(&mut self) -> impl Iterator<Item = &mut u64> {
        self.cells.iter_mut().chain(&mut self.slots)
    }

    fn bit(&mut self, place: Place) -> (&mut u64, u64) {
        match place {
            Place::Cell(id) => (&mut self.cells[id / 64], 1 << (id % 64)),
            Place::Slot(stack, position) => {
                let bit =
                    u32::try_from(position + TOP_BIT).ok().and_then(|bit| 1u64.checked_shl(bit));
                (&mut self.slots[stack.index()], bit.unwrap_or(0))
            }
        }
    }

    fn insert(&mut self, place: Place) {
        let (word, bit) = self.bit(place);
        *word |= bit;
    }

    pub fn contains(mut self, place: Place) -> bool {
        let (word, bit) = self.bit(place);
        *word & bit != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Place> {
        let bits = |word: u64| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(u64::trailing_zeros)
        };
        let slots = self.slots.into_iter().zip(0..).flat_map(move |(word, stack)| {
            bits(word).map(move |bit| Place::Slot(StackId(stack), bit as i32 - TOP_BIT))
        });
        let cells = self.cells.into_iter().enumerate();
        slots.chain(cells.flat_map(move |(index, word)| {
            bits(word).map(move |bit| Place::Cell(index * 64 + bit as usize))
        }))
    }

    fn add(&mut self, mut other: Self) {
        self.words().zip(other.words()).for_each(|(word, more)| *word |= *more);
    }

    fn remove(&mut self, mut other: Self) {
        self.words().zip(other.words()).for_each(|(word, fewer)| *word &= !*fewer);
    }

    /// The same places, counted from the tops as they were before `moves`.
    fn before(mut self, moves: &[i32; StackId::COUNT]) -> Self {
        for (word, &cells) in self.slots.iter_mut().zip(moves) {
            let moved = if cells >= 0 {
                word.checked_shl(cells as u32)
            } else {
                word.checked_shr(cells.unsigned_abs())
            };
            *word = moved.unwrap_or(0);
        }
        self
    }
}

/// What one node does, with slots counted from the tops on entry.
#[derive(Default)]
struct Summary {
    reads: Places,
    writes: Places,
    /// The writes up to the first step that may exit, if there is one.
    before_exit: Option<Places>,
    /// What cannot stay in a register across the node.
    spoils: Places,
    moves: [i32; StackId::COUNT],
}

fn may_exit(node: &Node, inst: &Inst, access: Option<&Access>) -> bool {
    match *inst {
        Inst::Bin { op, b, .. } => {
            op.divides() && node.body().and_then(|body| body.known(b)).is_none()
        }
        Inst::Load { .. } | Inst::Store { .. } => {
            !matches!(access, Some(Access::Cells(_) | Access::Direct(_)))
        }
        Inst::Const { .. } | Inst::Float { .. } | Inst::Select { .. } => false,
        _ => inst.stack().is_none(),
    }
}

/// What is written from a node on, up to the first guard or branch.
fn overwrites(nodes: &[Node], summaries: &[Summary], start: NodeId) -> Places {
    let (mut written, mut moves, mut id) = (Places::default(), [0; StackId::COUNT], start);
    loop {
        let summary = &summaries[id];
        written.add(summary.before_exit.unwrap_or(summary.writes).before(&moves));
        moves.iter_mut().zip(summary.moves).for_each(|(total, cells)| *total += cells);
        match (&nodes[id].way, nodes[id].otherwise, summary.before_exit) {
            (&Way::Goto(next), None, None) if next > id => id = next,
            _ => return written,
        }
    }
}

impl Summary {
    fn new(id: NodeId, node: &Node, plan: &Plan) -> Self {
        let mut summary = Self::default();
        if let Kind::Call(_) = node.kind {
            summary.read(Place::Slot(StackId::DATA, -1));
            summary.spoils.words().for_each(|word| *word = u64::MAX);
            summary.spoils.slots[StackId::CALLS.index()] = 0;
        }
        for (step, inst) in node.body().into_iter().flat_map(|body| body.insts()) {
            let access = plan.accesses.get(&(id, step));
            if may_exit(node, &inst, access) {
                summary.before_exit.get_or_insert(summary.writes);
            }
            summary.inst(&inst, access, plan);
        }
        let top = summary.moves[StackId::CALLS.index()];
        match node.call_depth {
            1 => summary.writes.insert(Place::Slot(StackId::CALLS, top)),
            -1 => summary.read(Place::Slot(StackId::CALLS, top - 1)),
            _ => {}
        }
        summary.moves[StackId::CALLS.index()] += node.call_depth;
        summary
    }

    fn read(&mut self, place: Place) {
        if !self.writes.contains(place) && !self.spoils.contains(place) {
            self.reads.insert(place);
        }
    }

    fn inst(&mut self, inst: &Inst, access: Option<&Access>, plan: &Plan) {
        if let Some(stack) = inst.stack() {
            let (cells, lowest) = motion(inst);
            let place = Place::Slot(stack, self.moves[stack.index()] + lowest);
            match inst {
                Inst::Push { .. } | Inst::Poke { .. } => self.writes.insert(place),
                Inst::Pop { .. } | Inst::Peek { .. } => self.read(place),
                Inst::SetDepth { .. } => self.spoils.slots[stack.index()] = u64::MAX,
                _ => {}
            }
            self.moves[stack.index()] += cells;
            return;
        }
        let mut buffer = |next: usize, end: usize| {
            let cell = |offset: usize| Place::Cell(plan.cells_in(&(offset..offset + 1)).start);
            self.read(cell(next));
            self.read(cell(end));
            self.writes.insert(cell(next));
        };
        match (*inst, access) {
            (Inst::Input { .. }, _) => buffer(header::INPUT_NEXT, header::INPUT_END),
            (Inst::Output { .. }, _) => buffer(header::OUTPUT_NEXT, header::OUTPUT_END),
            (Inst::Copy { .. } | Inst::Fill { .. }, _) => self.spoils.cells.fill(u64::MAX),
            (
                Inst::Load { width, .. } | Inst::Store { width, .. },
                Some(&Access::Cells(offset)),
            ) => {
                let (stores, end) = (matches!(inst, Inst::Store { .. }), offset + width.bytes());
                for id in plan.cells_in(&(offset..end)) {
                    let (start, size) = plan.cells[id];
                    if !stores || start < offset || start + size.bytes() > end {
                        self.read(Place::Cell(id));
                    }
                    if stores {
                        self.writes.insert(Place::Cell(id));
                    }
                }
            }
            _ => {}
        }
    }
}

/// What a loop does, with slots counted from the tops at its header.
#[derive(Clone, Copy, Default)]
pub struct LoopUse {
    /// Read in some round before they are written in it.
    pub reads: Places,
    pub writes: Places,
    /// Written in each round before anything can leave the loop, so the old value is never wanted.
    pub overwrites: Places,
    pub has_call: bool,
}

pub struct Liveness {
    /// For each node, the places that will be wanted in registers on some path from it.
    pub live: Vec<Places>,
    /// For each loop header.
    pub loops: Vec<LoopUse>,
}

impl Liveness {
    pub fn new(nodes: &[Node], shape: &Shape, plan: &Plan) -> Self {
        let summaries: Vec<Summary> =
            nodes.iter().enumerate().map(|(id, node)| Summary::new(id, node, plan)).collect();
        let reads_before = |id: NodeId, after: Places| {
            let Summary { reads, writes, spoils, moves, .. } = &summaries[id];
            let mut live = after.before(moves);
            live.remove(*writes);
            live.remove(*spoils);
            live.add(*reads);
            live
        };
        // A first read lies on a path that repeats no node, so one backward pass finds it.
        let mut loops = vec![LoopUse::default(); nodes.len()];
        let mut scratch = vec![(Places::default(), Places::default()); nodes.len()];
        for (header, body) in shape.loops.iter().enumerate().filter(|(_, body)| !body.is_empty()) {
            for &id in body.iter().rev() {
                let (mut reads, mut writes) = (Places::default(), Places::default());
                for next in nodes[id].successors().filter(|&next| next > id) {
                    reads.add(scratch[next].0);
                    writes.add(scratch[next].1);
                }
                writes = writes.before(&summaries[id].moves);
                writes.add(summaries[id].writes);
                scratch[id] = (reads_before(id, reads), writes);
            }
            let (reads, writes) = scratch[header];
            let has_call = body.iter().any(|&id| matches!(nodes[id].kind, Kind::Call(_)));
            let overwrites = overwrites(nodes, &summaries, header);
            loops[header] = LoopUse { reads, writes, overwrites, has_call };
            body.iter().for_each(|&id| scratch[id] = Default::default());
        }
        let mut live = vec![Places::default(); nodes.len()];
        for id in (0..nodes.len()).rev() {
            let mut after = Places::default();
            for next in nodes[id].successors() {
                after.add(if shape.is_header(next) { loops[next].reads } else { live[next] });
            }
            live[id] = reads_before(id, after);
        }
        Self { live, loops }
    }
}
