//! Finds a region's nodes by conditional constant propagation (Wegman and Zadeck), inlining as
//! it goes.
//!
//! Invariant: a node's facts hold on every edge into it. Constants flow through stacks and fixed
//! addresses, so a label or a return address that only looks computed becomes a plain edge:
//!
//! ```text
//! push 30; call swap   ; swap stores both cells to scratch and loads them back
//! branch test, label   ; label is known to be 30, so this has one known target
//! ```

use std::collections::BTreeSet;

use bootlace_runtime::ir::{Block, Inst, Pc, StackId, Target, Terminator, divide_wide};
use bootlace_runtime::layout::Popped;
use bootlace_runtime::profile::{Callers, Profile};
use bootlace_runtime::{Arrival, Guest};
use rustc_hash::FxHashMap;

use super::alias::Hazards;
use super::facts::Facts;
use super::inline::Inliner;
use super::{Body, Kind, Node, NodeId, Request, Way};
use crate::compiler::abi::Callee;
use crate::compiler::exit::Reason;
use crate::cost;

/// Past this [`Node::extent`] a region inlines only trivial callees, and ends where it is in none. Past
/// half as many again, it ends anywhere.
const MAX_EXTENT: usize = 6000;
/// The larger a region has grown, the more often a block must have run to join it.
const EXTENT_PER_RUN: u64 = 64;
/// A block joins a loop of any size if it has run in one of this many rounds.
const USUAL_ROUNDS: u64 = 3;
/// A block this short that has never run is compiled anyway: it is cheaper than an exit.
const SHORT_BLOCK: usize = 8;
/// How far past its call a rewritten return address is looked for.
const INLINE_DATA: u64 = 512;

/// A chain of inlined calls. The root's is 0.
type ContextId = usize;

struct Context {
    parent: ContextId,
    callee: Pc,
    returns_to: Pc,
    /// The blocks of the callee that are called rather than inlined.
    cuts: Vec<Pc>,
    /// Turns a block's runs for all callers into its runs here in each nanosecond of interpreting.
    rate_per_run: f32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Block(ContextId, Pc),
    /// The callee, and the address that it returns to.
    Call(ContextId, Pc, Pc),
    ComputedCall(ContextId, Pc),
    /// The block that ends in the service, and the address after it.
    Service(ContextId, Pc, Pc),
}

struct Search<'a> {
    guest: &'a mut Guest,
    request: &'a Request,
    hazards: &'a Hazards,
    inliner: Inliner,
    contexts: Vec<Context>,
    /// The context of each call that has been met, or `None` if it stays a call.
    calls: FxHashMap<(ContextId, Pc, Pc), Option<ContextId>>,
    ids: FxHashMap<Key, NodeId>,
    keys: Vec<Key>,
    nodes: Vec<Node>,
    pending: BTreeSet<NodeId>,
    /// The highest address reached outside inlined calls.
    furthest: Pc,
    extent: usize,
    root_runs: u32,
}

/// The nodes in no particular order, the root first. Some may be unreachable.
pub fn nodes(guest: &mut Guest, request: &Request, hazards: &Hazards) -> Vec<Node> {
    let root_runs = runs(guest, request.root);
    let mut search = Search {
        guest,
        request,
        hazards,
        inliner: Inliner::new(*request),
        contexts: vec![Context {
            parent: 0,
            callee: request.root,
            returns_to: Pc(0),
            cuts: Vec::new(),
            rate_per_run: if request.baseline {
                0.0
            } else {
                request.rate / root_runs.max(1) as f32
            },
        }],
        calls: FxHashMap::default(),
        ids: FxHashMap::default(),
        keys: Vec::new(),
        nodes: Vec::new(),
        pending: BTreeSet::new(),
        furthest: request.root,
        extent: 0,
        root_runs,
    };
    search.reach(Key::Block(0, request.root), &Facts::default());
    while let Some(id) = search.pending.pop_first() {
        search.visit(id);
    }
    search.nodes
}

fn runs(guest: &Guest, pc: Pc) -> u32 {
    guest.code.find(pc).map_or(0, |id| guest.code.entry(id).profile.runs)
}

