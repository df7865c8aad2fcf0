//! A language whose programs are random IR.
//!
//! The block at an address is a function of the seed, the address and the byte of code there, so a
//! store to that byte rewrites it. A fault is logged and handled, which keeps a program running.

use bootlace_runtime::ir::{
    BinOp, Block, Builder, FloatOp, Pc, SpaceId, StackId, Target, Temp, Terminator, Width,
};
use bootlace_runtime::layout::{Popped, SpaceSpec, StackSpec};
use bootlace_runtime::{Device, Fault, FaultKind, Frame, Frontend, Guest, Layout, Served, State};
use fastrand::Rng;

/// The space of bytes, which holds the code.
const BYTES: SpaceId = SpaceId(0);
/// A space whose addresses name cells.
const CELLS: SpaceId = SpaceId(1);
/// The block at `pc` is decoded from the byte at `CODE + pc`.
const CODE: u64 = 96;

pub struct Random {
    seed: u64,
    blocks: u64,
    /// One step in so many is of a kind that tends to leave a trace.
    calm: u32,
    /// The width of most operations.
    width: Width,
    /// The faults so far, with their places and the depths of the stacks.
    pub faults: Vec<(Pc, Fault, Vec<u64>)>,
}

fn any<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

pub fn guest(seed: u64) -> Guest {
    let rng = &mut Rng::with_seed(seed);
    let (width, cell) = (any(rng, &Width::ALL[1..]), any(rng, &Width::ALL));
    let hole = if rng.bool() { 400..420 } else { 0..0 };
    let spaces = [
        SpaceSpec { name: "bytes", unit: Width::W8, addresses: any(rng, &[0, 8])..1024, hole },
        SpaceSpec { name: "cells", unit: cell, addresses: 0..160, hole: 0..0 },
    ];
    let mut stack = |width, cells, within: Option<_>| StackSpec {
        name: "stack",
        width,
        cells,
        within: within.filter(|_| rng.bool()),
        popped: any(rng, &[Popped::Forgotten, Popped::Kept]),
    };
    let stacks = [
        stack(width, 24, Some((BYTES, 800))),
        stack(if seed.is_multiple_of(2) { width } else { cell }, 40, Some((BYTES, 448))),
        stack(cell, 150, Some((CELLS, 0))),
    ];
    let mut state = State::new(Layout::new(&spaces, &stacks, Some(BYTES)).unwrap()).unwrap();
    rng.fill(state.bytes_mut(BYTES, 8, 300).unwrap());
    let (blocks, calm) = (rng.u64(2..40), any(rng, &[8, 40, 400]));
    let language = Random { seed, blocks, calm, width, faults: Vec::new() };
    Guest::new(state, Box::new(language), Pc(0))
}

/// Writes one block.
struct Writer<'a> {
    language: &'a Random,
    layout: &'a Layout,
    rng: Rng,
    b: Builder,
    /// The results of the current guest instruction.
    temps: Vec<Temp>,
    /// How far each stack has grown.
    growth: [i32; 3],
}

