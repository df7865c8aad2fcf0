//! Moves, the stacks' tops, and the ways from one trace to the next.

use std::hint::cold_path;
use std::ptr::with_exposed_provenance;

use super::compute::compute;
use super::{Cpu, FAR, IMMEDIATE, NEAR, Source, is_near, store};
use crate::fast::op::{Args, Cache, Compute, Dispatch, Header, Jump, Op, Operand, StackArgs};
use crate::fast::place::Place;
use crate::ir::Width;

/// The kind of the operation after a move, which the move's handler runs itself if it is a jump.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Then {
    Other,
    Jump,
    /// A jump to the start of its own trace that moves no stack, and so needs no check.
    Repeat,
}

impl Header {
    /// Whether the trace may be entered with these tops.
    #[inline]
    pub fn admits(&self, calls: usize, data: usize) -> bool {
        calls.wrapping_sub(self.low[0]) <= self.span[0] as usize
            && data.wrapping_sub(self.low[1]) <= self.span[1] as usize
    }
}

impl Cpu {
    methods! {
        fn jump(self: Self, repeats: bool) -> *mut Op {
            let (jump, mut cpu) = (&mut (*self.op).args.jump, self);
            if !repeats {
                cpu.near = self.near.wrapping_add_signed(jump.shifts[1] as isize);
                *self.base(0) = (*self.base(0)).wrapping_add_signed(jump.shifts[0] as isize);
                *self.base(1) = cpu.near;
            }
            cpu.budget = self.budget.wrapping_sub(jump.cost as i64);
            jump.countdown = jump.countdown.wrapping_sub(1);
            if jump.countdown < 0 {
                return cpu.stop();
            }
            let target = self.op.byte_offset(jump.target as isize);
            if cpu.budget < 0 || !(repeats || (*target).args.header.admits(*self.base(0), cpu.near)) {
                return cpu.stop();
            }
            cpu.go(target.add(1))
        }

        /// Makes a move whose source is of this kind. Only one from a near place goes to a near one.
        fn copy<const W: u8>(self: Self, kind: u8, index: usize) {
            let [to, from] = (*self.op).args.moves[index];
            let value = self.source::<W>(kind, from, from.0 as u64);
            store::<W>(self.address(if kind == NEAR { NEAR } else { FAR }, to), value);
        }
    }
}

/// Makes one to three moves of one width, in order. An immediate source is 32 signed bits.
pub fn moves(width: Width, list: &[(Place, Source)], then: Then) -> Op {
    const NONE: u8 = u8::MAX;
    handler!(fn run<const W: u8, const A: u8, const B: u8, const C: u8, const THEN: u8>(cpu) {
        cpu.copy::<W>(A, 0);
        if B != NONE {
            cpu.copy::<W>(B, 1);
        }
        if C != NONE {
            cpu.copy::<W>(C, 2);
        }
        if THEN == Then::Other as u8 {
            return cpu.next();
        }
        Cpu { op: cpu.op.add(1), ..cpu }.jump(THEN == Then::Repeat as u8)
    });
    let (mut kinds, mut moves) = ([NONE; 3], [[Operand::default(); 2]; 3]);
    for (index, &(to, from)) in list.iter().enumerate() {
        let (kind, from) = from.encode(is_near(to) && width >= Width::W32);
        (kinds[index], moves[index]) = (kind, [Source::At(to).encode(kind == NEAR).1, from]);
    }
    let run = match width {
        Width::W8 | Width::W16 => choose!(run::<W, FAR, B, C, THEN>;
            W: [0, 1] = width,
            B: [FAR, NONE] = kinds[1],
            C: [FAR, NONE] = kinds[2],
            THEN: [0, 1, 2] = then,
        ),
        Width::W32 | Width::W64 => choose!(run::<W, A, B, C, THEN>;
            W: [2, 3] = width,
            A: [FAR, NEAR, IMMEDIATE] = kinds[0],
            B: [FAR, NEAR, IMMEDIATE, NONE] = kinds[1],
            C: [FAR, NEAR, IMMEDIATE, NONE] = kinds[2],
            THEN: [0, 1, 2] = then,
        ),
    };
    Op { run, args: Args { moves } }
}

