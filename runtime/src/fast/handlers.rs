//! The operations of the fast form: for each, a function that makes it and the handler that runs it.
//!
//! A handler is specialised for its operator, its width and the kinds of its operands, and ends by
//! calling the next handler. An optimising build turns those calls into jumps, which gives threaded
//! code. Nothing depends on that for safety, as the budget ends a chain after some thousand calls.
//!
//! Handlers check only computed addresses. For the rest they rely on the translator: an operand
//! names a register, a constant, a valid fixed address, or a stack cell that the trace's entry check
//! has covered, and every distance leads to an operation of the right kind.

#![allow(unsafe_code)]

use std::hint::cold_path;
use std::ptr::{null_mut, with_exposed_provenance_mut};

use super::op::{
    Access, Args, Compute, Context, Dispatch, Float, Guard, Handler, Header, Jump, Op, Operand,
    StackArgs,
};
use crate::ir::{BinOp, FloatOp, Width, divide_wide};
use crate::layout::header;

/// A copy or a fill of more bytes is left to the plain interpreter, which accounts for its time.
const MAX_BULK: u64 = 2048;

/// Where an operation finds a value.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    At(Operand),
    /// The result of the last operation that had one, which is still in a register of the host.
    Accumulator,
    Immediate(u64),
}

const AT: u8 = 0;
const ACCUMULATOR: u8 = 1;
const IMMEDIATE: u8 = 2;
/// The kinds of source that an operation on two values can have.
const FORMS: [[u8; 2]; 5] =
    [[AT, AT], [AT, IMMEDIATE], [AT, ACCUMULATOR], [ACCUMULATOR, AT], [ACCUMULATOR, IMMEDIATE]];

impl Source {
    #[inline]
    fn split(self) -> (u8, Operand, u64) {
        match self {
            Self::At(operand) => (AT, operand, 0),
            Self::Accumulator => (ACCUMULATOR, Operand::default(), 0),
            Self::Immediate(constant) => (IMMEDIATE, Operand::default(), constant),
        }
    }
}

/// The form, the operands and the constant of two sources.
fn pair(a: Source, b: Source) -> (u8, [Operand; 2], u64) {
    let ((first, a, _), (second, b, constant)) = (a.split(), b.split());
    let form = FORMS.iter().position(|&form| form == [first, second]).expect("it is a form");
    (form as u8, [a, b], constant)
}

/// The arguments of every handler, which stay in registers of the host.
#[derive(Clone, Copy)]
struct Cpu {
    op: *mut Op,
    cx: *mut Context,
    accumulator: u64,
    budget: i64,
}

/// Reads a value of the width with this shift.
#[inline]
unsafe fn load<const W: u8>(address: usize) -> u64 {
    let at = with_exposed_provenance_mut::<u8>(address);
    // SAFETY: the caller gives a valid address.
    unsafe {
        match W {
            0 => at.read().into(),
            1 => u16::from_le(at.cast::<u16>().read_unaligned()).into(),
            2 => u32::from_le(at.cast::<u32>().read_unaligned()).into(),
            _ => u64::from_le(at.cast::<u64>().read_unaligned()),
        }
    }
}

#[inline]
unsafe fn store<const W: u8>(address: usize, value: u64) {
    let at = with_exposed_provenance_mut::<u8>(address);
    // SAFETY: the caller gives a valid address.
    unsafe {
        match W {
            0 => at.write(value as u8),
            1 => at.cast::<u16>().write_unaligned((value as u16).to_le()),
            2 => at.cast::<u32>().write_unaligned((value as u32).to_le()),
            _ => at.cast::<u64>().write_unaligned(value.to_le()),
        }
    }
}

