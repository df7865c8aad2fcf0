//! Holds the operations of all traces, and writes the moves and the jumps that end them.

use smallvec::SmallVec;

use super::exit::{Exit, Transfer};
use super::handlers::Source;
use super::handlers::control::{self, Then};
use super::op::{Header, Jump, Op, StackArgs, distance};
use super::place::{Area, Place, REACH};
use crate::State;
use crate::ir::{StackId, Width};
use crate::layout::{Popped, SCRATCH};

/// The index of a header that no stack passes. A jump that is not linked leads there.
pub const CLOSED: usize = 0;

pub struct Assembler {
    pub ops: Vec<Op>,
    /// For each operation that can stop, the number of its exit.
    pub owners: Vec<u32>,
    pub exits: Vec<Exit>,
    pub transfers: Vec<Transfer>,
    /// These two hold little-endian values.
    pub constants: Vec<u64>,
    pub registers: Vec<u64>,
    /// The registers that the trace in hand has taken.
    pub taken: u32,
    /// The slots of all dispatch tables. The first is the empty table.
    pub slots: Vec<i32>,
    /// How many of the first registers lie above the data stack, where they are quicker to reach.
    near_registers: u32,
    /// Moves of one width that wait to share an operation.
    moves: SmallVec<[(Place, Source); 3]>,
}

impl Assembler {
    pub fn new(state: &State) -> Self {
        let data = &state.layout().stacks()[StackId::DATA.index()];
        let has_room = !data.visible && data.popped == Popped::Forgotten;
        Self {
            ops: vec![control::header(Header::default())],
            owners: vec![0],
            exits: Vec::new(),
            transfers: Vec::new(),
            constants: Vec::new(),
            registers: Vec::new(),
            taken: 0,
            slots: vec![0],
            moves: SmallVec::new(),
            near_registers: if has_room { SCRATCH as u32 / 8 - REACH as u32 } else { 0 },
        }
    }

    /// Adds an operation, and gives its index.
    #[inline]
    pub fn push(&mut self, op: Op, exit: u32) -> usize {
        self.end_moves(Then::Other);
        self.ops.push(op);
        self.owners.push(exit);
        self.ops.len() - 1
    }

    /// The index of the last operation, which no later move will join.
    pub fn last(&mut self) -> usize {
        self.end_moves(Then::Other);
        self.ops.len() - 1
    }

    #[inline]
    fn end_moves(&mut self, then: Then) {
        if !self.moves.is_empty() {
            self.ops.push(control::moves(self.moves[0].0.width, &self.moves, then));
            self.owners.push(0);
            self.moves.clear();
        }
    }

    pub fn constant(&mut self, value: u64) -> Place {
        self.constants.push(value.to_le());
        let offset = 8 * (self.constants.len() - 1) as i32;
        Place { area: Area::Constants, width: Width::W64, offset }
    }

    #[inline]
    pub fn register(&mut self, width: Width) -> Place {
        self.taken += 1;
        let Some(far) = (self.taken - 1).checked_sub(self.near_registers) else {
            let offset = 8 * (REACH + self.taken as i32 - 1);
            return Place { area: Area::Stack(StackId::DATA), width, offset };
        };
        self.registers.resize(self.registers.len().max(far as usize + 1), 0);
        Place { area: Area::Registers, width, offset: 8 * far as i32 }
    }

    /// Moves a value, which is cut or extended to fit.
    pub fn copy(&mut self, to: Place, from: Place) {
        match from.width < to.width {
            true => _ = self.push(control::widen(to, from), 0),
            false => self.add_move(to, Source::At(from)),
        }
    }

    pub fn set(&mut self, to: Place, constant: u64) {
        let from = match control::can_move(constant, to.width) {
            true => Source::Immediate(constant),
            false => Source::At(self.constant(constant)),
        };
        self.add_move(to, from);
    }

    fn add_move(&mut self, to: Place, from: Source) {
        if self.moves.len() == 3
            || self.moves.first().is_some_and(|first| first.0.width != to.width)
        {
            self.end_moves(Then::Other);
        }
        self.moves.push((to, from));
    }

    /// Makes an exit's outstanding writes, and moves the stacks that its jump will not.
    pub fn settle(&mut self, exit: u32) {
        let exit = &mut self.exits[exit as usize];
        let (transfers, shifts) = (exit.transfers(), exit.shifts);
        exit.transfers = 0..0;
        exit.shifts[2..].fill(0);
        let mut moves = SmallVec::<[(Place, Place); 16]>::new();
        let mut constants = SmallVec::<[(Place, u64); 8]>::new();
        for index in transfers {
            let Transfer { to, from, plus, .. } = self.transfers[index];
            match from.area {
                Area::Nowhere => constants.push((to, plus)),
                _ => moves.push((to, from)),
            }
        }
        // A move waits until no other needs what it overwrites. A register breaks each cycle.
        while !moves.is_empty() {
            let reader = |index: usize| {
                (0..moves.len())
                    .find(|&other| other != index && moves[other].1.overlaps(moves[index].0))
            };
            if let Some(free) = (0..moves.len()).rfind(|&index| reader(index).is_none()) {
                let (to, from) = moves.remove(free);
                self.copy(to, from);
            } else if let Some(blocked) = reader(0) {
                let spare = self.register(moves[blocked].1.width);
                self.copy(spare, std::mem::replace(&mut moves[blocked].1, spare));
            }
        }
        constants.into_iter().for_each(|(to, constant)| self.set(to, constant));
        for (stack, shift) in (0..).zip(shifts).skip(2).filter(|&(_, shift)| shift != 0) {
            self.push(control::shift(StackArgs { stack, shift, ..StackArgs::default() }), 0);
        }
    }

    /// Adds the operations of an exit that leads to a block, and gives the index of the first. Its
    /// jump stops for a sample the first time. If the exit is the end of a loop, it goes on after
    /// the operation `own`.
    pub fn stub(&mut self, id: u32, key: u64, own: Option<usize>) -> usize {
        let start = self.ops.len();
        self.settle(id);
        self.end_moves(if own.is_some() { Then::Repeat } else { Then::Jump });
        let (at, exit) = (self.ops.len(), &mut self.exits[id as usize]);
        (exit.ops, exit.has_stub) = (exit.ops + (at - start) as u16, true);
        exit.repeats = own.is_some();
        let (shifts, target) =
            ([exit.shifts[0], exit.shifts[1]], distance(at, own.unwrap_or(CLOSED)));
        let jump = Jump { shifts, cost: exit.cost(), countdown: 0, target, key };
        self.push(control::jump(jump, own.is_some()), id);
        start
    }
}

impl Exit {
    /// What the way to this exit takes from the budget. It has at least one step for each block, so
    /// a limit on steps is also a limit on fuel.
    pub fn cost(&self) -> u32 {
        u32::from((self.ops + 2).max(self.blocks)) << 16 | u32::from(self.blocks)
    }
}
