//! A region: the guest code that becomes one native function, with its callees inlined.
//!
//! A node is a block in one inlining context. The context only decides what is copied: every
//! stack operation, return addresses included, keeps its meaning, so a node is correct however
//! control reaches it.

pub mod alias;
mod discover;
pub mod epochs;
pub mod facts;
pub mod inline;
pub mod liveness;
pub mod outline;
mod rotate;
pub mod shape;

use std::sync::Arc;

use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Block, Inst, Pc, StackId, Temp};
use bootlace_runtime::{Arrival, Guest};
use serde::{Deserialize, Serialize};

use crate::compiler::abi::Callee;
use crate::compiler::compiled::StoredPc;
use crate::compiler::exit::Reason;
use alias::{Hazards, Plan};
pub use discover::keeps_changing;
use facts::Facts;

/// The position of a node in reverse postorder. The root is 0.
pub type NodeId = usize;

/// What to compile, and how boldly.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Request {
    #[serde(with = "StoredPc")]
    pub root: Pc,
    /// Compile only the loop that starts at the root.
    pub loop_only: bool,
    /// The call stack will not be empty on entry.
    pub has_caller: bool,
    /// Follow code that has never run.
    pub eager: bool,
    /// Make code quickly, which counts its work so that it can be replaced if it proves hot.
    pub baseline: bool,
    /// Count fuel.
    pub metered: bool,
    /// Return past callers where the guest does, and expect callees to.
    pub unwinds: bool,
    /// Verify each pass, and test at run time what the optimiser has proven.
    pub checked: bool,
    /// Check stack depth on each path, because one check for all has kept failing.
    pub exact_depths: bool,
    /// Look up each computed store in the code map, because new code has kept appearing.
    pub wary_of_code: bool,
    /// Let each access reach what it has reached for any caller and the variables next to
    /// that, because windows have kept failing.
    pub wide_windows: bool,
    /// Let each computed call look up the targets that are not known, because new ones keep coming.
    pub open_calls: bool,
    /// How many levels of a recursive root are inlined into it.
    pub unroll: u32,
    /// The [`Node::extent`] that it may have in all, if not the usual one.
    pub max_extent: Option<usize>,
    /// How often the root has run in each nanosecond of interpreting, lately.
    pub rate: f32,
    /// Whether a run of the region does less than it costs to enter it from the interpreter.
    pub is_brief: bool,
    /// Whether the compiler has already changed this request once.
    pub revised: bool,
}

impl Request {
    /// Whether native callers may use the region.
    pub fn is_function(&self) -> bool {
        self.has_caller && !self.loop_only
    }
}

/// A block with what constant propagation has learnt about it.
#[derive(Clone, Debug)]
pub struct Body {
    pub id: BlockId,
    pub block: Arc<Block>,
    /// The value of each temporary that is constant here.
    pub known: Vec<Option<u64>>,
    /// The return addresses of the innermost inlined calls, innermost first.
    pub callers: Vec<u32>,
    /// How often the interpreter had run it and had taken its branch, for all callers.
    pub runs: u32,
    pub taken: u32,
}

impl Body {
    /// The deepest constant `Pick` that is treated as a `Peek`.
    const MAX_PICK: u64 = 47;

    pub fn known(&self, temp: Temp) -> Option<u64> {
        self.known.get(temp.index()).copied().flatten()
    }

    /// An instruction, with a `Pick` of constant depth turned into a `Peek`.
    pub fn inst(&self, step: usize) -> Inst {
        match self.block.insts[step] {
            inst @ Inst::Pick { stack, dst, depth } => match self.known(depth) {
                Some(depth @ ..=Self::MAX_PICK) => Inst::Peek { stack, dst, depth: depth as u8 },
                _ => inst,
            },
            inst => inst,
        }
    }

    pub fn insts(&self) -> impl Iterator<Item = (usize, Inst)> + '_ {
        (0..self.block.insts.len()).map(|step| (step, self.inst(step)))
    }
}

