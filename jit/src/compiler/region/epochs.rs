//! Gives each stack's top a constant distance from a base, wherever paths agree on it.
//!
//! An *epoch* is the set of nodes that share a base. One starts at the root, where paths of
//! different depths meet, after a native call and at `SetDepth`. Its start dominates it, so one
//! check there covers every push and pop in it:
//!
//! ```text
//! loop: pop; pop; push; push; branch loop    ; one epoch that reaches -2..0: no check in the loop
//! ```

use std::ops::Range;

use bootlace_runtime::ir::{Inst, StackId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::Shape;
use super::{Kind, Node, NodeId};

/// Where an epoch starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Epoch {
    Entry,
    Merge(NodeId),
    /// After a step of a node. A native call is step 0.
    After(NodeId, usize),
}

/// The top of a stack, in cells from the base of an epoch.
pub type Top = (Epoch, i32);

/// The epochs of one stack.
pub struct Epochs {
    /// The top on entry to each node.
    pub before: Vec<Top>,
    /// The top on the edges out of each node.
    pub after: Vec<Top>,
    /// The cells, from the base, that each epoch needs to exist.
    reach: FxHashMap<Epoch, Range<i32>>,
    /// The epochs that earlier checks cover.
    covered: FxHashSet<Epoch>,
    /// The lowest cell, from the base, that each epoch writes.
    written: FxHashMap<Epoch, i32>,
    /// Whether the region can change cells that were on the stack when it was entered.
    pub alters_older_cells: bool,
}

/// How an instruction moves its stack's top, and the lowest position from the top that it reaches.
pub fn motion(inst: &Inst) -> (i32, i32) {
    match *inst {
        Inst::Push { .. } => (1, 0),
        Inst::Pop { .. } => (-1, -1),
        Inst::Peek { depth, .. } | Inst::Poke { depth, .. } => (0, -1 - i32::from(depth)),
        Inst::Adjust { cells, .. } => (cells.into(), i32::from(cells.min(0))),
        _ => (0, 0),
    }
}

impl Epochs {
    /// With `exact`, every arm of a branch starts an epoch.
    pub fn new(nodes: &[Node], shape: &Shape, stack: StackId, exact: bool) -> Self {
        let forks = |id: NodeId| nodes[id].successors().nth(1).is_some();
        let mut restarts: Vec<bool> = shape
            .predecessors
            .iter()
            .map(|from| exact && from.iter().any(|&id| forks(id)))
            .collect();
        loop {
            let mut epochs = Self::assume(nodes, shape, stack, &restarts);
            // Only headers can still disagree.
            let uneven = |&id: &NodeId| {
                !restarts[id]
                    && epochs.before[id].0 != Epoch::Merge(id)
                    && shape.predecessors[id]
                        .iter()
                        .any(|&from| epochs.after[from] != epochs.before[id])
            };
            let uneven: Vec<NodeId> = (0..nodes.len()).filter(uneven).collect();
            if uneven.is_empty() {
                epochs.share_checks(shape, &restarts);
                return epochs;
            }
            uneven.into_iter().for_each(|id| restarts[id] = true);
        }
    }

    /// One pass, assuming that loops are balanced unless they are in `restarts`.
    fn assume(nodes: &[Node], shape: &Shape, stack: StackId, restarts: &[bool]) -> Self {
        let mut epochs = Self {
            before: Vec::new(),
            after: Vec::new(),
            reach: FxHashMap::default(),
            covered: FxHashSet::default(),
            written: FxHashMap::default(),
            alters_older_cells: false,
        };
        for (id, node) in nodes.iter().enumerate() {
            let mut incoming = shape.predecessors[id]
                .iter()
                .filter(|&&from| from < id)
                .map(|&from| epochs.after[from]);
            let first = incoming.next().unwrap_or((Epoch::Entry, 0));
            let even = !restarts[id] && incoming.all(|top| top == first);
            let mut top = if even { first } else { (Epoch::Merge(id), 0) };
            epochs.before.push(top);
            for (step, inst) in node.body().into_iter().flat_map(|body| body.insts()) {
                if inst.stack() != Some(stack) {
                    continue;
                }
                let (cells, lowest) = motion(&inst);
                let writes = matches!(inst, Inst::Push { .. } | Inst::Poke { .. });
                epochs.step(&mut top, cells, lowest, writes);
                if matches!(inst, Inst::SetDepth { .. }) {
                    top = (Epoch::After(id, step), 0);
                }
            }
            if stack == StackId::CALLS {
                epochs.step(&mut top, node.call_depth, node.call_depth.min(0), node.call_depth > 0);
            } else if matches!(node.kind, Kind::Call(_)) {
                top = (Epoch::After(id, 0), 0);
            }
            epochs.after.push(top);
        }
        epochs
    }

    /// Where paths of different depths meet outside a loop header, lets the checks of those paths
    /// cover what follows too.
    fn share_checks(&mut self, shape: &Shape, restarts: &[bool]) {
        for id in (0..self.before.len()).rev() {
            if self.before[id].0 != Epoch::Merge(id) || restarts[id] || shape.is_header(id) {
                continue;
            }
            self.covered.insert(Epoch::Merge(id));
            let needed = self.reach(Epoch::Merge(id));
            for (epoch, offset) in shape.predecessors[id].iter().map(|&from| self.after[from]) {
                let reach = self.reach.entry(epoch).or_insert(0..0);
                *reach = reach.start.min(offset + needed.start)..reach.end.max(offset + needed.end);
            }
        }
    }

    /// The cells, from the base, that must be checked where an epoch starts.
    pub fn unchecked(&self, epoch: Epoch) -> Range<i32> {
        if self.covered.contains(&epoch) { 0..0 } else { self.reach(epoch) }
    }

    fn step(&mut self, (epoch, offset): &mut Top, cells: i32, lowest: i32, writes: bool) {
        if (cells, lowest) == (0, 0) {
            return;
        }
        self.alters_older_cells |= writes && (*epoch != Epoch::Entry || *offset + lowest < 0);
        if writes {
            let written = self.written.entry(*epoch).or_insert(i32::MAX);
            *written = (*written).min(*offset + lowest);
        }
        let reach = self.reach.entry(*epoch).or_insert(0..0);
        *reach = reach.start.min(*offset + lowest)..reach.end.max(*offset + cells);
        *offset += cells;
    }

    /// Whether the region changes no cell that it has found on the stack, under the one at a top.
    pub fn spares_cells_under(&self, (epoch, cells): Top, shape: &Shape) -> bool {
        // An epoch in a loop may have had another base before.
        let has_one_base = match epoch {
            Epoch::Entry => true,
            Epoch::Merge(id) | Epoch::After(id, _) => shape.nesting[id] == 0,
        };
        self.written.iter().all(|(&other, &lowest)| {
            (other == Epoch::Entry && lowest >= 0)
                || (other == epoch && has_one_base && lowest >= cells - 1)
        })
    }

    /// The cells, from the base, that an epoch's check shows to exist.
    pub fn reach(&self, epoch: Epoch) -> Range<i32> {
        self.reach.get(&epoch).cloned().unwrap_or(0..0)
    }
}
