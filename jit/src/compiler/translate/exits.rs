//! The records that give the interpreter its state back when native code leaves.

use bootlace_runtime::Arrival;
use bootlace_runtime::ir::{Pc, Width};

use super::path::Path;
use super::{Left, Translator};
use crate::compiler::abi::{self, Callee};
use crate::compiler::exit::{Exit, Position, Reason, Sum};
use crate::compiler::region::{Body, Kind, Node};
use crate::compiler::ssa::{End, ExitId};

/// A place where the interpreter can take over.
#[derive(Clone, Copy)]
pub enum Point<'a> {
    Start(Pc, Arrival),
    /// Before a step. The terminator is the last.
    Step(&'a Body, usize),
    /// At the start of the target of a computed call.
    Callee,
    /// Before the service that ends the block at this address.
    Service(Pc),
}

impl Point<'_> {
    pub fn before(node: &Node) -> Self {
        match node.kind {
            Kind::Call(Callee::Service { block, .. }) => Self::Service(block),
            _ => node.address().map_or(Self::Callee, |(pc, arrival)| Self::Start(pc, arrival)),
        }
    }
}

impl Translator<'_> {
    pub(super) fn exit(&mut self, path: &Path, point: Point<'_>, reason: Reason) -> ExitId {
        let sum = |value| match self.f.as_constant(value) {
            Some(plus) => Sum { value: None, plus },
            None => Sum { value: Some(value), plus: 0 },
        };
        let word = |offset: usize, content| {
            (Sum { value: None, plus: offset as u64 }, Width::W64, content)
        };
        let mut writes = Vec::new();
        for &(place, held) in path.held.iter().filter(|held| held.1.dirty) {
            let (home, width) = (self.home(path, place), self.width_of(place));
            writes.push((
                Sum { value: home.index, plus: home.offset as u64 },
                width,
                sum(held.value),
            ));
        }
        for &stack in &self.moving {
            let top = path.tops[stack.index()];
            let plus = (i64::from(top.cells) << self.stack(stack).width.shift()) as u64;
            writes.push(word(abi::top(stack), Sum { value: Some(top.base), plus }));
        }
        if self.spares_callers() {
            writes.push(word(abi::ENTRY_CALLS, sum(self.entry_calls)));
        }
        if self.request.metered {
            writes.push(word(abi::FUEL, Sum { value: Some(path.fuel), plus: -path.unpaid as u64 }));
        }
        let (resume, temps) = match point {
            Point::Start(pc, arrival) => (Position::At(pc, arrival), Vec::new()),
            Point::Callee => (Position::Callee, Vec::new()),
            Point::Service(block) => (Position::Service(block), Vec::new()),
            Point::Step(body, step) => {
                let (done, rest) = body.block.insts.split_at(step);
                let mut wanted = [false; bootlace_runtime::ir::Temp::COUNT];
                let reads = rest
                    .iter()
                    .flat_map(|inst| inst.operands())
                    .chain(body.block.terminator.operands());
                reads.for_each(|temp| wanted[temp.index()] = true);
                let live = done
                    .iter()
                    .filter_map(|inst| inst.result())
                    .filter(|temp| wanted[temp.index()]);
                (
                    Position::Within(body.block.start, step),
                    live.map(|temp| (temp, sum(self.temps[temp.index()]))).collect(),
                )
            }
        };
        self.f.exits.push(Exit { resume, reason, writes, temps });
        self.f.exits.len() - 1
    }

    /// Ends a path in an exit.
    pub(super) fn leave(&mut self, path: &Path, point: Point<'_>, reason: Reason) -> Left {
        let exit = self.exit(path, point, reason);
        self.end(path, End::Exit(exit));
        Left
    }
}
