//! Finds the nodes of a loop that give the same result in every round, so that they can run once.
//!
//! This applies to a trace that ends at its own start with every stack where it was. Only nodes that
//! cannot fail are moved, as each exit describes the state at its own place.

use super::graph::{Graph, Kind, Value};
use super::place::{Place, Window};
use crate::State;
use crate::layout::overlap;

pub fn hoist(graph: &mut Graph, windows: &[Window], state: &State) {
    let end = graph.exits.last().expect("a trace has an end");
    let changes =
        |to: Place, value: Value| !matches!(graph[value].kind, Kind::Read(from) if from == to);
    let pending = graph.pending[end.transfers()].iter();
    let mut written: Vec<_> = pending.filter(|p| changes(p.to, p.value)).map(|p| p.to).collect();
    let mut stored = Vec::new();
    for node in &graph.nodes {
        match node.kind {
            Kind::Write(to) if changes(to, node.args[0]) => written.push(to),
            Kind::Store(address) => stored.push(address.window),
            Kind::Copy { window } | Kind::Fill { window } => stored.push(window),
            _ => {}
        }
    }
    stored.dedup();
    let is_kept = |place: Place| {
        let reaches = |&id: &u16| overlap(&windows[usize::from(id)].bytes, &place.extent(state));
        !written.iter().any(|to| to.overlaps(place)) && !stored.iter().any(reaches)
    };
    for at in (0..graph.next().0).map(Value) {
        let node = graph[at];
        let is_invariant = match node.kind {
            Kind::Const(_) => true,
            Kind::Read(place) => is_kept(place),
            Kind::Write(_) => false,
            _ => node.exit.is_none() && node.args.iter().all(|&arg| graph[arg].is_invariant),
        };
        if is_invariant {
            (graph[at].is_invariant, graph[at].wish) = (true, Place::NOWHERE);
        }
    }
}
