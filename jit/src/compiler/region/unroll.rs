//! Repeats the body of a short loop over an array, with its test in every copy.
//!
//! Invariant: a copy has the facts and the successors of its original, so any edge may lead to
//! either. The copies share one guard, one counter, one fuel check and one store of each scratch cell:
//!
//! ```text
//! top: store [i]; i += 1; test, then top   =>   top: store [i]; test; store [i + 1]; i += 2; test, then top
//! ```

use bootlace_runtime::ir::Inst;

use super::shape::{self, Shape};
use super::{Node, NodeId};

/// The copies of a body, and the most that one may have of each kind of work.
const COPIES: usize = 4;
const MAX_EXTENT: usize = 250;
const MAX_OPERATIONS: usize = 64;
const MAX_ACCESSES: usize = 4;
const MAX_BRANCHES: usize = 2;
/// The extent that a region may gain.
const BUDGET: usize = 2000;
/// The rounds that a loop must make each time, on average.
const MIN_ROUNDS: u64 = 12;

pub fn unroll(mut nodes: Vec<Node>) -> Vec<Node> {
    let (shape, count) = (Shape::new(&nodes), nodes.len());
    let mut budget = BUDGET;
    for (header, body) in shape.loops.iter().enumerate().filter(|(_, body)| !body.is_empty()) {
        let extent: usize = body.iter().map(|&id| nodes[id].extent()).sum();
        let is_innermost = !body[1..].iter().any(|&id| shape.is_header(id));
        let fits = extent <= MAX_EXTENT && extent * (COPIES - 1) <= budget;
        if !(is_innermost
            && fits
            && is_short(&nodes, body)
            && is_long_running(&nodes, &shape, header))
        {
            continue;
        }
        budget -= extent * (COPIES - 1);
        let first = nodes.len();
        let place = |copy: usize, index: usize| match copy % COPIES {
            0 => body[index],
            copy => first + (copy - 1) * body.len() + index,
        };
        for _ in 1..COPIES {
            body.iter().for_each(|&id| nodes.push(nodes[id].clone()));
        }
        for (copy, index) in
            (0..COPIES).flat_map(|copy| (0..body.len()).map(move |index| (copy, index)))
        {
            nodes[place(copy, index)].retarget(|to| match body.binary_search(&to) {
                Ok(index) => place(copy + usize::from(to == header), index),
                Err(_) => to,
            });
        }
    }
    if nodes.len() == count { nodes } else { shape::order(nodes, false) }
}

fn is_short(nodes: &[Node], body: &[NodeId]) -> bool {
    let (mut operations, mut accesses, mut branches) = (0, 0, 0);
    for node in body.iter().map(|&id| &nodes[id]) {
        let Some(body) = node.body() else { return false };
        branches += node.successors().count().saturating_sub(1);
        for (_, inst) in
            body.insts().filter(|(_, inst)| inst.result().and_then(|dst| body.known(dst)).is_none())
        {
            match inst {
                Inst::Load { address, .. } | Inst::Store { address, .. } => {
                    accesses += usize::from(body.known(address).is_none())
                }
                _ => operations += usize::from(inst.stack().is_none()),
            }
        }
    }
    (1..=MAX_ACCESSES).contains(&accesses)
        && operations <= MAX_OPERATIONS
        && branches <= MAX_BRANCHES
}

fn is_long_running(nodes: &[Node], shape: &Shape, header: NodeId) -> bool {
    shape.loops[header].iter().map(|&id| &nodes[id]).all(|node| {
        let Some(((_, otherwise), body)) = node.otherwise.zip(node.body()) else { return true };
        let (runs, taken) = (u64::from(body.runs), u64::from(body.taken));
        let leaves = match node.successors().all(|to| shape.contains(header, to)) {
            true => 0,
            false if shape.contains(header, otherwise) => taken,
            false => runs.saturating_sub(taken),
        };
        leaves * MIN_ROUNDS < runs
    })
}
