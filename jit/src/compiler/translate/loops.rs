//! Chooses what a loop carries in registers, and makes each back edge agree.
//!
//! Invariant: at a header every held value is a parameter or a constant that holds on all edges.
//! So the choice can be made before the body is translated, and a loop may have several entries.

use bootlace_runtime::ir::StackId;

use super::Translator;
use super::merge::places;
use super::path::{Held, MAX_VALUES, Path, Top};
use crate::compiler::region::epochs::Epoch;
use crate::compiler::region::liveness::Place;
use crate::compiler::region::{Node, NodeId, Way};
use crate::compiler::ssa::{BlockId, Bounds, End, Rule, Value};

/// A loop that carries fewer values than this leaves registers for some that it does not use.
const ROOMY: usize = 7;

#[derive(Clone)]
pub struct Header {
    block: BlockId,
    /// The places that are parameters, in order.
    carried: Vec<Place>,
    /// The stacks whose tops are parameters, after those.
    uneven: Vec<StackId>,
    /// The places that need not be in memory.
    dirty: Vec<Place>,
}

impl Translator<'_> {
    fn fact(&self, id: NodeId, place: Place) -> Option<u64> {
        let facts = &self.nodes[id].facts;
        match place {
            Place::Slot(stack, position) => facts.slot(stack, position),
            Place::Cell(cell) => facts.cell(self.plan.cells[cell].0, self.plan.cells[cell].1),
        }
    }

    /// Takes a path through a loop's header.
    pub(super) fn enter_loop(&mut self, path: &mut Path, id: NodeId) {
        let usage = self.liveness.loops[id];
        let (reads, writes) = (usage.reads, usage.writes);
        let varies =
            |place: &Place| self.fact(id, *place).is_none() && self.exists_before(id, *place);
        let mut carried: Vec<Place> = reads.iter().filter(varies).collect();
        carried.sort_by_key(|&place| !writes.contains(place));
        carried.truncate(MAX_VALUES);
        // A place that is only written is stored in each round, unless carrying it costs nothing.
        if !usage.has_call && !self.request.metered {
            carried.extend(
                usage.overwrites.iter().filter(|&place| !reads.contains(place)).filter(varies),
            );
        }
        // An inner loop may be short, so what the outer one wants stays in the registers that are free.
        let mut passing = Vec::new();
        if !usage.has_call && !self.request.baseline && self.shape.nesting[id] > 1 {
            let is_wanted = |place: &Place| self.liveness.live[id].contains(*place);
            let held = path.held.iter().rev().map(|held| held.0).filter(varies).filter(is_wanted);
            let others = held.filter(|&place| !reads.contains(place) && !writes.contains(place));
            passing.extend(others.take(ROOMY.saturating_sub(carried.len())));
            carried.extend(&passing);
        }
        let mut known = places([&*path]);
        known.extend(writes.iter().filter(|&place| path.get(place).is_none()));
        let constants: Vec<(Place, u64)> =
            known.into_iter().filter_map(|place| Some((place, self.fact(id, place)?))).collect();
        // A constant costs nothing until a call has to store it, which is best done once.
        let unstored =
            |place: Place| !usage.has_call && path.get(place).is_some_and(|held| held.dirty);
        let dirty_constants = constants
            .iter()
            .map(|known| known.0)
            .filter(|&place| writes.contains(place) || unstored(place));
        let dirty = carried
            .iter()
            .copied()
            .filter(|&place| writes.contains(place) || (!passing.is_empty() && unstored(place)))
            .chain(dirty_constants)
            .collect();
        if !passing.is_empty() {
            self.f.note(Rule::HeldThroughLoop);
        }
        let is_uneven =
            |stack: &StackId| self.epochs[stack.index()].before[id].0 == Epoch::Merge(id);
        let uneven = self.moving.iter().copied().filter(is_uneven).collect();
        let header = Header { block: self.f.new_block(false), carried, uneven, dirty };
        self.jump_to(path, &header);

        let mut params = Vec::new();
        let mut param = |this: &mut Self, bits: u64| {
            params.push(this.f.pinned(bits));
            params[params.len() - 1]
        };
        let mut values: Vec<(Place, Value)> = Vec::new();
        for &place in &header.carried {
            values.push((place, param(self, self.width_of(place).mask())));
        }
        values.extend(
            constants.into_iter().map(|(place, constant)| (place, self.f.constant(constant))),
        );
        path.held = values
            .into_iter()
            .map(|(place, value)| (place, Held { value, dirty: header.dirty.contains(&place) }))
            .collect();
        for stack in &header.uneven {
            path.tops[stack.index()] = Top { base: param(self, u64::MAX), cells: 0 };
        }
        if self.request.metered {
            path.fuel = param(self, u64::MAX);
        }
        (path.block, path.unpaid) = (header.block, 0);
        path.bounds = Bounds::default();
        path.contents.clear();
        self.f.block_mut(header.block).params = params;
        self.headers.insert(id, header);
    }

    /// Does a back edge's stores ahead of the branch that leads to it, which can then close the loop.
    /// `other` is the other arm, which holds the same places.
    pub(super) fn prepare_back_edge(&mut self, path: &mut Path, other: &mut Path, mut to: NodeId) {
        if let Node { way: Way::Goto(next), otherwise: None, call_depth: 0, .. } = self.nodes[to]
            && self.nodes[to].body().is_some_and(|body| body.block.insts.is_empty())
            && !self.shape.is_header(to)
        {
            to = next;
        }
        if let Some(dirty) = self.headers.get(&to).map(|header| header.dirty.clone()) {
            let before = path.held.clone();
            self.flush(path, |place| !dirty.contains(&place));
            for (((_, old), (_, new)), (_, held)) in
                before.iter().zip(&path.held).zip(&mut other.held)
            {
                if old != new {
                    held.dirty = held.value != new.value;
                }
            }
        }
    }

    pub(super) fn close_loop(&mut self, mut path: Path, id: NodeId) {
        let header = self.headers[&id].clone();
        self.jump_to(&mut path, &header);
    }

    fn jump_to(&mut self, path: &mut Path, header: &Header) {
        self.flush(path, |place| !header.dirty.contains(&place));
        let mut args: Vec<Value> =
            header.carried.iter().map(|&place| self.read(path, place)).collect();
        args.extend(header.uneven.iter().map(|&stack| self.top(path, stack)));
        args.extend(self.fuel(path, 0));
        self.end(path, End::Jump(header.block, args));
    }
}
