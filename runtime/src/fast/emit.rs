//! A forward pass that gives each value a place and writes the operations.
//!
//! A value that is read from a stack cell or a fixed address stays there, and a result goes straight
//! to the cell that will get it, so most nodes need no move. Such a value is a *tenant* of guest
//! memory, and is moved to a register if its place is overwritten before its last use.

use super::assembler::Assembler;
use super::exit::{Destination, Transfer};
use super::graph::{Address, Graph, Kind, Node, Pending, Value};
use super::handlers::memory::{self, Addressing, Scale};
use super::handlers::{Source, compute, control};
use super::op::{Context, Dispatch, Header, Op, StackArgs};
use super::place::{Area, Place};
use super::translate::Translation;
use crate::State;
use crate::ir::{StackId, Width};
use crate::layout::overlap;

/// Writes a trace, and gives the index of its header.
pub fn emit(
    made: &Translation,
    trace: u32,
    asm: &mut Assembler,
    cx: &Context,
    state: &State,
) -> usize {
    let Translation { graph, tops, .. } = made;
    let low = |stack: usize| cx.memory + tops[stack].start();
    let span = |stack: usize| tops[stack].end() - tops[stack].start();
    let spans = [0, 1].map(|stack| u32::try_from(span(stack)).unwrap_or(u32::MAX));
    let header = asm.push(control::header(Header { low: [0, 1].map(low), span: spans }), 0);
    asm.taken = 0;
    let mut emitter = Emitter {
        graph,
        asm,
        cx,
        state,
        trace,
        header,
        homes: vec![Place::NOWHERE; graph.nodes.len()],
        tenants: Vec::with_capacity(32),
        accumulator: None,
        unsaved: None,
        saving: None,
        prelude: None,
        at: Value::ZERO,
    };
    for (index, stack) in state.stacks().iter().enumerate().skip(2) {
        if tops[index] != (stack.bottom..=stack.limit) {
            let (stack, low, span) = (index as u8, low(index), span(index));
            let check = control::check(StackArgs { stack, low, span, ..StackArgs::default() });
            let exit = emitter.exit(0);
            emitter.asm.push(check, exit);
        }
    }
    if made.loops {
        emitter.nodes(true);
        (emitter.accumulator, emitter.prelude) = (None, Some(emitter.asm.last()));
    }
    emitter.nodes(false);
    header
}

struct Emitter<'a> {
    graph: &'a Graph,
    asm: &'a mut Assembler,
    cx: &'a Context,
    state: &'a State,
    trace: u32,
    header: usize,
    /// Where each value is now.
    homes: Vec<Place>,
    tenants: Vec<Value>,
    accumulator: Option<Value>,
    /// If that value is nowhere else, the index of its operation, and what must replace that
    /// operation when the value is wanted from its home after all.
    unsaved: Option<(usize, Op)>,
    /// The same replacement for the operation in hand.
    saving: Option<Op>,
    /// If the trace is a loop, the last operation that is not repeated.
    prelude: Option<usize>,
    /// The node in hand.
    at: Value,
}

