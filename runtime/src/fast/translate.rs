//! Turns a path into a graph, by running its blocks on values in place of numbers.
//!
//! Pushes, pops, direct jumps, calls and the returns from those calls leave no node. A branch
//! becomes a guard that leaves the path. Whatever may fault, or is rare, gets an exit to its own
//! step, so the plain interpreter raises every trap and makes every write to code.

use std::ops::{Range, RangeInclusive};

use super::cells::Cells;
use super::exit::{Destination, Exit};
use super::graph::{Address, Graph, Kind, Pending, Value};
use super::path::{Leg, Outcome, Path};
use super::place::{Area, Place, Window};
use crate::ir::{BinOp, Block, Inst, Pc, SpaceId, StackId, Target, Temp, Terminator, Width};
use crate::layout::{Popped, overlap};
use crate::{Arrival, Guest};

pub struct Translation {
    /// Its first exit leads to the first step, for a stack that fails its entry check.
    pub graph: Graph,
    /// The part of the path that it covers.
    pub legs: Vec<Leg>,
    /// For each stack, the tops that the trace may be entered with.
    pub tops: Vec<RangeInclusive<usize>>,
    /// The fixed addresses of the code space that it writes to, which hold no code now.
    pub stores: Vec<Range<u64>>,
    /// Whether its end leads back to its start, with every stack where it was and with no need to
    /// offer that block to the tier.
    pub loops: bool,
}

pub fn translate(path: &Path, guest: &Guest, windows: &[Window]) -> Option<Translation> {
    // The second attempt is for a stack that has run over a fixed address.
    [false, true].into_iter().find_map(|wary| {
        let translator = Translator {
            guest,
            windows,
            wary,
            graph: Graph::new(),
            cells: Cells::new(&guest.state),
            legs: Vec::with_capacity(path.legs.len()),
            stores: Vec::new(),
            block: &guest.code.entry(path.legs.first()?.block).block,
            step: 0,
            temps: [Value::ZERO; _],
            assigned: Vec::with_capacity(Temp::COUNT),
            last_uses: None,
        };
        translator.follow(path)
    })
}

struct Translator<'a> {
    guest: &'a Guest,
    windows: &'a [Window],
    /// Whether a constant address that a stack could reach is treated as a computed one.
    wary: bool,
    graph: Graph,
    cells: Cells<'a>,
    legs: Vec<Leg>,
    stores: Vec<Range<u64>>,
    block: &'a Block,
    step: usize,
    temps: [Value; Temp::COUNT],
    /// The block's temporaries that have been assigned and may still be used.
    assigned: Vec<Temp>,
    /// The last step of the block that reads each temporary, once an exit has needed it.
    last_uses: Option<[u16; Temp::COUNT]>,
}

/// Where a block leads, and the key if that is computed.
type Onward = (Destination, Value);

