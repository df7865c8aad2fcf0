//! Makes baseline code count its work, at its entry and in each round of a loop.

use super::Translator;
use super::exits::Point;
use super::path::Path;
use crate::compiler::exit::Reason;
use crate::compiler::region::outline::weight;
use crate::compiler::region::{Kind, NodeId};
use crate::compiler::ssa::Effect;
use crate::cost;

impl Translator<'_> {
    /// Counts the weight that the profile expects to run from the entry or a loop's header `id`,
    /// outside any inner loop.
    pub(super) fn count_work(&mut self, path: &Path, id: NodeId, point: Point<'_>) {
        if !self.request.baseline {
            return;
        }
        let (nodes, shape) = (self.nodes, self.shape);
        let runs = nodes[id].body().map_or(1, |body| body.runs.max(1)) as f32;
        let work = |other: NodeId| match &nodes[other].kind {
            _ if shape.nesting[other] != shape.nesting[id] => 0.0,
            Kind::Block(body) => {
                weight(&body.block) as f32 * (body.runs.max(1) as f32 / runs).min(1.0)
            }
            Kind::Call(_) => cost::CALL_WEIGHT as f32,
            Kind::Exit(..) => 0.0,
        };
        let work: f32 = match shape.is_header(id) {
            true => shape.loops[id].iter().copied().map(work).sum(),
            false => (0..nodes.len()).map(work).sum(),
        };
        // After a sample, the counter must let the region do at least one round.
        let most = cost::sample_period(self.request.checked) / 2;
        let (work, exit) = ((work as u32).clamp(1, most), self.exit(path, point, Reason::Sample));
        self.emit(path, Effect::Count { work, is_root: id == 0, exit });
    }
}