/// Whether the code at a block's address has changed so often that other code should not depend on it.
pub fn keeps_changing(entry: &bootlace_runtime::code::Entry) -> bool {
    entry.rewrites >= 2 && entry.profile.runs < 64 << entry.rewrites.min(12)
}

impl Search<'_> {
    /// Follows an edge.
    fn reach(&mut self, key: Key, facts: &Facts) -> NodeId {
        let key = match key {
            Key::Block(id, pc)
                if let context = &self.contexts[id]
                    && context.cuts.contains(&pc) =>
            {
                Key::Call(context.parent, pc, context.returns_to)
            }
            key => key,
        };
        if let Some(&id) = self.ids.get(&key) {
            if self.nodes[id].facts.meet(facts) {
                self.pending.insert(id);
            }
            return id;
        }
        let kind = match key {
            Key::Call(_, callee, _) => Kind::Call(Callee::Function(callee)),
            Key::ComputedCall(..) => Kind::Call(Callee::Computed),
            Key::Service(_, block, next) => Kind::Call(Callee::Service { block, next }),
            Key::Block(context, pc) => self.block_kind(context, pc),
        };
        let id = self.nodes.len();
        let way = Way::Leave(Reason::End);
        self.nodes.push(Node { kind, facts: facts.clone(), otherwise: None, way, call_depth: 0 });
        self.extent += self.nodes[id].extent();
        self.keys.push(key);
        self.ids.insert(key, id);
        self.pending.insert(id);
        id
    }

    fn max_extent(&self) -> usize {
        self.request.max_extent.unwrap_or(MAX_EXTENT)
    }

    fn block_kind(&mut self, context: ContextId, pc: Pc) -> Kind {
        let is_root = self.nodes.is_empty();
        // A full region goes on to where its open branches meet, so that it ends in one place.
        let is_furthest = context == 0 && pc >= self.furthest;
        self.furthest = if is_furthest { pc } else { self.furthest };
        if self.extent >= self.max_extent() * if is_furthest { 2 } else { 3 } / 2 {
            return Kind::Exit(pc, Arrival::Outside, Reason::TooLarge);
        }
        // An enclosing loop gets a region of its own, in which this one nests properly.
        if self.request.loop_only && context == 0 && pc < self.request.root {
            return Kind::Exit(pc, Arrival::Backward, Reason::RegionEnd);
        }
        let entry = self.guest.code.find(pc).map(|id| self.guest.code.entry(id));
        let short = |block: &Block| {
            block.insts.len() <= SHORT_BLOCK
                && matches!(block.terminator, Terminator::Return | Terminator::Jump(_))
        };
        let wanted = match entry {
            Some(_) if self.is_unstable(pc) => false,
            _ if self.request.eager => true,
            Some(entry) => {
                let runs = u64::from(entry.profile.runs);
                let is_usual =
                    self.request.loop_only && runs * USUAL_ROUNDS >= self.root_runs.into();
                is_usual || runs * EXTENT_PER_RUN > self.extent as u64 || short(&entry.block)
            }
            None => short(&self.guest.frontend.decode(pc, &self.guest.state)),
        };
        if !wanted && !is_root {
            return Kind::Exit(pc, Arrival::Forward, Reason::Cold);
        }
        let id = self.guest.block_at(pc);
        let entry = self.guest.code.entry(id);
        let callers =
            self.chain(context).take(Callers::default().len()).map(|call| call.returns_to.0 as u32);
        let (block, runs, taken) = (entry.block.clone(), entry.profile.runs, entry.profile.taken);
        Kind::Block(Body { id, block, known: Vec::new(), callers: callers.collect(), runs, taken })
    }

    /// Whether a block is likely to change much sooner than the root.
    fn is_unstable(&self, pc: Pc) -> bool {
        let code = &self.guest.code;
        let changes = |pc| code.find(pc).is_some_and(|id| keeps_changing(code.entry(id)));
        changes(pc) && !changes(self.request.root)
    }

    /// The inlined calls of a context, innermost first.
    fn chain(&self, context: ContextId) -> impl Iterator<Item = &Context> {
        let ids = std::iter::successors(Some(context), |&id| Some(self.contexts[id].parent));
        ids.take_while(|&id| id != 0).map(|id| &self.contexts[id])
    }

    fn visit(&mut self, id: NodeId) {
        let mut facts = self.nodes[id].facts.clone();
        match (self.keys[id], &mut self.nodes[id].kind) {
            // A head may have covered its return address, or changed it.
            (Key::Call(_, callee, next), kind)
                if facts.slot(StackId::CALLS, -1) != Some(next.0) =>
            {
                *kind = Kind::Exit(callee, Arrival::Outside, Reason::RegionEnd);
                (self.nodes[id].way, self.nodes[id].call_depth) =
                    (Way::Leave(Reason::RegionEnd), 0);
            }
            (Key::Call(context, _, next) | Key::ComputedCall(context, next), _) => {
                // A callee that touches its callers' entries does not return natively.
                facts.forget_cells();
                facts.forget_stacks(|stack| stack != StackId::CALLS);
                facts.move_top(StackId::CALLS, -1, false);
                self.nodes[id].call_depth = -1;
                self.nodes[id].way = Way::Goto(self.reach(Key::Block(context, next), &facts));
            }
            (Key::Service(context, _, next), _) => {
                facts.forget_cells();
                facts.forget_stacks(|stack| stack != StackId::CALLS);
                self.nodes[id].way = Way::Goto(self.reach(Key::Block(context, next), &facts));
            }
            (Key::Block(context, _), Kind::Block(body)) => {
                evaluate(body, &mut facts, self.guest, self.hazards);
                let body = body.clone();
                self.terminate(id, context, &body, facts);
            }
            _ => {}
        }
    }

    fn terminate(&mut self, id: NodeId, context: ContextId, body: &Body, mut facts: Facts) {
        let (mut otherwise, mut call_depth) = (None, 0);
        let way = match body.block.terminator {
            Terminator::Branch { test, next, .. } if body.known(test) == Some(0) => {
                Way::Goto(self.reach(Key::Block(context, next), &facts))
            }
            Terminator::Branch { test, taken, next } => {
                let way = self.follow(body, taken, &facts, |_, to| Key::Block(context, to));
                if body.known(test).is_none() {
                    otherwise = Some((test, self.reach(Key::Block(context, next), &facts)));
                }
                way
            }
            Terminator::Jump(target) => {
                self.follow(body, target, &facts, |_, to| Key::Block(context, to))
            }
            Terminator::Call { callee, next } => {
                call_depth = 1;
                let calls = &self.guest.state.stacks()[StackId::CALLS.index()];
                facts.move_top(StackId::CALLS, 1, false);
                facts.set_slot(StackId::CALLS, -1, Some(next.0 & calls.width.mask()));
                self.follow_call(context, body, callee, next, &facts)
            }
            Terminator::Return => {
                let known = facts.slot(StackId::CALLS, -1);
                facts.move_top(StackId::CALLS, -1, false);
                let way = self.return_way(context, body, known, &facts);
                call_depth = -i32::from(matches!(way, Way::Goto(_) | Way::Switch(..)));
                way
            }
            Terminator::Service { next, .. } => {
                Way::Goto(self.reach(Key::Service(context, body.block.start, next), &facts))
            }
            Terminator::Trap { .. } => Way::Leave(Reason::Trap),
            Terminator::Halt => Way::Leave(Reason::End),
        };
        let node = &mut self.nodes[id];
        (node.otherwise, node.way, node.call_depth) = (otherwise, way, call_depth);
    }

    /// The keys that a block's computed target has had, with their counts, most frequent first.
    fn seen_keys(&self, body: &Body) -> Vec<(u64, u32)> {
        let mut seen = self.guest.code.entry(body.id).profile.targets.clone();
        seen.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        seen
    }

    fn cases(
        &mut self,
        values: impl IntoIterator<Item = u64>,
        facts: &Facts,
        key: impl Fn(&mut Self, Pc) -> Key,
    ) -> Vec<(u64, NodeId)> {
        let mut cases = Vec::new();
        for value in values {
            if let Ok(to) = self.guest.frontend.resolve(value) {
                let key = key(self, to);
                cases.push((value, self.reach(key, facts)));
            }
        }
        cases
    }

    fn follow(
        &mut self,
        body: &Body,
        target: Target,
        facts: &Facts,
        key: impl Fn(&mut Self, Pc) -> Key,
    ) -> Way {
        let known = match target {
            Target::Direct(to) => {
                let key = key(self, to);
                return Way::Goto(self.reach(key, facts));
            }
            Target::Computed(temp) => body.known(temp),
        };
        let seen = || self.seen_keys(body).into_iter().map(|target| target.0).collect();
        let cases = self.cases(known.map_or_else(seen, |value| vec![value]), facts, key);
        match (known, &cases[..]) {
            (_, []) => Way::Leave(Reason::Target),
            (Some(_), [(_, to)]) => Way::Goto(*to),
            _ => Way::Switch(cases, None),
        }
    }

    /// A computed call has cases for the targets that are worth their code. Unless those are all that
    /// it is expected to have, it looks the others up.
    fn follow_call(
        &mut self,
        context: ContextId,
        site: &Body,
        callee: Target,
        next: Pc,
        facts: &Facts,
    ) -> Way {
        let key = |search: &mut Self, to| search.call(context, site, to, next);
        if !matches!(callee, Target::Computed(temp) if site.known(temp).is_none()) {
            return self.follow(site, callee, facts, key);
        }
        let seen = self.seen_keys(site);
        let all = seen.iter().map(|target| target.1 as f32).sum::<f32>();
        let rate = site.runs as f32 * self.contexts[context].rate_per_run;
        let pays = |count: u32| cost::inlining_pays(rate * count as f32 / all, cost::CASE_WEIGHT);
        let worthy = seen.iter().take_while(|target| seen.len() == 1 || pays(target.1)).count();
        let Request { baseline, open_calls, .. } = *self.request;
        let is_closed = (1..Profile::MAX_TARGETS).contains(&worthy) && worthy == seen.len();
        if is_closed && !baseline && !open_calls {
            return self.follow(site, callee, facts, key);
        }
        let cases = self.cases(seen[..worthy].iter().map(|target| target.0), facts, key);
        Way::Switch(cases, Some(self.reach(Key::ComputedCall(context, next), facts)))
    }

    /// The runs of a call in each nanosecond of interpreting. A call in an inner loop keeps the rate
    /// that it had in that loop's own region, so that an enclosing region inlines no less.
    fn rate(&mut self, context: ContextId, site: &Body) -> f32 {
        let mut rate = site.runs as f32 * self.contexts[context].rate_per_run;
        if context == 0 {
            let share = site.runs as f32 / self.root_runs.max(1) as f32;
            let peak = self.guest.code.note_rate(site.id, share * self.request.rate);
            rate = if self.request.baseline { rate } else { peak };
        }
        rate
    }

    fn call(&mut self, context: ContextId, site: &Body, callee: Pc, next: Pc) -> Key {
        let inlined = self.calls.get(&(context, callee, next)).copied().unwrap_or_else(|| {
            if self.is_unstable(callee) {
                return None;
            }
            let copies = self.chain(context).filter(|call| call.callee == callee).count();
            let mut rate = self.rate(context, site);
            let callee_runs = runs(self.guest, callee).max(1) as f32;
            // A computed call shares its runs among its targets.
            rate *= (callee_runs / site.runs.max(1) as f32).min(1.0);
            let allowed = if self.extent < self.max_extent() { rate } else { 0.0 };
            let cuts = self.inliner.decide(self.guest, callee, copies as u32, allowed)?;
            let rate_per_run = rate / callee_runs;
            let returns_to = next;
            self.contexts.push(Context { parent: context, callee, returns_to, cuts, rate_per_run });
            Some(self.contexts.len() - 1)
        });
        self.calls.insert((context, callee, next), inlined);
        inlined.map_or(Key::Call(context, callee, next), |inner| Key::Block(inner, callee))
    }

    fn return_way(
        &mut self,
        context: ContextId,
        body: &Body,
        known: Option<u64>,
        facts: &Facts,
    ) -> Way {
        let key = |search: &Self, to: u64| {
            let call = search.chain(context).find(|call| call.returns_to.0 == to);
            Key::Block(call.unwrap_or(&search.contexts[context]).parent, Pc(to))
        };
        if let Some(to) = known {
            return Way::Goto(self.reach(key(self, to), facts));
        }
        if context == 0 {
            return if self.request.has_caller { Way::Return } else { Way::Leave(Reason::Return) };
        }
        // The address may have been rewritten to step over data after the call, or calls may have
        // been abandoned.
        let expected = self.contexts[context].returns_to.0;
        let seen = &self.guest.code.entry(body.id).profile.targets;
        let is_likely = |to: &u64| {
            to.wrapping_sub(expected) < INLINE_DATA
                || self.chain(context).any(|call| call.returns_to.0 == *to)
        };
        let mut near: Vec<u64> = seen.iter().map(|target| target.0).filter(is_likely).collect();
        near.sort_unstable_by_key(|to| to.wrapping_sub(expected));
        near.truncate(2);
        if near.is_empty() && (seen.is_empty() || seen.len() == Profile::MAX_TARGETS) {
            near.push(expected);
        }
        let cases = near.into_iter().map(|to| (to, self.reach(key(self, to), facts)));
        Way::Switch(cases.collect(), None)
    }
}