impl Translator<'_> {
    fn follow(mut self, path: &Path) -> Option<Translation> {
        let mut onward = (Destination::Step(0), Value::ZERO);
        for &leg in &path.legs {
            self.legs.push(leg);
            self.block = &self.guest.code.entry(leg.block).block;
            if self.legs.len() == 1 {
                self.exit(Destination::Step(0), Outcome::default(), false);
            }
            onward = self.block().unwrap_or((self.here(), Value::ZERO));
            if !matches!(onward.0, Destination::Block(..)) {
                break;
            }
        }
        let exit = self.exit(onward.0, self.legs.last()?.outcome, true);
        self.effect(Kind::End, Width::W64, [onward.1], exit);
        let stacks = (0..).map(StackId).zip(path.tops).take(self.guest.state.stacks().len());
        let tops = stacks.map(|(id, seen)| self.cells.entry_tops(id, seen));
        let tops = tops.collect::<Option<_>>()?;
        let head = self.guest.code.entry(self.legs[0].block);
        let loops = self.cells.shifts() == [0; StackId::COUNT]
            && matches!(onward.0, Destination::Block(pc, how) if pc == head.block.start && !head.must_offer(how));
        Some(Translation { graph: self.graph, legs: self.legs, tops, stores: self.stores, loops })
    }

    /// Translates the block. Here and below, `None` leaves the current step to the plain interpreter.
    fn block(&mut self) -> Option<Onward> {
        (self.step, self.last_uses) = (0, None);
        self.assigned.clear();
        for &inst in &self.block.insts {
            self.inst(inst)?;
            self.step += 1;
        }
        self.terminator()
    }

    #[inline]
    fn get(&self, temp: Temp) -> Value {
        self.temps[temp.index()]
    }

    #[inline]
    fn inst(&mut self, inst: Inst) -> Option<()> {
        let (dst, value) = match inst {
            Inst::Const { dst, value } => (dst, self.graph.constant(value)),
            Inst::Bin { op, width, dst, a, b } => {
                let (a, b) = (self.get(a), self.get(b));
                if op.divides() {
                    self.unless(BinOp::Eq, width, b, Value::ZERO)?;
                }
                (dst, self.graph.bin(op, width, a, b))
            }
            Inst::Float { op, dst, a, b } => {
                let b = if op.is_binary() { b } else { a };
                (dst, self.graph.add(Kind::Float(op), Width::W64, [self.get(a), self.get(b)]))
            }
            Inst::Select { dst, test, a, b } => {
                let args @ [test, a, b] = [test, a, b].map(|temp| self.get(temp));
                let width =
                    self.graph[test].width.max(self.graph[a].width).max(self.graph[b].width);
                match self.graph.known(test) {
                    Some(test) => (dst, if test != 0 { a } else { b }),
                    None => (dst, self.graph.add(Kind::Select, width, args)),
                }
            }
            Inst::DivideWide { dst, high, low, divisor } => {
                let args = [high, low, divisor].map(|temp| self.get(temp));
                self.unless(BinOp::Eq, Width::W64, args[2], Value::ZERO)?;
                (dst, self.graph.add(Kind::DivideWide, Width::W64, args))
            }
            Inst::Load { space, width, dst, address } => {
                let address = self.get(address);
                match self.fixed(space, width, address, false) {
                    Some(place) => (dst, self.cells.load(place, &mut self.graph)),
                    None => (dst, self.access(space.0.into(), width, address, None)?),
                }
            }
            Inst::Store { space, width, address, value } => {
                let (address, value) = (self.get(address), self.get(value));
                match self.fixed(space, width, address, true) {
                    Some(place) => self.cells.store(place, value, &mut self.graph),
                    None => _ = self.access(space.0.into(), width, address, Some(value))?,
                }
                return Some(());
            }
            Inst::Copy { space, to, from, len } => {
                return self.bulk(Kind::Copy { window: space.0.into() }, space, [to, from, len]);
            }
            Inst::Fill { space, to, value, len } => {
                return self.bulk(Kind::Fill { window: space.0.into() }, space, [to, value, len]);
            }
            Inst::Push { stack, value } => {
                return self.cells.push(stack, self.get(value), &mut self.graph);
            }
            Inst::Pop { stack, dst } => (dst, self.pop(stack)?),
            Inst::Peek { stack, dst, depth } => {
                (dst, self.cells.peek(stack, depth.into(), &mut self.graph)?)
            }
            Inst::Poke { stack, depth, value } => {
                return self.cells.poke(stack, depth.into(), self.get(value), &mut self.graph);
            }
            Inst::Pick { stack, dst, depth } => (dst, self.pick(stack, self.get(depth))?),
            Inst::Adjust { stack, cells } => return self.cells.adjust(stack, cells.into()),
            Inst::Depth { stack, dst } => (dst, self.depth(stack)),
            Inst::SetDepth { .. } => return None,
            Inst::Input { dst } => (dst, self.fallible(Kind::Input, Width::W64, [])),
            Inst::Output { value } => {
                self.fallible(Kind::Output, Width::W8, [self.get(value)]);
                return Some(());
            }
            Inst::TrapIf { test, .. } => {
                // The exit needs only some true value, so the test can be fused with the guard.
                let value = self.get(test);
                self.temps[test.index()] = self.graph.constant(1);
                self.unless(BinOp::Ne, self.graph[value].width, value, Value::ZERO)?;
                self.temps[test.index()] = Value::ZERO;
                return Some(());
            }
        };
        self.temps[dst.index()] = value;
        self.assigned.push(dst);
        Some(())
    }

    #[inline]
    fn pop(&mut self, stack: StackId) -> Option<Value> {
        let value = self.cells.peek(stack, 0, &mut self.graph)?;
        self.cells.adjust(stack, -1).map(|()| value)
    }

    fn depth(&mut self, stack: StackId) -> Value {
        let at_entry = self.graph.add(Kind::Depth(stack), Width::W64, []);
        let growth = self.graph.constant(i64::from(self.cells.growth(stack)) as u64);
        self.graph.bin(BinOp::Add, Width::W64, at_entry, growth)
    }

    fn pick(&mut self, stack: StackId, under: Value) -> Option<Value> {
        if let Some(under) = self.graph.known(under).and_then(|under| u8::try_from(under).ok())
            && let Some(value) = self.cells.peek(stack, under.into(), &mut self.graph)
        {
            return Some(value);
        }
        let (depth, one) = (self.depth(stack), self.graph.constant(1));
        self.unless(BinOp::LeU, Width::W64, depth, under)?;
        let above = self.graph.bin(BinOp::Sub, Width::W64, depth, under);
        let index = self.graph.bin(BinOp::Sub, Width::W64, above, one);
        let layout = self.guest.state.layout();
        let window = layout.spaces().len() + stack.index();
        self.access(window as u16, layout.stacks()[stack.index()].width, index, None)
    }

    /// The place of a constant address, if an access of it needs no check.
    fn fixed(&mut self, id: SpaceId, width: Width, address: Value, writes: bool) -> Option<Place> {
        let (address, state) = (self.graph.known(address)?, &self.guest.state);
        let offset = state.layout().space(id).offset(address, width.bytes())?;
        let bytes = offset..offset + width.bytes();
        let mut stacks = state.layout().stacks().iter();
        if i32::try_from(bytes.end).is_err()
            || overlap(&bytes, &state.scrubbed)
            || (self.wary && stacks.any(|stack| overlap(&stack.bytes, &bytes)))
        {
            return None;
        }
        if writes && state.layout().code_space() == Some(id) {
            let addresses = address..address + width.bytes() as u64;
            if state.read_raw(state.layout().code_map() + address as usize, width) != 0 {
                return None;
            }
            if !self.stores.contains(&addresses) {
                self.stores.push(addresses);
            }
        }
        Some(Place { area: Area::Memory, width, offset: offset as i32 })
    }

    /// Loads from a computed address, or stores `value` there.
    fn access(&mut self, id: u16, width: Width, at: Value, value: Option<Value>) -> Option<Value> {
        let window = Some(&self.windows[usize::from(id)]).filter(|window| window.suits(width))?;
        self.cells.expose(&window.bytes, value.is_some(), &mut self.graph);
        let address = Address {
            window: id,
            narrow: self.graph[at].width <= Width::W32,
            scaled: false,
            plus: 0,
        };
        Some(match value {
            Some(value) => self.fallible(Kind::Store(address), width, [at, value]),
            None => self.fallible(Kind::Load(address), width, [at]),
        })
    }

    fn bulk(&mut self, kind: Kind, space: SpaceId, args: [Temp; 3]) -> Option<()> {
        let window =
            Some(&self.windows[usize::from(space.0)]).filter(|window| window.shift == 0)?;
        self.cells.expose(&window.bytes, true, &mut self.graph);
        self.fallible(kind, Width::W64, args.map(|temp| self.get(temp)));
        Some(())
    }

    /// Goes on only if a comparison is false.
    fn unless(&mut self, op: BinOp, width: Width, a: Value, b: Value) -> Option<()> {
        match (self.graph.known(a), self.graph.known(b)) {
            (Some(a), Some(b)) => (op.eval(width, a, b) == Some(0)).then_some(()),
            _ => {
                self.fallible(Kind::Guard { op, when: true }, width, [a, b]);
                Some(())
            }
        }
    }

    fn terminator(&mut self) -> Option<Onward> {
        match self.block.terminator {
            Terminator::Jump(target) => self.go(target, None),
            Terminator::Branch { test, taken, next } => {
                let (test, next) = (self.get(test), Target::Direct(next));
                let was_taken = self.legs.last()?.outcome.taken;
                let (on_path, other) = if was_taken { (taken, next) } else { (next, taken) };
                if self.graph.known(test).is_none() {
                    let exit = match self.resolve(other) {
                        Some((pc, key)) => {
                            let to = Destination::Block(pc, Arrival::of_jump(self.block.start, pc));
                            self.exit(to, Outcome { taken: !was_taken, key }, false)
                        }
                        None => self.exit(self.here(), Outcome::default(), false),
                    };
                    let guard = Kind::Guard { op: BinOp::Ne, when: !was_taken };
                    self.effect(guard, self.graph[test].width, [test, Value::ZERO], exit);
                }
                self.go(on_path, None)
            }
            Terminator::Call { callee, next } => {
                // If a key proves bad, the push is undone, and a kept cell would show it.
                let keeps =
                    self.guest.state.stacks()[StackId::CALLS.index()].popped == Popped::Kept;
                let onward = self.go(callee, Some(Arrival::Call))?;
                if keeps && !matches!(onward.0, Destination::Block(..)) {
                    return None;
                }
                let next = self.graph.constant(next.0);
                self.cells.push(StackId::CALLS, next, &mut self.graph).map(|()| onward)
            }
            Terminator::Return => {
                let to = self.pop(StackId::CALLS)?;
                Some(match self.graph.known(to) {
                    Some(pc) => (Destination::Block(Pc(pc), Arrival::Return), Value::ZERO),
                    None => (Destination::Computed { keys: 0 }, to),
                })
            }
            Terminator::Service { .. } | Terminator::Trap { .. } | Terminator::Halt => None,
        }
    }

    /// The address of a target and its key, if they are known.
    fn resolve(&self, target: Target) -> Option<(Pc, Option<u64>)> {
        match target {
            Target::Direct(pc) => Some((pc, None)),
            Target::Computed(key) => {
                let key = self.graph.known(self.get(key))?;
                Some((self.guest.frontend.resolve(key).ok()?, Some(key)))
            }
        }
    }

    fn go(&mut self, target: Target, arrival: Option<Arrival>) -> Option<Onward> {
        match (self.resolve(target), target) {
            (Some((pc, key)), _) => {
                self.legs.last_mut()?.outcome.key = key;
                let arrival = arrival.unwrap_or(Arrival::of_jump(self.block.start, pc));
                Some((Destination::Block(pc, arrival), Value::ZERO))
            }
            (None, Target::Computed(key)) => {
                Some((Destination::Computed { keys: 0 }, self.get(key)))
            }
            (None, Target::Direct(_)) => None,
        }
    }

    fn here(&self) -> Destination {
        Destination::Step(self.step as u16)
    }

    /// Adds a node that leaves the current step to the plain interpreter when it cannot do it.
    fn fallible<const N: usize>(&mut self, kind: Kind, width: Width, args: [Value; N]) -> Value {
        let exit = self.exit(self.here(), Outcome::default(), false);
        self.effect(kind, width, args, exit)
    }

    fn effect<const N: usize>(
        &mut self,
        kind: Kind,
        width: Width,
        args: [Value; N],
        exit: u16,
    ) -> Value {
        let node = self.graph.add(kind, width, args);
        (self.graph[node].exit, self.cells.last_exit) = (Some(exit), node);
        node
    }

    /// Makes an exit from the present point, which may be the trace's `end`.
    fn exit(&mut self, to: Destination, outcome: Outcome, end: bool) -> u16 {
        let first = self.graph.pending.len() as u32;
        self.cells.save(end, &mut self.graph);
        if matches!(to, Destination::Step(1..)) {
            self.save_temps();
        }
        self.graph.exits.push(Exit {
            to,
            trace: 0,
            blocks: self.legs.len() as u16,
            ops: 0,
            outcome,
            shifts: self.cells.shifts(),
            transfers: first..self.graph.pending.len() as u32,
            period: 1,
            runs: 0,
            has_stub: false,
            repeats: false,
        });
        (self.graph.exits.len() - 1) as u16
    }

    /// Lists the temporaries that the rest of the block reads.
    fn save_temps(&mut self) {
        let (block, now) = (self.block, self.step);
        let last_uses = self.last_uses.get_or_insert_with(|| {
            let mut uses = [0; Temp::COUNT];
            for (step, inst) in block.insts.iter().enumerate().skip(now) {
                inst.operands().for_each(|temp| uses[temp.index()] = step as u16);
            }
            let last = block.insts.len() as u16;
            block.terminator.operands().for_each(|temp| uses[temp.index()] = last);
            uses
        });
        self.assigned.retain(|temp| usize::from(last_uses[temp.index()]) >= now);
        for temp in &self.assigned {
            let value = self.temps[temp.index()];
            let to =
                Place { area: Area::Temps, width: self.graph[value].width, offset: temp.0.into() };
            self.graph.pending.push(Pending { to, value, shift: 0, plus: 0 });
        }
    }
}
