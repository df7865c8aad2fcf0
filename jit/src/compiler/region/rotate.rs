//! Moves a loop's test from its top to its bottom, by copying the test for the way in.
//!
//! Invariant: a copy has the facts and the successors of its original, so any edge may lead to
//! either. A round then ends in one branch, and the test sees the values that the round has made:
//!
//! ```text
//! top: test, else out; body; jump top   =>   test, else out; top: body; test, then top
//! ```

use super::shape::{self, Shape};
use super::{Kind, Node, NodeId};

/// The most nodes that are copied for one loop, and for all.
const MAX_TEST: usize = 80;
const MAX_COPIES: usize = 800;

pub fn rotate(mut nodes: Vec<Node>) -> Vec<Node> {
    let (shape, count) = (Shape::new(&nodes), nodes.len());
    // For each node, its copy and the header of the loop that it is copied for.
    let mut copies: Vec<Option<(NodeId, NodeId)>> = vec![None; count];
    let mut originals: Vec<NodeId> = (0..count).collect();
    for header in (0..count).rev().filter(|&id| shape.is_header(id)) {
        let test = test_of(&nodes, &shape, header)
            .filter(|test| nodes.len() - count + test.len() <= MAX_COPIES);
        for &id in test.into_iter().flatten() {
            copies[id] = Some((nodes.len(), header));
            originals.push(id);
            nodes.push(nodes[id].clone());
        }
    }
    if nodes.len() == count {
        return nodes;
    }
    let root = copies[0].map_or(0, |(copy, _)| copy);
    for (id, node) in nodes.iter_mut().enumerate() {
        let from = originals[id];
        node.retarget(|to| {
            let copy = copies[to].filter(|&(_, header)| match to == header {
                true => !shape.contains(header, from),
                false => id != from && copies[from].is_some_and(|(_, own)| own == header),
            });
            match copy.map_or(to, |(copy, _)| copy) {
                to if to == root => 0,
                0 => root,
                to => to,
            }
        });
    }
    nodes.swap(0, root);
    shape::order(nodes, false)
}

/// The nodes from a loop's header to the first branch out of it that every round passes.
fn test_of<'a>(nodes: &[Node], shape: &'a Shape, header: NodeId) -> Option<&'a [NodeId]> {
    let body = &shape.loops[header];
    let leaves = |id: NodeId| {
        nodes[id].otherwise.is_some()
            && nodes[id].successors().any(|to| !shape.contains(header, to))
    };
    let is_bare = |id: NodeId| nodes[id].body().is_some_and(|body| body.block.insts.is_empty());
    let is_tested = |id: NodeId| {
        leaves(id) || (is_bare(id) && shape.predecessors[id].iter().all(|&from| leaves(from)))
    };
    if shape.predecessors[header].iter().any(|&from| from >= header && is_tested(from)) {
        return None;
    }
    let mut furthest = header;
    for (index, &id) in body.iter().enumerate().take(MAX_TEST) {
        let inside: Vec<NodeId> =
            nodes[id].successors().filter(|&to| shape.contains(header, to)).collect();
        let is_plain =
            matches!(nodes[id].kind, Kind::Block(_)) && (id == header || !shape.is_header(id));
        if !is_plain || inside.iter().any(|&to| to <= id) {
            return None;
        }
        if let [next] = inside[..]
            && furthest == id
            && leaves(id)
        {
            return (!shape.is_header(next)).then_some(&body[..=index]);
        }
        furthest = inside.into_iter().fold(furthest, NodeId::max);
    }
    None
}
