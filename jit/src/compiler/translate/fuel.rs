//! Charges fuel exactly, at the cost of one check for each loop round or call.
//!
//! Invariant: a check shows that the longest path to the next check is paid for. Between checks the
//! count of blocks is a constant of each path, which exits subtract. When a check fails, the
//! interpreter runs the few blocks that are left.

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

impl Translator<'_> {
    pub(super) fn check_fuel(&mut self, path: &mut Path, blocks: u64, point: Point<'_>) {
        if self.request.metered && blocks > 0 {
            let needed = self.f.constant(path.unpaid + blocks);
            let enough = self.f.bin(BinOp::LeU, Width::W64, needed, path.fuel);
            self.guard(path, enough, point, Reason::Fuel);
        }
    }

    /// The fuel of a path with all but `unpaid` of its blocks paid for. Nothing, without a meter.
    pub(super) fn fuel(&mut self, path: &Path, unpaid: u64) -> Option<Value> {
        self.request
            .metered
            .then(|| self.f.bin_constant(BinOp::Sub, Width::W64, path.fuel, path.unpaid - unpaid))
    }
}
