//! Joins the forward edges into a node.
//!
//! Invariant: a place is held after the join only if every edge holds it. One that will be read is
//! loaded on the edges that lack it, and any other is stored on the edges that have changed it.

use super::Translator;
use super::path::{Held, Path, Top};
use crate::compiler::region::NodeId;
use crate::compiler::region::liveness::Place;
use crate::compiler::ssa::{BlockId, End, Value};

/// Every place that some path holds.
pub fn places<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Vec<Place> {
    let mut places = Vec::new();
    for &(place, _) in paths.into_iter().flat_map(|path| &path.held) {
        if !places.contains(&place) {
            places.push(place);
        }
    }
    places
}

impl Translator<'_> {
    /// The one path into a node, or `None` if no edge has turned out to lead there.
    pub(super) fn merge(&mut self, id: NodeId) -> Option<Path> {
        let mut paths = std::mem::take(&mut self.incoming[id]);
        self.remove_branches(id, &mut paths);
        if paths.len() < 2 {
            return paths.pop();
        }
        let cold = paths.iter().all(|path| self.f.block(path.block).cold);
        let block = self.f.new_block(cold);
        let mut args = vec![Vec::new(); paths.len()];
        let mut merged = Path { block, held: Vec::new(), ..paths[0].clone() };
        paths.iter().for_each(|path| merged.bounds.meet(&path.bounds));
        merged.contents.retain(|known| paths.iter().all(|path| path.contents.contains(known)));

        for place in places(&paths) {
            let wanted = self.liveness.live[id].contains(place) && self.exists_before(id, place);
            if !wanted && paths.iter().any(|path| path.get(place).is_none()) {
                paths.iter_mut().for_each(|path| self.flush(path, |other| other == place));
                continue;
            }
            let dirty = paths.iter().any(|path| path.get(place).is_some_and(|held| held.dirty));
            let values: Vec<Value> = paths.iter_mut().map(|path| self.read(path, place)).collect();
            merged.held.push((place, Held { value: self.join(block, &values, &mut args), dirty }));
        }
        for stack in self.moving.clone() {
            if paths.iter().any(|path| path.tops[stack.index()] != merged.tops[stack.index()]) {
                let tops: Vec<Value> = paths.iter().map(|path| self.top(path, stack)).collect();
                merged.tops[stack.index()] =
                    Top { base: self.join(block, &tops, &mut args), cells: 0 };
            }
        }
        if paths.iter().any(|path| (path.fuel, path.unpaid) != (merged.fuel, merged.unpaid)) {
            merged.unpaid = if self.shape.is_header(id) { 0 } else { -self.fuel_likely[id] };
        }
        if let Some(fuels) =
            paths.iter().map(|path| self.fuel(path, merged.unpaid)).collect::<Option<Vec<_>>>()
        {
            merged.fuel = self.join(block, &fuels, &mut args);
        }
        for (path, args) in paths.iter().zip(args) {
            self.end(path, End::Jump(block, args));
        }
        Some(merged)
    }

    /// The value that stands for `values`, one from each edge: a new parameter, unless they agree.
    fn join(&mut self, block: BlockId, values: &[Value], args: &mut [Vec<Value>]) -> Value {
        if values.iter().all(|&value| value == values[0]) {
            return values[0];
        }
        let param = self.f.pinned(values.iter().fold(0, |bits, &value| bits | self.f.bits(value)));
        self.f.block_mut(block).params.push(param);
        args.iter_mut().zip(values).for_each(|(args, &value)| args.push(value));
        param
    }
}