/// Runs a block's instructions on constants, leaving the facts that hold before its terminator.
fn evaluate(body: &mut Body, facts: &mut Facts, guest: &Guest, hazards: &Hazards) {
    let (layout, stacks) = (guest.state.layout(), guest.state.stacks());
    let keeps =
        |stack: StackId| stack != StackId::CALLS && stacks[stack.index()].popped == Popped::Kept;
    let visible = |stack: StackId| layout.stacks()[stack.index()].visible;
    body.known.clear();
    for step in 0..body.block.insts.len() {
        let inst = body.inst(step);
        let known = |temp| body.known(temp);
        let cell = |stack: StackId, temp| {
            known(temp).map(|value| value & stacks[stack.index()].width.mask())
        };
        let fixed = |space, width: bootlace_runtime::ir::Width, address| {
            let offset = layout.space(space).offset(known(address)?, width.bytes())?;
            (!hazards.is_volatile(&(offset..offset + width.bytes()))).then_some(offset)
        };
        let mut result = None;
        match inst {
            Inst::Const { value, .. } => result = Some(value),
            Inst::Bin { op, width, a, b, .. } => {
                result = known(a).zip(known(b)).and_then(|(a, b)| op.eval(width, a, b));
            }
            Inst::Float { op, a, b, .. } => {
                result = known(a).zip(known(b)).map(|(a, b)| op.eval(a, b));
            }
            Inst::Select { test, a, b, .. } => {
                result = known(test).and_then(|test| known(if test != 0 { a } else { b }))
            }
            Inst::DivideWide { high, low, divisor, .. } => {
                result = known(high)
                    .zip(known(low))
                    .and_then(|(high, low)| divide_wide(high, low, known(divisor)?));
            }
            Inst::Load { space, width, address, .. } => {
                result = fixed(space, width, address).and_then(|offset| facts.cell(offset, width));
            }
            Inst::Store { space, width, address, value } => {
                if let Some(offset) = fixed(space, width, address) {
                    facts.set_cell(offset, width, known(value));
                } else if hazards.writes_stack(body, step) {
                    facts.forget_stacks(visible);
                }
            }
            Inst::Copy { .. } | Inst::Fill { .. } => facts.forget_cells(),
            Inst::Push { stack, value } => {
                facts.set_slot(stack, 0, cell(stack, value));
                facts.move_top(stack, 1, keeps(stack));
            }
            Inst::Pop { stack, .. } => {
                result = facts.slot(stack, -1);
                facts.move_top(stack, -1, keeps(stack));
            }
            Inst::Peek { stack, depth, .. } => result = facts.slot(stack, -1 - i32::from(depth)),
            Inst::Poke { stack, depth, value } => {
                facts.set_slot(stack, -1 - i32::from(depth), cell(stack, value))
            }
            Inst::Adjust { stack, cells } => facts.move_top(stack, cells.into(), keeps(stack)),
            Inst::SetDepth { stack, .. } => facts.forget_stacks(|other| other == stack),
            Inst::Pick { .. }
            | Inst::Depth { .. }
            | Inst::Input { .. }
            | Inst::Output { .. }
            | Inst::TrapIf { .. } => {}
        }
        if let (Some(dst), Some(_)) = (inst.result(), result) {
            body.known.resize(body.known.len().max(dst.index() + 1), None);
            body.known[dst.index()] = result;
        }
    }
}
