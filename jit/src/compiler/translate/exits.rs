//! Guards, and the records that give the interpreter its state back when one fails.

use bootlace_runtime::ir::{Pc, Width};
use bootlace_runtime::{Arrival, Resume};

use super::path::Path;
use super::{Left, Translator};
use crate::compiler::abi;
use crate::compiler::exit::{Exit, Reason, Sum};
use crate::compiler::region::{Body, Node};
use crate::compiler::ssa::{Effect, End, ExitId, Value};

/// Cranelift computes a pure value where it is first used, so each exit repeats the work for values
/// that only exits use. A place whose value needs more operations than this is stored instead.
const MAX_DEFERRED: usize = 10;
/// How many proven bounds a path remembers.
const MAX_BOUNDS: usize = 16;

/// A place where the interpreter can take over.
#[derive(Clone, Copy)]
pub enum Point<'a> {
    Start(Pc, Arrival),
    /// Before a step. The terminator is the last.
    Step(&'a Body, usize),
}

impl Point<'_> {
    pub fn before(node: &Node) -> Self {
        let (pc, arrival) = node.address();
        Self::Start(pc, arrival)
    }
}

impl Path {
    /// Notes that `test` is 1 from here on.
    pub fn learn(&mut self, test: Value) {
        if self.bounds.len() == MAX_BOUNDS {
            self.bounds.remove(0);
        }
        self.bounds.push(test);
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
        if self.request.metered {
            writes.push(word(
                abi::FUEL,
                Sum { value: Some(path.fuel), plus: path.unpaid.wrapping_neg() },
            ));
        }
        let (resume, temps) = match point {
            Point::Start(pc, arrival) => (Resume::At(pc, arrival), Vec::new()),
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
                    Resume::Within(body.id, step),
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

    /// Whether the guards on a path have shown that `test` is 1.
    pub(super) fn is_proven(&self, path: &Path, test: Value) -> bool {
        self.f.as_constant(test) == Some(1)
            || path.bounds.iter().any(|&known| self.f.implies(known, test))
    }

    /// Goes on only if `test`, which is 0 or 1, is 1.
    pub(super) fn guard(&mut self, path: &mut Path, test: Value, point: Point<'_>, reason: Reason) {
        if self.is_proven(path, test) {
            return;
        }
        path.learn(test);
        self.mark_computed(test);
        self.settle(path);
        let exit = self.exit(path, point, reason);
        self.emit(path, Effect::Guard { test, exit });
    }

    /// Stores the places that an exit would have to work hard for.
    pub(super) fn settle(&mut self, path: &mut Path) {
        let is_deferred =
            |value: Value| !self.computed.get(value.index()).is_some_and(|&done| done);
        let heavy = path.held.iter().filter(|(_, held)| {
            held.dirty && self.f.operations(held.value, MAX_DEFERRED, is_deferred) > MAX_DEFERRED
        });
        let heavy: Vec<_> = heavy.map(|held| held.0).collect();
        self.flush(path, |place| heavy.contains(&place));
    }

    pub(super) fn mark_computed(&mut self, value: Value) {
        self.computed.resize(self.f.value_count(), false);
        let mut pending = smallvec::SmallVec::<[Value; 8]>::from_elem(value, 1);
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut self.computed[value.index()], true) {
                pending.extend(self.f.def(value).operands());
            }
        }
    }
}