#[derive(Clone, Debug)]
pub enum Kind {
    Block(Body),
    /// A native call. A function's return address has been pushed, and is popped on the way out.
    Call(Callee),
    /// The interpreter takes over at an address.
    Exit(Pc, Arrival, Reason),
}

/// Where a node's terminator leads, unless it is a branch that is not taken.
#[derive(Clone, Debug)]
pub enum Way {
    Goto(NodeId),
    /// By the computed key or the return address. Any other value leaves, unless there is a node that
    /// calls [`Callee::Computed`].
    Switch(Vec<(u64, NodeId)>, Option<NodeId>),
    /// To the region's caller.
    Return,
    /// The interpreter runs the terminator.
    Leave(Reason),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    /// The constants that hold on entry.
    pub facts: Facts,
    /// The test of a branch that can go either way, and where it goes if that is 0.
    pub otherwise: Option<(Temp, NodeId)>,
    pub way: Way,
    /// How the terminator moves the call stack's top on its way to a successor.
    pub call_depth: i32,
}

impl Node {
    pub fn body(&self) -> Option<&Body> {
        match &self.kind {
            Kind::Block(body) => Some(body),
            _ => None,
        }
    }

    /// Its share of the optimiser's work: 1 for a short block.
    pub fn extent(&self) -> usize {
        1 + self.body().map_or(0, |body| body.block.insts.len() / 12)
    }

    /// The address of the node, and how the interpreter would have come to it. A computed call has
    /// none until it runs, and a service is in the middle of a block.
    pub fn address(&self) -> Option<(Pc, Arrival)> {
        Some(match &self.kind {
            Kind::Block(body) => (body.block.start, Arrival::Forward),
            Kind::Call(Callee::Function(callee)) => (*callee, Arrival::Call),
            Kind::Call(Callee::Computed | Callee::Service { .. }) => return None,
            Kind::Exit(pc, arrival, _) => (*pc, *arrival),
        })
    }

    /// One entry for each edge.
    pub fn successors(&self) -> impl Iterator<Item = NodeId> + '_ {
        let (single, cases) = match &self.way {
            Way::Goto(to) => (Some(*to), &[][..]),
            Way::Switch(cases, other) => (*other, &cases[..]),
            Way::Return | Way::Leave(_) => (None, &[][..]),
        };
        let otherwise = self.otherwise.map(|(_, to)| to);
        cases.iter().map(|case| case.1).chain(single).chain(otherwise)
    }

    fn retarget(&mut self, new: impl Fn(NodeId) -> NodeId) {
        self.otherwise.iter_mut().for_each(|(_, to)| *to = new(*to));
        match &mut self.way {
            Way::Goto(to) => *to = new(*to),
            Way::Switch(cases, other) => {
                cases.iter_mut().map(|case| &mut case.1).chain(other).for_each(|to| *to = new(*to));
            }
            Way::Return | Way::Leave(_) => {}
        }
    }
}

/// Each stack of the guest.
pub fn stacks(guest: &Guest) -> impl Iterator<Item = StackId> + use<> {
    (0..guest.state.stacks().len() as u8).map(StackId)
}

/// Finds a region's nodes and plans its memory accesses.
///
/// Each depends on the other: constants pass only through addresses that no computed access can
/// reach. So the search repeats with what the plan has ruled out, and gives up if that never ends.
pub fn build(guest: &mut Guest, request: &Request) -> Option<(Vec<Node>, Plan)> {
    const MAX_ROUNDS: usize = 8;
    let mut hazards = Hazards::default();
    for _ in 0..MAX_ROUNDS {
        let nodes = shape::order(discover::nodes(guest, request, &hazards), request.loop_only);
        let nodes = if request.baseline { nodes } else { rotate::rotate(nodes) };
        if let Some(plan) = alias::plan(guest, request, &nodes, &mut hazards) {
            return Some((nodes, plan));
        }
    }
    None
}