impl Emitter<'_> {
    /// Writes the nodes that are invariant, or the others.
    fn nodes(&mut self, invariant: bool) {
        for (node, at) in self.graph.nodes.iter().zip(0..) {
            self.at = Value(at);
            match node.kind {
                Kind::Const(_) => {}
                _ if node.is_invariant != invariant => {}
                Kind::Write(to) => self.write(to, node.args[0]),
                _ if node.exit.is_some() || node.last_use != Value::ZERO => self.node(node),
                _ => {}
            }
        }
    }

    fn node(&mut self, node: &Node) {
        let Node { width, args: args @ [a, b, _], .. } = *node;
        let op = match node.kind {
            Kind::Const(_) | Kind::Write(_) => return,
            Kind::Read(place) => return self.settle(place),
            Kind::Bin(op) => {
                let from = self.pair(a, b, width);
                match compute::is_common(op, width) {
                    true => self.give(width, |to| compute::bin(op, width, to, from)),
                    false => compute::bin(op, width, Some(self.result(width)), from),
                }
            }
            Kind::Mask(op) => {
                let from = self.pair(a, b, width);
                self.give(width, |to| compute::mask(op, to, from))
            }
            Kind::Extend(from) => {
                let a = self.source(a, from);
                self.give(width, |to| compute::extend(from, to, a))
            }
            Kind::Float(op) => {
                let from = [a, b].map(|value| self.operand(value, width));
                compute::float(op, self.result(width), from)
            }
            Kind::Select => {
                let from = args.map(|value| self.operand(value, width));
                compute::select(width, self.result(width), from)
            }
            Kind::DivideWide => {
                let from = args.map(|value| self.operand(value, width));
                compute::wide_division(self.result(width), from)
            }
            Kind::Depth(StackId(stack)) => {
                let cells = &self.state.stacks()[usize::from(stack)];
                let (to, low) = (self.result(width).into(), self.cx.memory + cells.bottom);
                control::depth(cells.width, StackArgs { stack, to, low, ..Default::default() })
            }
            Kind::Load(address) => {
                let at = self.addressing(address, a, width);
                let kept = if node.wish.width == width { width } else { Width::W64 };
                self.give(kept, |to| memory::load_from(&at, width, to))
            }
            Kind::Store(address) => {
                self.vacate_window(address.window);
                let at = self.addressing(address, a, width);
                let value = match self.graph.known(b) {
                    Some(constant) if i32::try_from(width.signed(constant)).is_ok() => {
                        Source::Immediate(constant)
                    }
                    _ if a == b => Source::At(self.operand(b, width)),
                    _ => self.source(b, width),
                };
                let has_code = self.cx.windows[usize::from(address.window)].has_code;
                memory::store_to(&at, width, value, has_code)
            }
            Kind::Copy { window } | Kind::Fill { window } => {
                self.vacate_window(window);
                let copies = matches!(node.kind, Kind::Copy { .. });
                memory::bulk(copies, window, args.map(|value| self.operand(value, width)))
            }
            Kind::Input => memory::input(self.result(width)),
            Kind::Output => memory::output(self.operand(a, width)),
            Kind::Guard { op, when } => compute::guard(op, when, width, self.pair(a, b, width)),
            Kind::End => return self.end(node.exit.expect("the end is an exit"), a),
        };
        let index = self.push(op, node.exit);
        if node.kind.has_result() {
            self.accumulator = Some(self.at);
            self.unsaved = self.saving.take().map(|op| (index, op));
        }
    }

    #[inline]
    fn push(&mut self, op: Op, exit: Option<u16>) -> usize {
        let exit = exit.map_or(0, |exit| self.exit(exit));
        self.asm.push(op, exit)
    }

    fn end(&mut self, id: u16, key: Value) {
        let exit = &self.graph.exits[usize::from(id)];
        match exit.to {
            Destination::Step(_) => _ = self.push(control::leave(), Some(id)),
            Destination::Block(..) => {
                let exit = self.exit(id);
                self.asm.stub(exit, 0, self.prelude);
            }
            Destination::Computed { .. } => {
                let (home, pending) = (self.home(key), &self.graph.pending[exit.transfers()]);
                let moves_away = matches!(home.area, Area::Stack(stack) if stack.index() >= 2);
                if moves_away || pending.iter().any(|write| write.to.overlaps(home)) {
                    self.move_to_register(key, home.width);
                }
                let (home, exit) = (self.home(key), self.exit(id));
                self.asm.settle(exit);
                let dispatch = Dispatch { key: home.into(), ..Dispatch::default() };
                let at = self.asm.push(control::dispatch(home.width, dispatch), exit);
                self.asm.push(control::cache(), exit);
                self.asm.exits[exit as usize].ops = (at - self.header) as u16;
            }
        }
    }

    /// Copies an exit of the graph, with the places that its values have now.
    fn exit(&mut self, id: u16) -> u32 {
        let mut exit = self.graph.exits[usize::from(id)].clone();
        let (first, is_stub) =
            (self.asm.transfers.len() as u32, !matches!(exit.to, Destination::Step(_)));
        for &Pending { to, value, shift, plus } in &self.graph.pending[exit.transfers()] {
            let (from, plus) = match self.graph.known(value) {
                Some(constant) => (Place::NOWHERE, constant),
                None if !is_stub && self.unsaved.is_some() && self.accumulator == Some(value) => {
                    (Place { area: Area::Accumulator, ..Place::NOWHERE }, plus)
                }
                None => (self.home(value), plus),
            };
            if (from, shift, plus) != (to, 0, 0) {
                self.asm.transfers.push(Transfer { to, from, shift, plus });
            }
        }
        exit.transfers = first..self.asm.transfers.len() as u32;
        (exit.trace, exit.ops) = (self.trace, (self.asm.ops.len() - self.header) as u16);
        self.asm.exits.push(exit);
        self.asm.exits.len() as u32 - 1
    }

    fn write(&mut self, to: Place, value: Value) {
        let known = self.graph.known(value);
        if known.is_some() || self.home(value) != to {
            self.vacate(|home| home.overlaps(to));
            match known {
                Some(constant) => self.asm.set(to, constant),
                None => self.asm.copy(to, self.homes[usize::from(value.0)]),
            }
        }
    }

    fn addressing(&mut self, address: Address, value: Value, width: Width) -> Addressing {
        let Address { window, narrow, scaled, plus } = address;
        let window = &self.cx.windows[usize::from(window)];
        let last = ((window.bytes.len() - width.bytes()) >> window.shift) as u64;
        let most = u64::from(u32::MAX) - if narrow { window.first } else { 0 };
        Addressing {
            address: self.source(value, if narrow { Width::W32 } else { Width::W64 }),
            narrow,
            scale: match window.shift {
                0 if scaled => Scale::Operand,
                0 => Scale::Nothing,
                _ => Scale::Index,
            },
            plus: plus - window.first as i32,
            last: last.min(most) as u32,
            start: self.cx.memory + window.bytes.start,
        }
    }

    /// The place of a value, which makes sure that it is there.
    #[inline]
    fn home(&mut self, value: Value) -> Place {
        if self.accumulator == Some(value)
            && let Some((index, saving)) = self.unsaved.take()
        {
            self.asm.ops[index] = saving;
        }
        let home = &mut self.homes[usize::from(value.0)];
        if home.area == Area::Nowhere {
            *home = self.asm.constant(self.graph.known(value).expect("a result has a home"));
        }
        *home
    }

    /// A place from which the value can be read at this width.
    #[inline]
    fn operand(&mut self, value: Value, width: Width) -> Place {
        if self.home(value).width < width {
            self.move_to_register(value, Width::W64);
        }
        self.home(value)
    }

    #[inline]
    fn source(&mut self, value: Value, width: Width) -> Source {
        match self.accumulator == Some(value) {
            true => Source::Accumulator,
            false => Source::At(self.operand(value, width)),
        }
    }

    fn pair(&mut self, a: Value, b: Value, width: Width) -> [Source; 2] {
        let first = self.source(a, width);
        let second = match self.graph.known(b) {
            Some(constant) => Source::Immediate(constant),
            None if a == b => Source::At(self.operand(b, width)),
            None => self.source(b, width),
        };
        [first, second]
    }

    /// Makes an operation whose result may be left in the accumulator, if all its uses come before
    /// the next result.
    #[inline]
    fn give(&mut self, width: Width, make: impl Fn(Option<Place>) -> Op) -> Op {
        let (to, node) = (self.result(width), &self.graph[self.at]);
        let op = make(Some(to));
        let replaces = |at| {
            let node = &self.graph[Value(at)];
            node.kind.has_result() && (node.exit.is_some() || node.last_use != Value::ZERO)
        };
        if node.is_invariant || to == node.wish || (self.at.0 + 1..node.last_use.0).any(replaces) {
            return op;
        }
        self.saving = Some(op);
        make(None)
    }

    /// Chooses the place for the result of the node in hand.
    fn result(&mut self, width: Width) -> Place {
        let wish = self.graph[self.at].wish;
        let is_in_the_way = |&tenant: &Value| {
            self.graph[tenant].last_use > self.at
                && self.homes[usize::from(tenant.0)].overlaps(wish)
        };
        if wish.area != Area::Nowhere
            && wish.width == width
            && !self.tenants.iter().any(is_in_the_way)
        {
            self.settle(wish);
        } else {
            self.homes[usize::from(self.at.0)] = self.asm.register(width);
        }
        self.homes[usize::from(self.at.0)]
    }

    /// Makes the node in hand a tenant.
    fn settle(&mut self, place: Place) {
        self.homes[usize::from(self.at.0)] = place;
        self.tenants.retain(|&tenant| self.graph[tenant].last_use > self.at);
        self.tenants.push(self.at);
    }

    fn move_to_register(&mut self, value: Value, width: Width) {
        let register = self.asm.register(width);
        self.asm.copy(register, std::mem::replace(&mut self.homes[usize::from(value.0)], register));
    }

    /// Moves out the tenants that are still needed and whose places are about to be overwritten.
    fn vacate(&mut self, is_overwritten: impl Fn(Place) -> bool) {
        for index in 0..self.tenants.len() {
            let tenant = self.tenants[index];
            let home = self.homes[usize::from(tenant.0)];
            if self.graph[tenant].last_use > self.at && is_overwritten(home) {
                self.move_to_register(tenant, home.width);
            }
        }
    }

    fn vacate_window(&mut self, window: u16) {
        let (bytes, state) = (&self.cx.windows[usize::from(window)].bytes, self.state);
        self.vacate(|home| overlap(&home.extent(state), bytes));
    }
}