/// Defines methods of [`Cpu`], all of which need what the module's text says of operations.
macro_rules! methods {
    ($($(#[$doc:meta])* fn $name:ident $(<$(const $c:ident: $t:ty),*>)?
        ($($arg:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {$(
        $(#[$doc])*
        #[cfg_attr(tail_calls, inline(always))]
        unsafe fn $name$(<$(const $c: $t),*>)?($($arg: $type),*) $(-> $result)? {
            // SAFETY: the translator has made the operations, as the module's text describes.
            unsafe { $body }
        }
    )*};
}

impl Cpu {
    methods! {
        fn base(self: Self, number: u8) -> *mut usize {
            (&raw mut (*self.cx).bases).cast::<usize>().add(number.into())
        }

        fn address(self: Self, operand: Operand) -> usize {
            (*self.base(operand.0 as u8)).wrapping_add_signed((operand.0 >> 8) as isize)
        }

        fn get<const W: u8>(self: Self, operand: Operand) -> u64 {
            load::<W>(self.address(operand))
        }

        fn source<const W: u8>(self: Self, kind: u8, operand: Operand, constant: u64) -> u64 {
            match kind {
                AT => self.get::<W>(operand),
                ACCUMULATOR => self.accumulator,
                _ => constant,
            }
        }

        /// Goes on at `op`.
        fn go(self: Self, op: *mut Op) -> *mut Op {
            if cfg!(tail_calls) {
                ((*op).run)(op, self.cx, self.accumulator, self.budget)
            } else {
                ((*self.cx).accumulator, (*self.cx).budget) = (self.accumulator, self.budget);
                op
            }
        }

        fn next(self: Self) -> *mut Op {
            self.go(self.op.add(1))
        }

        /// Goes on to the next operation, which is a jump if `JUMPS`.
        fn then<const JUMPS: bool>(self: Self) -> *mut Op {
            if JUMPS { Self { op: self.op.add(1), ..self }.jump() } else { self.next() }
        }

        /// Keeps a result and goes on.
        fn give<const W: u8>(self: Self, to: Operand, accumulator: u64) -> *mut Op {
            store::<W>(self.address(to), accumulator);
            Self { accumulator, ..self }.next()
        }

        /// Returns to the caller of [`run`], which looks up this operation's exit.
        fn stop(self: Self) -> *mut Op {
            cold_path();
            ((*self.cx).stopped, (*self.cx).budget) = (self.op.addr(), self.budget);
            null_mut()
        }

        fn jump(self: Self) -> *mut Op {
            let jump = &mut (*self.op).args.jump;
            let calls = (*self.base(0)).wrapping_add_signed(jump.shifts[0].into());
            let data = (*self.base(1)).wrapping_add_signed(jump.shifts[1].into());
            (*self.base(0), *self.base(1)) = (calls, data);
            let cpu = Self { budget: self.budget.wrapping_sub(jump.cost.into()), ..self };
            jump.countdown = jump.countdown.wrapping_sub(1);
            if jump.countdown < 0 {
                return cpu.stop();
            }
            let target = self.op.byte_offset(jump.target as isize);
            if cpu.budget < 0 || !admits(&(*target).args.header, calls, data) {
                return cpu.stop();
            }
            cpu.go(target.add(1))
        }

        /// The host address of an access, if that is inside its window.
        fn reach<const NARROW: bool>(self: Self, kind: u8, shift: u8) -> Option<usize> {
            let access = &(*self.op).args.access;
            let plus = i64::from(access.plus) as u64;
            let index = match NARROW {
                true => self.source::<2>(kind, access.address, 0).wrapping_add(plus) & 0xFFFF_FFFF,
                false => self.source::<3>(kind, access.address, 0).wrapping_add(plus),
            };
            (index <= access.last.into()).then_some(access.start.wrapping_add((index as usize) << shift))
        }
    }
}

/// Whether a trace may be entered with these tops.
#[inline(always)]
pub fn admits(header: &Header, calls: usize, data: usize) -> bool {
    calls.wrapping_sub(header.low[0]) <= header.span[0] as usize
        && data.wrapping_sub(header.low[1]) <= header.span[1] as usize
}

/// Runs from the operation at `start` until one stops, and gives the index of that one.
///
/// # Safety
/// The operations are as the module's text describes. The context's addresses are current, and
/// nothing else refers to the memory at them. The tops have passed the entry check of the trace.
#[inline]
pub unsafe fn run(ops: &mut [Op], start: usize, cx: &mut Context) -> usize {
    let (first, cx) = (ops.as_mut_ptr(), &raw mut *cx);
    // SAFETY: the caller's promise.
    unsafe {
        let mut op = first.add(start);
        while !op.is_null() {
            op = ((*op).run)(op, cx, (*cx).accumulator, (*cx).budget);
        }
        ((*cx).stopped - first.addr()) / size_of::<Op>()
    }
}

/// Defines a handler.
macro_rules! handler {
    (fn $name:ident $(<$(const $c:ident: $t:ty),*>)? ($cpu:ident) $body:block) => {
        unsafe fn $name$(<$(const $c: $t),*>)?(
            op: *mut Op,
            cx: *mut Context,
            accumulator: u64,
            budget: i64,
        ) -> *mut Op {
            let $cpu = Cpu { op, cx, accumulator, budget };
            // SAFETY: the translator has made the operations, as the module's text describes, and
            // this handler is only paired with the kind of arguments that it reads.
            unsafe { $body }
        }
    };
}

/// Turns values into constants of the same names, to choose a specialised handler.
macro_rules! choose {
    ($handler:expr;) => { $handler as Handler };
    ($handler:expr; $name:ident: bool = $value:expr, $($rest:tt)*) => {
        if $value {
            const $name: bool = true;
            choose!($handler; $($rest)*)
        } else {
            const $name: bool = false;
            choose!($handler; $($rest)*)
        }
    };
    ($handler:expr; $name:ident: Width = $value:expr, $($rest:tt)*) => {
        choose!($handler; $name: [0, 1, 2, 3] = $value, $($rest)*)
    };
    ($handler:expr; $name:ident: [$($case:expr),*] = $value:expr, $($rest:tt)*) => {
        choose!(@cases $handler; $name; $value; [$($case),*]; ($($rest)*))
    };
    (@cases $handler:expr; $name:ident; $value:expr; [$($case:expr),*]; $rest:tt) => {
        match $value as u8 {
            $(value if value == $case as u8 => {
                const $name: u8 = $case as u8;
                choose!(@rest $handler; $rest)
            })*
            _ => unreachable!("no handler has this {}", stringify!($name)),
        }
    };
    (@rest $handler:expr; ($($rest:tt)*)) => { choose!($handler; $($rest)*) };
}

#[inline]
fn eval<const OP: u8, const W: u8>(a: u64, b: u64) -> u64 {
    let (op, width) = const { (BinOp::NAMES[OP as usize].0, Width::ALL[W as usize]) };
    op.eval(width, a, b).unwrap_or(0)
}

fn compute(run: Handler, to: Operand, from: [Operand; 3], constant: u64) -> Op {
    Op { run, args: Args { compute: Compute { to, from, constant } } }
}

pub fn bin(op: BinOp, width: Width, to: Operand, a: Source, b: Source) -> Op {
    use BinOp::*;
    handler!(fn run<const OP: u8, const W: u8, const FORM: u8>(cpu) {
        let (args, [first, second]) = (&(*cpu.op).args.compute, const { FORMS[FORM as usize] });
        let a = cpu.source::<W>(first, args.from[0], 0);
        let b = cpu.source::<W>(second, args.from[1], args.constant);
        cpu.give::<W>(args.to, eval::<OP, W>(a, b))
    });
    let (form, [a, b], constant) = pair(a, b);
    let run = choose!(run::<OP, W, FORM>;
        OP: [
            Add, Sub, Mul, MulHighU, MulHighS, DivU, DivS, RemU, RemS, And, Or, Xor, Shl, ShrU, ShrS,
            Eq, Ne, LtU, LeU, LtS, LeS
        ] = op,
        W: Width = width,
        FORM: [0, 1, 2, 3, 4] = form,
    );
    compute(run, to, [a, b, b], constant)
}

/// Takes its exit if whether `op` gives a result other than 0 is `when`.
pub fn guard(op: BinOp, when: bool, width: Width, [a, b]: [Source; 2]) -> Op {
    use BinOp::*;
    handler!(fn run<const OP: u8, const WHEN: bool, const W: u8, const FORM: u8>(cpu) {
        let (args, [first, second]) = (&(*cpu.op).args.guard, const { FORMS[FORM as usize] });
        let a = cpu.source::<W>(first, args.from[0], 0);
        let b = cpu.source::<W>(second, args.from[1], args.constant);
        if (eval::<OP, W>(a, b) != 0) != WHEN {
            return cpu.next();
        }
        cold_path();
        if args.stub == 0 { cpu.stop() } else { cpu.go(cpu.op.byte_offset(args.stub as isize)) }
    });
    let (form, from, constant) = pair(a, b);
    let run = choose!(run::<OP, WHEN, W, FORM>;
        OP: [Eq, LtU, LtS, And] = op,
        WHEN: bool = when,
        W: Width = width,
        FORM: [0, 1, 2, 3, 4] = form,
    );
    Op { run, args: Args { guard: Guard { from, constant, stub: 0 } } }
}

/// Extends a signed value of this width to 64 bits.
pub fn extend(width: Width, to: Operand, from: Source) -> Op {
    handler!(fn run<const W: u8, const FROM: u8>(cpu) {
        let args = &(*cpu.op).args.compute;
        let value = cpu.source::<W>(FROM, args.from[0], 0);
        cpu.give::<3>(args.to, const { Width::ALL[W as usize] }.signed(value) as u64)
    });
    let (kind, from, _) = from.split();
    let run = choose!(run::<W, FROM>; W: [0, 1, 2] = width, FROM: [AT, ACCUMULATOR] = kind,);
    compute(run, to, [from; 3], 0)
}

pub fn float(op: FloatOp, to: Operand, from: [Operand; 2]) -> Op {
    use FloatOp::*;
    handler!(fn simple<const OP: u8>(cpu) {
        let (args, op) = (&(*cpu.op).args.float, const { FloatOp::NAMES[OP as usize].0 });
        cpu.give::<3>(args.to, op.eval(cpu.get::<3>(args.from[0]), cpu.get::<3>(args.from[1])))
    });
    #[inline(never)]
    fn eval(op: FloatOp, a: u64, b: u64) -> u64 {
        op.eval(a, b)
    }
    handler!(fn any(cpu) {
        let args = &(*cpu.op).args.float;
        cpu.give::<3>(args.to, eval(args.op, cpu.get::<3>(args.from[0]), cpu.get::<3>(args.from[1])))
    });
    let run = match op {
        Add | Sub | Mul | Div | Lt => choose!(simple::<OP>; OP: [Add, Sub, Mul, Div, Lt] = op,),
        _ => any,
    };
    Op { run, args: Args { float: Float { to, from, op } } }
}

pub fn select(width: Width, to: Operand, from: [Operand; 3]) -> Op {
    handler!(fn run<const W: u8>(cpu) {
        let args = &(*cpu.op).args.compute;
        let (a, b) = (cpu.get::<W>(args.from[1]), cpu.get::<W>(args.from[2]));
        cpu.give::<W>(args.to, std::hint::select_unpredictable(cpu.get::<W>(args.from[0]) != 0, a, b))
    });
    compute(choose!(run::<W>; W: Width = width,), to, from, 0)
}

pub fn wide_division(to: Operand, from: [Operand; 3]) -> Op {
    #[inline(never)]
    fn divide(high: u64, low: u64, divisor: u64) -> u64 {
        divide_wide(high, low, divisor).unwrap_or(0)
    }
    handler!(fn run(cpu) {
        let Compute { to, from: [high, low, divisor], .. } = (*cpu.op).args.compute;
        cpu.give::<3>(to, divide(cpu.get::<3>(high), cpu.get::<3>(low), cpu.get::<3>(divisor)))
    });
    compute(run, to, from, 0)
}

/// How a load or a store finds its bytes.
pub struct Addressing {
    pub address: Source,
    /// Whether the index wraps at 32 bits.
    pub narrow: bool,
    /// Whether the index counts values and not bytes.
    pub scaled: bool,
    pub plus: i32,
    pub last: u32,
    pub start: usize,
}

impl Addressing {
    fn with(&self, run: Handler, value: Operand) -> Op {
        let Self { plus, last, start, .. } = *self;
        let access = Access { value, address: self.address.split().1, plus, last, start };
        Op { run, args: Args { access } }
    }
}

/// Loads a value of this width, and keeps it at that width or else as 64 bits.
pub fn load_from(at: &Addressing, width: Width, to: Operand, widens: bool) -> Op {
    handler!(fn run<
        const W: u8, const FROM: u8, const NARROW: bool, const SCALED: bool, const WIDENS: bool
    >(cpu) {
        let Some(address) = cpu.reach::<NARROW>(FROM, if SCALED { W } else { 0 }) else {
            return cpu.stop();
        };
        let (to, value) = ((*cpu.op).args.access.value, load::<W>(address));
        if WIDENS { cpu.give::<3>(to, value) } else { cpu.give::<W>(to, value) }
    });
    let run = choose!(run::<W, FROM, NARROW, SCALED, WIDENS>;
        W: Width = width,
        FROM: [AT, ACCUMULATOR] = at.address.split().0,
        NARROW: bool = at.narrow,
        SCALED: bool = at.scaled,
        WIDENS: bool = widens,
    );
    at.with(run, to)
}

/// Stores a value. In a window that `has_code`, which is never scaled, it stops at decoded code.
pub fn store_to(at: &Addressing, width: Width, value: Source, has_code: bool) -> Op {
    const PLAIN: u8 = 0;
    const SCALED: u8 = 1;
    const CODE: u8 = 2;
    handler!(fn run<const W: u8, const FORM: u8, const NARROW: bool, const MODE: u8>(cpu) {
        let [first, second] = const { FORMS[FORM as usize] };
        let Some(address) = cpu.reach::<NARROW>(first, if MODE == SCALED { W } else { 0 }) else {
            return cpu.stop();
        };
        if MODE == CODE && load::<W>(address.wrapping_add((*cpu.cx).to_code_map)) != 0 {
            return cpu.stop();
        }
        store::<W>(address, cpu.source::<W>(second, (*cpu.op).args.access.value, 0));
        cpu.next()
    });
    let (form, [_, value], _) = pair(at.address, value);
    let run = choose!(run::<W, FORM, NARROW, MODE>;
        W: Width = width,
        FORM: [0, 2, 3] = form,
        NARROW: bool = at.narrow,
        MODE: [PLAIN, SCALED, CODE] = if has_code { CODE } else { u8::from(at.scaled) },
    );
    at.with(run, value)
}

/// Copies bytes within a window of bytes, or fills them. The operands are as in the IR.
pub fn bulk(copies: bool, window: u16, operands: [Operand; 3]) -> Op {
    /// Says whether it could do the work.
    #[inline(never)]
    unsafe fn work(
        cx: &Context,
        window: usize,
        copies: bool,
        to: u64,
        from: u64,
        len: u64,
    ) -> bool {
        let window = &cx.windows[window];
        let room = (window.bytes.len() as u64).checked_sub(len).filter(|_| len <= MAX_BULK);
        let find = |address: u64| {
            let index = address.checked_sub(window.first).filter(|&index| Some(index) <= room)?;
            Some(with_exposed_provenance_mut::<u8>(cx.memory + window.bytes.start + index as usize))
        };
        let (Some(to), len) = (find(to), len as usize) else { return false };
        // SAFETY: `find` gives only ranges inside the window, and the code map is as long as that.
        unsafe {
            if window.has_code {
                let marks = std::slice::from_raw_parts(to.wrapping_add(cx.to_code_map), len);
                if marks.iter().fold(0, |any, mark| any | mark) != 0 {
                    return false;
                }
            }
            match copies {
                true => find(from).map(|from| to.copy_from(from, len)).is_some(),
                false => {
                    to.write_bytes(from as u8, len);
                    true
                }
            }
        }
    }
    handler!(fn run<const COPIES: bool>(cpu) {
        let Compute { from: [to, from, len], constant, .. } = (*cpu.op).args.compute;
        let (to, from, len) = (cpu.get::<3>(to), cpu.get::<3>(from), cpu.get::<3>(len));
        if len != 0 && !work(&*cpu.cx, constant as usize, COPIES, to, from, len) {
            return cpu.stop();
        }
        Cpu { budget: cpu.budget - (((len / 16) as i64) << 16), ..cpu }.next()
    });
    let run = choose!(run::<COPIES>; COPIES: bool = copies,);
    compute(run, Operand::default(), operands, window.into())
}

/// Takes a byte from the input buffer, if that has one.
pub fn input(to: Operand) -> Op {
    handler!(fn run(cpu) {
        let memory = (*cpu.cx).memory;
        let next = load::<3>(memory + header::INPUT_NEXT);
        if next >= load::<3>(memory + header::INPUT_END) {
            return cpu.stop();
        }
        store::<3>(memory + header::INPUT_NEXT, next + 1);
        cpu.give::<3>((*cpu.op).args.compute.to, 256 + load::<0>(memory + next as usize))
    });
    compute(run, to, [to; 3], 0)
}

/// Adds a byte to the output buffer, if the device need not hear of it.
pub fn output(value: Operand) -> Op {
    handler!(fn run(cpu) {
        let memory = (*cpu.cx).memory;
        let next = load::<3>(memory + header::OUTPUT_NEXT);
        if next >= load::<3>(memory + header::OUTPUT_END) {
            return cpu.stop();
        }
        store::<3>(memory + header::OUTPUT_NEXT, next + 1);
        store::<0>(memory + next as usize, cpu.get::<0>((*cpu.op).args.compute.from[0]));
        cpu.next()
    });
    compute(run, value, [value; 3], 0)
}

/// Makes one to three moves of one width, in order. If it `jumps`, the next operation is a jump.
pub fn moves(width: Width, list: &[[Operand; 2]], jumps: bool) -> Op {
    handler!(fn run<const W: u8, const COUNT: u8, const JUMPS: bool>(cpu) {
        let moves = &(*cpu.op).args.moves;
        store::<W>(cpu.address(moves[0][0]), cpu.get::<W>(moves[0][1]));
        if COUNT > 1 {
            store::<W>(cpu.address(moves[1][0]), cpu.get::<W>(moves[1][1]));
        }
        if COUNT > 2 {
            store::<W>(cpu.address(moves[2][0]), cpu.get::<W>(moves[2][1]));
        }
        cpu.then::<JUMPS>()
    });
    let run = choose!(run::<W, COUNT, JUMPS>;
        W: Width = width,
        COUNT: [1, 2, 3] = list.len(),
        JUMPS: bool = jumps,
    );
    let moves = std::array::from_fn(|index| list.get(index).copied().unwrap_or_default());
    Op { run, args: Args { moves } }
}

/// Moves a value to a wider place.
pub fn widen(to: Operand, wide: Width, from: Operand, narrow: Width) -> Op {
    handler!(fn run<const TO: u8, const FROM: u8>(cpu) {
        let args = &(*cpu.op).args.compute;
        store::<TO>(cpu.address(args.to), cpu.get::<FROM>(args.from[0]));
        cpu.next()
    });
    let run = choose!(run::<TO, FROM>; TO: [1, 2, 3] = wide, FROM: [0, 1, 2] = narrow,);
    compute(run, to, [from; 3], 0)
}

/// The cells of this width from `low` to the top.
pub fn depth(width: Width, stack: StackArgs) -> Op {
    handler!(fn run<const W: u8>(cpu) {
        let args = &(*cpu.op).args.stack;
        cpu.give::<3>(args.to, ((*cpu.base(args.stack) - args.low) >> W) as u64)
    });
    Op { run: choose!(run::<W>; W: Width = width,), args: Args { stack } }
}

/// The entry check of a stack that the header does not cover.
pub fn check(stack: StackArgs) -> Op {
    handler!(fn run(cpu) {
        let args = &(*cpu.op).args.stack;
        if (*cpu.base(args.stack)).wrapping_sub(args.low) > args.span { cpu.stop() } else { cpu.next() }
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

pub fn jump(jump: Jump) -> Op {
    handler!(fn run(cpu) { cpu.jump() });
    Op { run, args: Args { jump } }
}

pub fn dispatch(width: Width, dispatch: Dispatch) -> Op {
    handler!(fn run<const W: u8>(cpu) {
        let args = &(*cpu.op).args.dispatch;
        let key = cpu.get::<W>(args.key);
        let table = with_exposed_provenance_mut::<i32>((*cpu.cx).slots).add(args.table as usize);
        let mut slot = Dispatch::hash(key);
        loop {
            let distance = *table.add((slot & args.mask) as usize);
            if distance == 0 {
                (*cpu.cx).accumulator = key;
                return cpu.stop();
            }
            let op = cpu.op.byte_offset(distance as isize);
            if (*op).args.jump.key == key {
                return Cpu { op, ..cpu }.jump();
            }
            cold_path();
            slot += 1;
        }
    });
    Op { run: choose!(run::<W>; W: Width = width,), args: Args { dispatch } }
}