impl Writer<'_> {
    fn is_wild(&mut self) -> bool {
        self.rng.u32(..self.language.calm) == 0
    }

    fn width(&mut self) -> Width {
        if self.rng.u8(..5) == 0 { any(&mut self.rng, &Width::ALL) } else { self.language.width }
    }

    fn stack(&mut self) -> StackId {
        StackId(if self.is_wild() { 0 } else { any(&mut self.rng, &[1, 1, 2]) })
    }

    fn constant(&mut self) -> Temp {
        let mask = self.width().mask();
        let edges = [0, 0, 1, 1, 2, 8, 32, 48, 56, mask, mask >> 1, mask / 2 + 1, u64::MAX - 7];
        let value =
            if self.rng.u8(..4) == 0 { self.rng.u64(..) } else { any(&mut self.rng, &edges) };
        self.b.constant(value)
    }

    fn value(&mut self) -> Temp {
        let stack = self.stack();
        let value = match self.rng.u8(..10) {
            0..3 if !self.temps.is_empty() => return any(&mut self.rng, &self.temps),
            3..5 if !self.temps.is_empty() => return self.temps[self.temps.len() - 1],
            5 | 6 => self.constant(),
            7 | 8 if self.growth[stack.index()] > -3 => {
                self.growth[stack.index()] -= 1;
                self.b.pop(stack)
            }
            _ => {
                let most = if self.is_wild() { 80 } else { 3 };
                self.b.peek(stack, self.rng.u8(..most))
            }
        };
        self.temps.push(value);
        value
    }

    /// A number that is usually from `low` to `low + mask`.
    fn within(&mut self, low: u64, mask: u64) -> Temp {
        if self.rng.bool() {
            return self.b.constant(low + self.rng.u64(..=mask));
        }
        let (value, width) = (self.value(), self.width());
        let part = self.b.bin_constant(BinOp::And, width, value, mask);
        let part = if self.is_wild() { value } else { part };
        let width = self.width().max(Width::W16);
        self.b.bin_constant(BinOp::Add, width, part, low)
    }

    fn address(&mut self) -> (SpaceId, Width, Temp) {
        let is_wild = self.is_wild();
        let (space, low, mask) = match self.rng.u8(..6) {
            0 | 1 if is_wild => (CELLS, any(&mut self.rng, &[0, 150]), 15),
            0 | 1 => (CELLS, any(&mut self.rng, &[0, 0, 8, 152]), 7),
            _ if is_wild => (BYTES, any(&mut self.rng, &[0, CODE, CODE, 390, 448, 800, 1010]), 31),
            2 => (BYTES, 16, 15),
            _ => {
                let variable = 32 + 8 * self.rng.u64(..4);
                return (BYTES, self.language.width, self.within(variable, 0));
            }
        };
        let unit = Width::ALL[self.layout.space(space).shift as usize];
        let width = if space == CELLS && !is_wild { unit } else { self.width() };
        (space, width, self.within(low, mask))
    }

    fn step(&mut self) {
        let (stack, width) = (self.stack(), self.width());
        let result = match self.rng.u8(..24) {
            _ if self.is_wild() => return self.rare_step(stack),
            0..8 => {
                let op = any(&mut self.rng, &BinOp::NAMES).0;
                let op = any(&mut self.rng, &[op, op, op, BinOp::Add, BinOp::Sub]);
                let (a, mut b) = (self.value(), self.value());
                if op.divides() && !self.is_wild() {
                    b = self.b.bin_constant(BinOp::Or, width, b, 1);
                }
                self.b.bin(op, width, a, b)
            }
            8..11 => {
                let (space, width, address) = self.address();
                self.b.load(space, width, address)
            }
            11..14 => {
                let ((space, width, address), value) = (self.address(), self.value());
                return self.b.store(space, width, address, value);
            }
            14..18 => return self.push(stack),
            18..21 => {
                let value = self.value();
                return self.b.poke(stack, self.rng.u8(..3), value);
            }
            _ => return self.unusual_step(stack),
        };
        self.temps.push(result);
    }

    fn push(&mut self, stack: StackId) {
        let value = self.value();
        self.b.push(stack, value);
        self.growth[stack.index()] += 1;
    }

    fn unusual_step(&mut self, stack: StackId) {
        let [a, b, c] = [(); 3].map(|()| self.value());
        let result = match self.rng.u8(..10) {
            0 => self.b.select(a, b, c),
            1 => self.b.float(any(&mut self.rng, FloatOp::NAMES).0, a, b),
            2 => self.b.sign_extend(any(&mut self.rng, &Width::ALL), a),
            3 => self.b.depth(stack),
            4 => self.b.input(),
            5 => return self.b.output(a),
            6 => {
                let depth = self.within(0, 3);
                self.b.pick(stack, depth)
            }
            7 => {
                let odd = self.b.bin_constant(BinOp::Or, Width::W64, c, 1);
                let divisor = if self.is_wild() { c } else { odd };
                self.b.divide_wide(a, b, divisor)
            }
            kind => {
                let low = if self.is_wild() { any(&mut self.rng, &[70, 380, 1000]) } else { 16 };
                let (to, from, len) =
                    (self.within(low, 31), self.within(low, 31), self.within(0, 15));
                match kind {
                    8 => self.b.copy(BYTES, to, from, len),
                    _ => self.b.fill(BYTES, to, a, len),
                }
                return;
            }
        };
        self.temps.push(result);
    }

    fn rare_step(&mut self, stack: StackId) {
        match self.rng.u8(..4) {
            0 => {
                let depth = self.within(4, 7);
                self.b.set_depth(stack, depth);
            }
            1 => {
                let test = self.test();
                self.b.trap_if(test, Fault::new(FaultKind::Undefined, "asked for"));
            }
            _ => {
                let keeps = self.layout.stacks()[stack.index()].popped == Popped::Kept;
                let cells = any(&mut self.rng, &[1, 2, 3, 70]);
                self.b.adjust(stack, if keeps && self.rng.bool() { cells } else { -cells });
            }
        }
    }

    fn test(&mut self) -> Temp {
        use BinOp::*;
        let mut test = self.value();
        for _ in 0..self.rng.u8(..4) {
            let op = any(&mut self.rng, &[Eq, Ne, LtU, LeU, LtS, LeS, And, Sub, Xor, Add, DivU]);
            let other = match self.rng.u8(..3) {
                0 => self.b.constant(u64::from(op == DivU) * 100),
                _ if op == DivU => self.b.constant(self.rng.u64(1..)),
                _ => self.value(),
            };
            let (width, swaps) = (self.width(), op != DivU && self.rng.bool());
            test = if swaps {
                self.b.bin(op, width, other, test)
            } else {
                self.b.bin(op, width, test, other)
            };
            self.temps.push(test);
        }
        test
    }

    fn terminator(&mut self, pc: u64) -> Terminator {
        let blocks = self.language.blocks;
        let (next, to) = (Pc((pc + 1) % blocks), self.rng.u64(..blocks));
        let target = match self.rng.u8(..4) {
            0 => Target::Computed(self.within(to, 7)),
            _ => Target::Direct(Pc(to)),
        };
        let test = self.test();
        // Most blocks leave the stacks as deep as they found them.
        for stack in [1, 2].map(StackId) {
            while self.growth[stack.index()] < 0 {
                let value = any(&mut self.rng, &self.temps);
                self.b.push(stack, value);
                self.growth[stack.index()] += 1;
            }
            self.b.adjust(stack, -self.growth[stack.index()] as i16);
        }
        match self.rng.u8(..10) {
            _ if self.is_wild() => {
                Terminator::Service { service: self.rng.u32(..blocks as u32), next }
            }
            0 => Terminator::Jump(target),
            1..3 => Terminator::Call { callee: target, next },
            3..6 => Terminator::Return,
            _ => Terminator::Branch { test, taken: target, next },
        }
    }
}

