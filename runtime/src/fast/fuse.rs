//! A backward pass that finds the last use of each value, and fuses nodes with their users.
//!
//! A node is fused only if nothing later needs its result, so that it then disappears:
//!
//! ```text
//! v2 = lts v0 v1;  v3 = sub 0 v2;  guard v3 == 0      =>      guard !(v0 < v1)
//! v1 = add v0 8;   v2 = load v1                       =>      v2 = load v0 + 8
//! ```

use super::exit::Destination;
use super::graph::{Address, Graph, Kind, Value};
use super::place::Window;
use crate::ir::{BinOp, Width};

pub fn fuse(graph: &mut Graph, windows: &[Window]) {
    for at in (1..graph.next().0).rev().map(Value) {
        let node = &graph[at];
        match node.exit {
            Some(exit) => use_pending(graph, exit, at),
            None if graph.is_unused(at) && !matches!(node.kind, Kind::Write(_)) => continue,
            None => {}
        }
        match graph[at].kind {
            Kind::Guard { op, when } => fuse_guard(graph, at, op, when),
            Kind::Load(address) => {
                graph[at].kind = Kind::Load(fuse_address(graph, at, address, windows));
            }
            Kind::Store(address) => {
                graph[at].kind = Kind::Store(fuse_address(graph, at, address, windows));
            }
            _ => {}
        }
        graph[at].args.into_iter().for_each(|arg| graph.note_use(arg, at));
    }
}

impl Graph {
    #[inline]
    pub fn is_unused(&self, value: Value) -> bool {
        self[value].last_use == Value::ZERO
    }

    #[inline]
    fn note_use(&mut self, value: Value, at: Value) {
        self[value].last_use = self[value].last_use.max(at);
    }
}

/// An exit to a step can add a constant itself, which frees the sum to be fused with an access.
fn use_pending(graph: &mut Graph, exit: u16, at: Value) {
    let exit = &graph.exits[usize::from(exit)];
    let can_add = matches!(exit.to, Destination::Step(_));
    for index in exit.transfers() {
        let mut pending = graph.pending[index];
        if can_add
            && graph.is_unused(pending.value)
            && let Some(sum) = graph.sum(pending.value, pending.to.width)
        {
            (pending.value, pending.plus) = sum;
            graph.pending[index] = pending;
        }
        graph.note_use(pending.value, at);
    }
}

fn fuse_address(graph: &mut Graph, at: Value, address: Address, windows: &[Window]) -> Address {
    let sum = graph[at].args[0];
    let width = graph[sum].width;
    if width >= Width::W32
        && graph.is_unused(sum)
        && let Some((term, plus)) = graph.sum(sum, width)
        && let Ok(plus) = i32::try_from(width.signed(plus))
        && plus.checked_sub(windows[usize::from(address.window)].first as i32).is_some()
    {
        graph[at].args[0] = term;
        return Address { plus, ..address };
    }
    address
}

/// Leaves the guard with `Eq`, `LtU`, `LtS` or `And`.
fn fuse_guard(graph: &mut Graph, at: Value, mut op: BinOp, mut when: bool) {
    use BinOp::*;
    let (mut width, [mut a, mut b, _]) = (graph[at].width, graph[at].args);
    loop {
        (op, a, b, when) = match op {
            Ne | Sub | Xor if a == Value::ZERO => (Eq, b, a, !when),
            Ne | Sub | Xor => (Eq, a, b, !when),
            LeU => (LtU, b, a, !when),
            LeS => (LtS, b, a, !when),
            DivU => (LtU, a, b, !when),
            _ => (op, a, b, when),
        };
        let test = graph[a];
        if op != Eq || b != Value::ZERO || test.width > width || !graph.is_unused(a) {
            break;
        }
        match test.kind {
            Kind::Bin(inner) if inner.compares() || matches!(inner, Sub | Xor | And | DivU) => {
                (op, a, b) = (inner, test.args[0], test.args[1]);
            }
            Kind::Bin(Add) if let Some(plus) = graph.known(test.args[1]) => {
                (op, a) = (Ne, test.args[0]);
                b = graph.constant(plus.wrapping_neg() & test.width.mask());
            }
            _ => break,
        }
        (width, when) = (test.width, !when);
    }
    if op != LtS {
        width = width.min(graph[a].width.max(graph[b].width));
    }
    let node = &mut graph[at];
    (node.kind, node.width, node.args) = (Kind::Guard { op, when }, width, [a, b, Value::ZERO]);
}
