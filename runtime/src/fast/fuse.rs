//! A backward pass that finds the last use of each value, and fuses nodes with their users.
//!
//! A node is fused only if nothing later needs its result, so that it then disappears:
//!
//! ```text
//! v2 = lts v0 v1;  v3 = sub 0 v2;  guard v3 == 0      =>      guard !(v0 < v1)
//! v1 = shl v0 3;   v2 = add v1 80;  v3 = load v2      =>      v3 = load 8 * v0 + 80
//! ```

use super::exit::Destination;
use super::graph::{Address, Graph, Kind, Node, Value};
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
            Kind::Bin(BinOp::Sub) => fuse_mask(graph, at),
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

/// An exit to a step can shift and add for itself, which frees those nodes to be fused with an access.
fn use_pending(graph: &mut Graph, exit: u16, at: Value) {
    let exit = &graph.exits[usize::from(exit)];
    let can_compute = matches!(exit.to, Destination::Step(_));
    for index in exit.transfers() {
        let mut pending = graph.pending[index];
        if can_compute && graph.is_unused(pending.value) {
            let width = pending.to.width;
            (pending.value, pending.plus) =
                graph.sum(pending.value, width).unwrap_or((pending.value, 0));
            if graph.is_unused(pending.value)
                && let Some(shift) = graph.shift(pending.value, width)
            {
                (pending.value, pending.shift) = shift;
            }
            graph.pending[index] = pending;
        }
        graph.note_use(pending.value, at);
    }
}

fn fuse_address(graph: &mut Graph, at: Value, mut address: Address, windows: &[Window]) -> Address {
    let (mut value, window) = (graph[at].args[0], &windows[usize::from(address.window)]);
    let width = graph[value].width;
    if width < Width::W32 {
        return address;
    }
    if graph.is_unused(value)
        && let Some((term, plus)) = graph.sum(value, width)
        && let Ok(plus) = i32::try_from(width.signed(plus))
        && plus.checked_sub(window.first as i32).is_some()
    {
        (value, address.plus) = (term, plus);
    }
    if graph.is_unused(value)
        && let Some((index, count)) = graph.shift(value, width)
        && (u32::from(count), window.shift) == (graph[at].width.shift(), 0)
    {
        (value, address.scaled) = (index, true);
    }
    graph[at].args[0] = value;
    address
}

/// Fuses a subtraction from zero with the comparison that it negates.
fn fuse_mask(graph: &mut Graph, at: Value) {
    use BinOp::*;
    if let Some((Value::ZERO, bit)) = graph.parts(at, Sub, Width::W64)
        && graph.is_unused(bit)
        && let Node { kind: Kind::Bin(op @ (Eq | Ne | LtU | LtS)), width: Width::W64, args, .. } =
            graph[bit]
    {
        (graph[at].kind, graph[at].args) = (Kind::Mask(op), args);
    }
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
