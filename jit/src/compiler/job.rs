//! All that the compiler reads, taken from a guest at one moment.

use std::ops::Range;
use std::sync::Arc;

use bootlace_runtime::ir::{Pc, Target};
use bootlace_runtime::{Guest, Layout, Stack};

use super::region::alias::Plan;
use super::region::{self, Node, Request, Way};

/// The addresses that decoded code was read from, as disjoint ranges in order. Clones share them.
#[derive(Clone, Debug, Default)]
pub struct CodeRanges(Arc<Vec<Range<u64>>>);

impl CodeRanges {
    pub fn of(guest: &Guest) -> Self {
        let mut ranges = Self::default();
        ranges.extend(guest.code.ranges());
        ranges
    }

    pub fn extend(&mut self, more: impl IntoIterator<Item = Range<u64>>) {
        let ranges = Arc::make_mut(&mut self.0);
        ranges.extend(more.into_iter().filter(|range| !range.is_empty()));
        // This sort is quick on a list that is mostly in order.
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let joins = next.start <= kept.end;
            kept.end = kept.end.max(if joins { next.end } else { 0 });
            joins
        });
    }

    /// The widest range around `addresses` that holds no code, or `None` if they hold some.
    pub fn gap_around(&self, addresses: Range<u64>) -> Option<Range<u64>> {
        let above = self.0.partition_point(|range| range.end <= addresses.start);
        let start = self.0[..above].last().map_or(0, |range| range.end);
        let end = self.0.get(above).map_or(u64::MAX, |range| range.start);
        (addresses.end <= end).then_some(start..end)
    }
}

/// A region with its profile, and the shape of the machine that it is to run on.
pub struct Job {
    pub request: Request,
    pub nodes: Vec<Node>,
    pub plan: Plan,
    pub layout: Layout,
    pub stacks: Vec<Stack>,
    pub code: CodeRanges,
    /// The keys of the computed targets that the region follows, with the addresses that they name.
    pub keys: Vec<(u64, Pc)>,
}

impl Job {
    /// Finds a region, which may decode more of the guest. `code` is asked after that. Gives `None`
    /// if the region's accesses cannot be planned.
    pub fn new(
        guest: &mut Guest,
        request: Request,
        code: impl FnOnce(&mut Guest) -> CodeRanges,
    ) -> Option<Self> {
        let (nodes, plan) = region::build(guest, &request)?;
        let mut keys: Vec<u64> = nodes.iter().flat_map(followed_keys).collect();
        keys.sort_unstable();
        keys.dedup();
        let resolve = |key| Some((key, guest.frontend.resolve(key).ok()?));
        Some(Self {
            request,
            nodes,
            plan,
            keys: keys.into_iter().filter_map(resolve).collect(),
            layout: guest.state.layout().clone(),
            stacks: guest.state.stacks().to_vec(),
            code: code(guest),
        })
    }
}

fn followed_keys(node: &Node) -> Vec<u64> {
    let Some(body) = node.body() else { return Vec::new() };
    match (body.block.terminator.target(), &node.way) {
        (Some(Target::Computed(_)), Way::Switch(cases, _)) => {
            cases.iter().map(|case| case.0).collect()
        }
        (Some(Target::Computed(key)), _) => body.known(key).into_iter().collect(),
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_reaches_from_one_piece_of_code_to_the_next() {
        let mut code = CodeRanges::default();
        code.extend([30..40, 10..15, 12..20, 25..25]);
        assert_eq!(code.gap_around(20..30), Some(20..30));
        assert_eq!(code.gap_around(0..1), Some(0..10));
        assert_eq!(code.gap_around(45..46), Some(40..u64::MAX));
        assert_eq!([19..21, 29..31, 0..99].map(|range| code.gap_around(range)), [None, None, None]);
    }
}