impl Frontend for Random {
    fn decode(&self, pc: Pc, state: &State) -> Block {
        let mut b = Builder::new(pc);
        if pc.0 >= self.blocks {
            return b.trap(Fault::new(FaultKind::OutOfRange, "no code"));
        }
        let byte = state.view(BYTES)[(CODE + pc.0) as usize];
        b.depends_on(CODE + pc.0..CODE + pc.0 + 1);
        let rng = Rng::with_seed(self.seed << 16 | pc.0 << 8 | u64::from(byte % 4));
        let layout = state.layout();
        let mut writer =
            Writer { language: self, layout, rng, b, temps: Vec::new(), growth: [0; 3] };
        // A block that rewrites itself is decoded afresh from its next guest instruction.
        for instruction in 0..writer.rng.u64(1..4) {
            writer.b.at(Pc(pc.0 + instruction));
            writer.temps.clear();
            (0..writer.rng.u8(..6)).for_each(|_| writer.step());
        }
        let terminator = writer.terminator(pc.0);
        writer.b.finish(terminator)
    }

    fn resolve(&self, key: u64) -> Result<Pc, Fault> {
        match key < self.blocks + 6 {
            true => Ok(Pc(key % self.blocks)),
            false => Err(Fault::new(FaultKind::Undefined, format!("bad key {key}"))),
        }
    }

    fn locate(&self, pc: Pc, _state: &State) -> Frame {
        Frame { address: pc.0, position: None, function: None }
    }

    fn locate_call(&self, _entry: u64, _state: &State) -> Option<Frame> {
        None
    }

    /// Sometimes rewrites a block.
    fn serve(&mut self, service: u32, state: &mut State, _device: &mut dyn Device) -> Served {
        let byte = state.view(BYTES)[20];
        if byte.is_multiple_of(8) {
            state.store(BYTES, Width::W8, CODE + u64::from(service), u64::from(byte / 8)).unwrap();
        }
        Served::Next
    }

    fn recover(&mut self, fault: &Fault, pc: Pc, state: &mut State) -> Option<Pc> {
        let depths = state.stacks().iter().map(|stack| stack.depth()).collect();
        self.faults.push((pc, fault.clone(), depths));
        let mut rng = Rng::with_seed(self.faults.len() as u64);
        for stack in [0, 1, 2].map(StackId) {
            state.set_depth(stack, state.depth(stack).min(rng.u64(4..12))).unwrap();
            while state.depth(stack) < 8 {
                let most = if stack == StackId::CALLS { self.blocks } else { u64::MAX };
                state.push(stack, rng.u64(..most)).unwrap();
            }
        }
        Some(Pc(rng.u64(..self.blocks)))
    }
}