/// Whether [`moves`] can take this constant as an immediate.
pub fn can_move(constant: u64, width: Width) -> bool {
    width == Width::W32 || (width == Width::W64 && i32::try_from(constant as i64).is_ok())
}

/// Moves a value to a wider place.
pub fn widen(to: Place, from: Place) -> Op {
    handler!(fn run<const TO: u8, const FROM: u8>(cpu) {
        let args = &(*cpu.op).args.compute;
        store::<TO>(cpu.address(FAR, args.to), cpu.get::<FROM>(args.from[0]));
        cpu.next()
    });
    let run = choose!(run::<TO, FROM>; TO: [1, 2, 3] = to.width, FROM: [0, 1, 2] = from.width,);
    compute(run, to.into(), [from.into(); 3], 0)
}

/// The cells of this width from `low` to the top.
pub fn depth(width: Width, stack: StackArgs) -> Op {
    handler!(fn run<const W: u8>(cpu) {
        let args = &(*cpu.op).args.stack;
        cpu.give::<3>(FAR, args.to, ((*cpu.base(args.stack) - args.low) >> W) as u64)
    });
    Op { run: choose!(run::<W>; W: Width = width,), args: Args { stack } }
}

/// The entry check of a stack that the header does not cover.
pub fn check(stack: StackArgs) -> Op {
    handler!(fn run(cpu) {
        let args = &(*cpu.op).args.stack;
        let is_outside = (*cpu.base(args.stack)).wrapping_sub(args.low) > args.span;
        if is_outside { cpu.stop() } else { cpu.next() }
    });
    Op { run, args: Args { stack } }
}

/// Moves the top of a stack that a jump does not cover.
pub fn shift(stack: StackArgs) -> Op {
    handler!(fn run(cpu) {
        let args = &(*cpu.op).args.stack;
        *cpu.base(args.stack) = (*cpu.base(args.stack)).wrapping_add_signed(args.shift.into());
        cpu.next()
    });
    Op { run, args: Args { stack } }
}

handler!(fn stop(cpu) { cpu.stop() });

/// A header is never run.
pub fn header(header: Header) -> Op {
    Op { run: stop, args: Args { header } }
}

/// Takes its exit.
pub fn leave() -> Op {
    Op { run: stop, args: Args { compute: Compute::default() } }
}

pub fn jump(jump: Jump, repeats: bool) -> Op {
    handler!(fn run<const REPEATS: bool>(cpu) { cpu.jump(REPEATS) });
    Op { run: choose!(run::<REPEATS>; REPEATS: bool = repeats,), args: Args { jump } }
}

/// The data of the dispatch before it, which is never run.
pub fn cache() -> Op {
    Op { run: stop, args: Args { cache: Cache::default() } }
}

pub fn dispatch(width: Width, dispatch: Dispatch) -> Op {
    handler!(fn run<const W: u8>(cpu) {
        let (args, cache) = (&(*cpu.op).args.dispatch, &(*cpu.op.add(1)).args.cache);
        let key = cpu.get::<W>(args.key);
        macro_rules! try_cache {
            ($($entry:literal)*) => {$(
                if key == cache[$entry].0 as u64 && cache[$entry].1 != 0 {
                    return Cpu { op: cpu.op.byte_offset(cache[$entry].1 as isize), ..cpu }.jump(false);
                }
            )*};
        }
        try_cache!(0 1 2);
        let table = with_exposed_provenance::<i32>((*cpu.cx).slots).add(args.table as usize);
        let mut slot = Dispatch::hash(key);
        loop {
            let distance = *table.add((slot & args.mask) as usize);
            if distance == 0 {
                return Cpu { accumulator: key, ..cpu }.stop();
            }
            let op = cpu.op.byte_offset(distance as isize);
            if (*op).args.jump.key == key {
                return Cpu { op, ..cpu }.jump(false);
            }
            cold_path();
            slot += 1;
        }
    });
    Op { run: choose!(run::<W>; W: Width = width,), args: Args { dispatch } }
}
