//! Turns a region's nodes into SSA, in one pass in reverse postorder.
//!
//! Invariant: at every point, memory and the [`Path`] together are exactly the state that the
//! interpreter would have. So any point can be an exit, and what is held in registers is only a
//! matter of speed:
//!
//! ```text
//! push 1; load [9000]; add; store [9000]   =>   v2 = add v1, 1    ; [9000] is v2, not yet written
//! ```

mod calls;
mod cells;
mod choice;
mod counter;
mod exits;
mod forward;
mod fuel;
mod guards;
mod loops;
mod memory;
mod merge;
mod path;
mod stacks;
mod step;
mod windows;
mod wrap;

use std::ops::Range;

use bootlace_runtime::ir::{StackId, Target, Temp, Terminator};
use rustc_hash::FxHashMap;

use crate::compiler::Job;
use crate::compiler::exit::Reason;
use crate::compiler::region::alias::Plan;
use crate::compiler::region::epochs::{Epoch, Epochs};
use crate::compiler::region::liveness::{Liveness, Place};
use crate::compiler::region::shape::Shape;
use crate::compiler::region::{Body, Kind, Node, NodeId, Request, Way};
use crate::compiler::ssa::{BlockId, End, Function, Value};
use choice::Fork;
use exits::Point;
use loops::Header;
use path::Path;

/// A region in SSA form.
pub struct Translation {
    pub function: Function,
    /// The offsets that it writes without asking whether they hold code.
    pub free_of_code: Vec<Range<usize>>,
    /// Whether its exits say where its caller waits, and leave the older calls as they were.
    pub spares_callers: bool,
    /// Whether it can return to the entry that it takes to be on the call stack.
    pub returns: bool,
}

struct Translator<'a> {
    job: &'a Job,
    request: &'a Request,
    nodes: &'a [Node],
    plan: &'a Plan,
    shape: &'a Shape,
    liveness: Liveness,
    /// By stack.
    epochs: Vec<Epochs>,
    /// The stacks whose tops the region keeps in registers.
    moving: Vec<StackId>,
    /// For each node, the most blocks that can run from it before fuel is checked again.
    fuel_ahead: Vec<u64>,
    /// The same, on the likeliest path.
    fuel_likely: Vec<i64>,
    f: Function,
    /// The top of the call stack on entry.
    entry_calls: Value,
    /// The value of each temporary of the node in hand.
    temps: Vec<Value>,
    /// The edges into each node that is still to come.
    incoming: Vec<Vec<Path>>,
    headers: FxHashMap<NodeId, Header>,
    /// The branch that each arm comes from.
    forks: FxHashMap<u32, Fork>,
    /// The pure values that the fast path computes anyway.
    computed: Vec<bool>,
    free_of_code: Vec<Range<usize>>,
    returns: bool,
}

/// The node has ended in an exit before its terminator.
struct Left;

pub fn translate(job: &Job) -> Translation {
    let (request, nodes, plan) = (&job.request, &job.nodes[..], &job.plan);
    let stacks = || (0..job.stacks.len() as u8).map(StackId);
    let shape = Shape::new(nodes);
    let epochs =
        |stack| Epochs::new(nodes, &shape, stack, request.exact_depths && stack != StackId::CALLS);
    let insts = || nodes.iter().filter_map(Node::body).flat_map(|body| &body.block.insts);
    let moves = |&stack: &StackId| {
        stack <= StackId::DATA || insts().any(|inst| inst.stack() == Some(stack))
    };
    let mut f = Function::new(request.checked);
    let zero = f.constant(0);
    let mut translator = Translator {
        job,
        request,
        nodes,
        plan,
        shape: &shape,
        liveness: Liveness::new(nodes, &shape, plan),
        epochs: stacks().map(epochs).collect(),
        moving: stacks().filter(moves).collect(),
        fuel_ahead: fuel::ahead(nodes, &shape),
        fuel_likely: fuel::likely(nodes, &shape),
        f,
        entry_calls: zero,
        temps: vec![zero; Temp::COUNT],
        incoming: vec![Vec::new(); nodes.len()],
        headers: FxHashMap::default(),
        forks: FxHashMap::default(),
        computed: Vec::new(),
        free_of_code: Vec::new(),
        returns: false,
    };
    let entry = translator.entry();
    translator.incoming[0].push(entry);
    (0..nodes.len()).for_each(|id| translator.node(id));
    let spares_callers = translator.spares_callers();
    let Translator { f: function, free_of_code, returns, .. } = translator;
    Translation { function, free_of_code, spares_callers, returns }
}

