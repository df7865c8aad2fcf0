//! Puts nodes in reverse postorder and finds the loops.
//!
//! Invariant: an edge leads to a later node, unless its target is a loop header. Nothing here
//! needs loops to have one entry.

use super::{Kind, Node, NodeId, Way};
use crate::compiler::exit::Reason;

/// Drops unreachable nodes and sorts the rest. With `loop_only`, a node that cannot lead back to
/// the root becomes an exit.
pub fn order(mut nodes: Vec<Node>, loop_only: bool) -> Vec<Node> {
    if loop_only {
        let predecessors = predecessors(&nodes);
        let inside = reaching(&predecessors, &[0], |_| true);
        // A backward jump need not close a loop.
        let closed = nodes[0].successors().any(|next| inside[next]);
        for (node, _) in nodes.iter_mut().zip(inside).filter(|(_, inside)| closed && !inside) {
            if !matches!(node.kind, Kind::Exit(..))
                && let Some((pc, arrival)) = node.address()
            {
                node.kind = Kind::Exit(pc, arrival, Reason::RegionEnd);
                (node.otherwise, node.way, node.call_depth) =
                    (None, Way::Leave(Reason::RegionEnd), 0);
            }
        }
    }
    let mut postorder = Vec::new();
    let mut seen = vec![false; nodes.len()];
    let mut path = vec![(0, nodes[0].successors())];
    seen[0] = true;
    while let Some((id, successors)) = path.last_mut() {
        match successors.next() {
            Some(next) if !std::mem::replace(&mut seen[next], true) => {
                path.push((next, nodes[next].successors()))
            }
            Some(_) => {}
            None => {
                postorder.push(*id);
                path.pop();
            }
        }
    }
    drop(path);
    let mut new = vec![NodeId::MAX; nodes.len()];
    for (position, &id) in postorder.iter().rev().enumerate() {
        new[id] = position;
    }
    let mut nodes: Vec<Option<Node>> = nodes.into_iter().map(Some).collect();
    let mut sorted: Vec<Node> = postorder.iter().rev().filter_map(|&id| nodes[id].take()).collect();
    sorted.iter_mut().for_each(|node| node.retarget(|to| new[to]));
    sorted
}

fn predecessors(nodes: &[Node]) -> Vec<Vec<NodeId>> {
    let mut predecessors = vec![Vec::new(); nodes.len()];
    for (id, node) in nodes.iter().enumerate() {
        node.successors().for_each(|next| predecessors[next].push(id));
    }
    predecessors
}

/// Which nodes lead to `targets`, looking past only those that are `passable`.
fn reaching(
    predecessors: &[Vec<NodeId>],
    targets: &[NodeId],
    passable: impl Fn(NodeId) -> bool,
) -> Vec<bool> {
    let mut found = vec![false; predecessors.len()];
    let mut pending = targets.to_vec();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut found[id], true) && passable(id) {
            pending.extend(&predecessors[id]);
        }
    }
    found
}

pub struct Shape {
    /// One entry for each edge.
    pub predecessors: Vec<Vec<NodeId>>,
    /// For a loop header, the nodes of its loop in order. Empty for any other node.
    pub loops: Vec<Vec<NodeId>>,
    /// How many loops each node is in.
    pub nesting: Vec<u32>,
}

impl Shape {
    pub fn new(nodes: &[Node]) -> Self {
        let predecessors = predecessors(nodes);
        let body = |header: NodeId| {
            let latches: Vec<NodeId> =
                predecessors[header].iter().copied().filter(|&from| from >= header).collect();
            if latches.is_empty() {
                return Vec::new();
            }
            let inside = reaching(&predecessors, &latches, |id| id > header);
            (header..nodes.len()).filter(|&id| id == header || inside[id]).collect()
        };
        let loops: Vec<Vec<NodeId>> = (0..nodes.len()).map(body).collect();
        let mut nesting = vec![0; nodes.len()];
        loops.iter().flatten().for_each(|&id| nesting[id] += 1);
        Self { predecessors, loops, nesting }
    }

    pub fn contains(&self, header: NodeId, id: NodeId) -> bool {
        self.loops[header].binary_search(&id).is_ok()
    }

    pub fn is_header(&self, id: NodeId) -> bool {
        !self.loops[id].is_empty()
    }
}
