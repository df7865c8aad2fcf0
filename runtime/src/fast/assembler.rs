//! Holds the operations of all traces, and writes the moves and the jumps that end them.

use smallvec::SmallVec;

use super::exit::{Exit, Transfer};
use super::handlers;
use super::op::{Header, Jump, Op, Operand, StackArgs, distance};
use super::place::{Area, Place};
use crate::ir::Width;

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
    /// Moves that wait to share an operation, and their width.
    moves: SmallVec<[[Operand; 2]; 3]>,
    width: Width,
}

impl Assembler {
    pub fn new() -> Self {
        Self {
            ops: vec![handlers::header(Header::default())],
            owners: vec![0],
            exits: Vec::new(),
            transfers: Vec::new(),
            constants: Vec::new(),
            registers: Vec::new(),
            taken: 0,
            slots: vec![0],
            moves: SmallVec::new(),
            width: Width::W64,
        }
    }

    /// Adds an operation, and gives its index.
    #[inline]
    pub fn push(&mut self, op: Op, exit: u32) -> usize {
        self.end_moves(false);
        self.ops.push(op);
        self.owners.push(exit);
        self.ops.len() - 1
    }

    #[inline]
    fn end_moves(&mut self, jumps: bool) {
        if !self.moves.is_empty() {
            self.ops.push(handlers::moves(self.width, &self.moves, jumps));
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
        if self.registers.len() < self.taken as usize {
            self.registers.push(0);
        }
        Place { area: Area::Registers, width, offset: 8 * (self.taken - 1) as i32 }
    }

    /// Moves a value, which is cut or extended to fit.
    pub fn copy(&mut self, to: Place, from: Place) {
        if from.width < to.width {
            self.push(handlers::widen(to.into(), to.width, from.into(), from.width), 0);
            return;
        }
        if self.moves.len() == 3 || self.width != to.width {
            self.end_moves(false);
        }
        self.moves.push([to.into(), from.into()]);
        self.width = to.width;
    }

    /// Makes an exit's outstanding writes, and moves the stacks that its jump will not.
    pub fn settle(&mut self, exit: u32) {
        let exit = &mut self.exits[exit as usize];
        let (transfers, shifts) = (exit.transfers(), exit.shifts);
        exit.transfers = 0..0;
        exit.shifts[2..].fill(0);
        let mut moves = SmallVec::<[(Place, Place); 16]>::new();
        for index in transfers {
            let Transfer { to, from, plus } = self.transfers[index];
            moves.push((to, if from == Place::NOWHERE { self.constant(plus) } else { from }));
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
        for (stack, shift) in (0..).zip(shifts).skip(2).filter(|&(_, shift)| shift != 0) {
            self.push(handlers::shift(StackArgs { stack, shift, ..StackArgs::default() }), 0);
        }
    }

    /// Adds the operations of an exit that leads to a block, and gives the index of the first. Its
    /// jump is not linked, and stops for a sample the first time.
    pub fn stub(&mut self, id: u32, key: u64) -> usize {
        let start = self.ops.len();
        self.settle(id);
        self.end_moves(true);
        let (at, exit) = (self.ops.len(), &mut self.exits[id as usize]);
        (exit.ops, exit.has_stub) = (exit.ops + (at - start) as u16, true);
        let (shifts, target) = ([exit.shifts[0], exit.shifts[1]], distance(at, CLOSED));
        let jump = Jump { shifts, cost: exit.cost(), countdown: 0, target, key };
        self.push(handlers::jump(jump), id);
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