impl Translator<'_> {
    fn node(&mut self, id: NodeId) {
        let node = &self.nodes[id];
        let Some(mut path) = self.merge(id) else { return };
        if self.shape.is_header(id) {
            self.enter_loop(&mut path, id);
        }
        let start = Point::before(node);
        for stack in self.moving.clone() {
            if self.epochs[stack.index()].before[id].0 == Epoch::Merge(id) {
                let top = self.top(&path, stack);
                self.start_epoch(&mut path, stack, Epoch::Merge(id), top, start);
            }
        }
        if id == 0 || self.shape.is_header(id) {
            self.count_work(&path, id, start);
            self.check_fuel(&mut path, self.fuel_ahead[id], start);
        }
        match &node.kind {
            Kind::Block(body) => {
                path.unpaid += 1;
                if body
                    .insts()
                    .try_for_each(|(step, inst)| self.step(&mut path, id, body, step, inst))
                    .is_ok()
                {
                    self.terminator(path, id, body);
                }
            }
            Kind::Call(callee) => self.call(path, id, *callee),
            Kind::Exit(..) => unreachable!("edges into an exit end where they start"),
        }
    }

    fn terminator(&mut self, mut path: Path, id: NodeId, body: &Body) {
        let node = &self.nodes[id];
        if let Some((test, otherwise)) = node.otherwise {
            let test = self.f.test(self.temps[test.index()]);
            match self.f.as_constant(test) {
                Some(0) => return self.edge(path, id, otherwise),
                Some(_) => {}
                None => {
                    let other = self.fork(&mut path, test, id, body);
                    self.edge(other, id, otherwise);
                }
            }
        }
        let end = Point::Step(body, body.block.insts.len());
        match &node.way {
            Way::Goto(to) => self.follow(path, id, body, *to),
            Way::Switch(cases, other) => {
                let key = match body.block.terminator.target() {
                    Some(Target::Computed(key)) => self.temps[key.index()],
                    _ => self.read(&mut path, Place::Slot(StackId::CALLS, -1)),
                };
                if !cases.is_empty() {
                    let arms: Vec<(u64, BlockId)> =
                        cases.iter().map(|case| (case.0, self.f.new_block(false))).collect();
                    let default = self.f.new_block(other.is_none());
                    self.end(&path, End::Switch(key, arms.clone(), default));
                    for (&(_, to), (_, block)) in cases.iter().zip(arms) {
                        self.follow(Path { block, ..path.clone() }, id, body, to);
                    }
                    path.block = default;
                }
                let Some(call) = *other else {
                    self.leave(&path, end, Reason::Target);
                    return;
                };
                self.look_up(&mut path, key, end);
                self.follow(path, id, body, call);
            }
            Way::Return => self.return_to_caller(path, id, end),
            Way::Leave(reason) => _ = self.leave(&path, end, *reason),
        }
    }

    /// Does what a terminator does to the call stack, and goes on.
    fn follow(&mut self, mut path: Path, id: NodeId, body: &Body, to: NodeId) {
        match body.block.terminator {
            Terminator::Call { next, .. } => {
                let next = self.f.constant(next.0);
                self.push(&mut path, StackId::CALLS, next);
            }
            Terminator::Return => self.move_top(&mut path, StackId::CALLS, -1),
            _ => {}
        }
        self.edge(path, id, to);
    }

    fn edge(&mut self, path: Path, from: NodeId, to: NodeId) {
        let start = Point::before(&self.nodes[to]);
        match self.nodes[to].kind {
            Kind::Exit(_, _, reason) => _ = self.leave(&path, start, reason),
            _ if to > from => self.incoming[to].push(path),
            _ if self.headers.contains_key(&to) => self.close_loop(path, to),
            // Every other way into that loop has turned out to be dead.
            _ => _ = self.leave(&path, start, Reason::RegionEnd),
        }
    }
}
