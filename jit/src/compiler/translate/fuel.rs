//! Charges fuel exactly, at the cost of one check for each loop round or call.
//!
//! Invariant: a check shows that the longest path to the next check is paid for. Between checks the
//! count of blocks is a constant of each path, which exits subtract. When a check fails, the
//! interpreter runs the few blocks that are left.
//!
//! Paths that meet must agree on that constant. Each pays there for the likeliest way to the next
//! check too, so a round of a loop seldom subtracts more than once.

use bootlace_runtime::ir::{BinOp, Width};

use super::Translator;
use super::exits::Point;
use super::path::Path;
use crate::compiler::exit::Reason;
use crate::compiler::region::Node;
use crate::compiler::region::shape::Shape;
use crate::compiler::ssa::Value;

/// For each node, the most blocks that can run from it up to a loop header or a call.
pub fn ahead(nodes: &[Node], shape: &Shape) -> Vec<u64> {
    let mut ahead = vec![0; nodes.len()];
    for (id, node) in nodes.iter().enumerate().rev().filter(|(_, node)| node.body().is_some()) {
        let unchecked = node.successors().filter(|&next| !shape.is_header(next));
        ahead[id] = 1 + unchecked.map(|next| ahead[next]).max().unwrap_or(0);
    }
    ahead
}

/// For each node, the blocks on the likeliest path from it up to a loop header or a call.
pub fn likely(nodes: &[Node], shape: &Shape) -> Vec<i64> {
    let mut likely = vec![0; nodes.len()];
    for (id, node) in nodes.iter().enumerate().rev() {
        let Some(body) = node.body() else { continue };
        let is_taken = body.taken >= body.runs / 2;
        let other = node.otherwise.filter(|_| !is_taken).map(|(_, next)| next);
        let next = other.or(node.successors().next()).filter(|&next| !shape.is_header(next));
        likely[id] = 1 + next.map_or(0, |next| likely[next]);
    }
    likely
}

impl Translator<'_> {
    pub(super) fn check_fuel(&mut self, path: &mut Path, blocks: u64, point: Point<'_>) {
        if self.request.metered && blocks > 0 {
            let needed = self.f.constant(blocks.saturating_add_signed(path.unpaid));
            let enough = self.f.bin(BinOp::LeU, Width::W64, needed, path.fuel);
            self.guard(path, enough, point, Reason::Fuel);
        }
    }

    /// The fuel of a path with all but `unpaid` of its blocks paid for. Nothing, without a meter.
    pub(super) fn fuel(&mut self, path: &Path, unpaid: i64) -> Option<Value> {
        let due = (path.unpaid - unpaid) as u64;
        self.request.metered.then(|| self.f.bin_constant(BinOp::Sub, Width::W64, path.fuel, due))
    }
}
