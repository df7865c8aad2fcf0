//! Arithmetic, and the guards that test it.

use std::hint::{cold_path, select_unpredictable};

use super::{ACCUMULATOR, Cpu, FAR, FORMS, NEAR, Source, pair, sink};
use crate::fast::op::{Args, Compute, Float, Guard, Handler, Op, Operand};
use crate::fast::place::Place;
use crate::ir::BinOp::{self, *};
use crate::ir::{FloatOp, Width, divide_wide};

#[inline]
fn eval<const OP: u8, const W: u8>(a: u64, b: u64) -> u64 {
    let (op, width) = const { (BinOp::NAMES[OP as usize].0, Width::ALL[W as usize]) };
    op.eval(width, a, b).unwrap_or(0)
}

pub(super) fn compute(run: Handler, to: Operand, from: [Operand; 3], constant: u64) -> Op {
    Op { run, args: Args { compute: Compute { to, from, constant } } }
}

handler!(fn binary<const OP: u8, const W: u8, const FORM: u8, const TO: u8, const NEGATES: bool>(cpu) {
    let (args, [first, second]) = (&(*cpu.op).args.compute, const { FORMS[FORM as usize] });
    let a = cpu.source::<W>(first, args.from[0], 0);
    let result = eval::<OP, W>(a, cpu.source::<W>(second, args.from[1], args.constant));
    cpu.give::<W>(TO, args.to, if NEGATES { result.wrapping_neg() } else { result })
});

/// Whether an operation has every form, and can leave its result in the accumulator alone. The rest
/// have only far operands, which keeps the number of handlers down.
pub fn is_common(op: BinOp, width: Width) -> bool {
    width >= Width::W32 && matches!(op, Add | Sub | Mul | And | Or | Xor | Shl | ShrU | ShrS)
}

pub fn bin(op: BinOp, width: Width, to: Option<Place>, from: [Source; 2]) -> Op {
    let (form, [a, b], constant) = pair(from, is_common(op, width));
    if is_common(op, width) {
        let (kind, to) = sink(to);
        let run = choose!(binary::<OP, W, FORM, TO, false>;
            OP: [Add, Sub, Mul, And, Or, Xor, Shl, ShrU, ShrS] = op,
            W: [2, 3] = width,
            FORM: [0, 1, 2, 3, 4, 5, 6, 7, 8] = form,
            TO: [FAR, NEAR, ACCUMULATOR] = kind,
        );
        return compute(run, to, [a, b, b], constant);
    }
    let run = choose!(binary::<OP, W, FORM, FAR, false>;
        OP: [
            Add, Sub, Mul, MulHighU, MulHighS, DivU, DivS, RemU, RemS, And, Or, Xor, Shl, ShrU, ShrS,
            Eq, Ne, LtU, LeU, LtS, LeS
        ] = op,
        W: Width = width,
        FORM: [0, 1, 2, 3, 4] = form,
    );
    compute(run, to.expect("it is not common").into(), [a, b, b], constant)
}

/// Compares 64 bits with `Eq`, `Ne`, `LtU` or `LtS`, and gives 0 or -1.
pub fn mask(op: BinOp, to: Option<Place>, from: [Source; 2]) -> Op {
    let ((form, [a, b], constant), (kind, to)) = (pair(from, true), sink(to));
    let run = choose!(binary::<OP, 3, FORM, TO, true>;
        OP: [Eq, Ne, LtU, LtS] = op,
        FORM: [0, 1, 2, 3, 4, 5, 6, 7, 8] = form,
        TO: [FAR, NEAR, ACCUMULATOR] = kind,
    );
    compute(run, to, [a, b, b], constant)
}

/// Takes its exit if whether `op` gives a result other than 0 is `when`.
pub fn guard(op: BinOp, when: bool, width: Width, from: [Source; 2]) -> Op {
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
    let (form, from, constant) = pair(from, true);
    let run = choose!(run::<OP, WHEN, W, FORM>;
        OP: [Eq, LtU, LtS, And] = op,
        WHEN: bool = when,
        W: Width = width,
        FORM: [0, 1, 2, 3, 4, 5, 6, 7, 8] = form,
    );
    Op { run, args: Args { guard: Guard { from, constant, stub: 0 } } }
}

/// Extends a signed value of this width to 64 bits.
pub fn extend(width: Width, to: Option<Place>, from: Source) -> Op {
    handler!(fn run<const W: u8, const FROM: u8, const TO: u8>(cpu) {
        let args = &(*cpu.op).args.compute;
        let value = cpu.source::<W>(FROM, args.from[0], 0);
        cpu.give::<3>(TO, args.to, const { Width::ALL[W as usize] }.signed(value) as u64)
    });
    let ((source, from), (kind, to)) = (from.encode(false), sink(to));
    let run = choose!(run::<W, FROM, TO>;
        W: [0, 1, 2] = width,
        FROM: [FAR, ACCUMULATOR] = source,
        TO: [FAR, NEAR, ACCUMULATOR] = kind,
    );
    compute(run, to, [from; 3], 0)
}

pub fn float(op: FloatOp, to: Place, from: [Place; 2]) -> Op {
    use FloatOp::{Add, Div, Lt, Mul, Sub};
    handler!(fn simple<const OP: u8>(cpu) {
        let (args, op) = (&(*cpu.op).args.float, const { FloatOp::NAMES[OP as usize].0 });
        let (a, b) = (cpu.get::<3>(args.from[0]), cpu.get::<3>(args.from[1]));
        cpu.give::<3>(FAR, args.to, op.eval(a, b))
    });
    #[inline(never)]
    fn eval(op: FloatOp, a: u64, b: u64) -> u64 {
        op.eval(a, b)
    }
    handler!(fn any(cpu) {
        let args = &(*cpu.op).args.float;
        let (a, b) = (cpu.get::<3>(args.from[0]), cpu.get::<3>(args.from[1]));
        cpu.give::<3>(FAR, args.to, eval(args.op, a, b))
    });
    let run = match op {
        Add | Sub | Mul | Div | Lt => choose!(simple::<OP>; OP: [Add, Sub, Mul, Div, Lt] = op,),
        _ => any,
    };
    Op { run, args: Args { float: Float { to: to.into(), from: from.map(Operand::from), op } } }
}

pub fn select(width: Width, to: Place, from: [Place; 3]) -> Op {
    handler!(fn run<const W: u8>(cpu) {
        let Compute { to, from: [test, a, b], .. } = (*cpu.op).args.compute;
        let (test, a, b) = (cpu.get::<W>(test), cpu.get::<W>(a), cpu.get::<W>(b));
        cpu.give::<W>(FAR, to, select_unpredictable(test != 0, a, b))
    });
    compute(choose!(run::<W>; W: Width = width,), to.into(), from.map(Operand::from), 0)
}

pub fn wide_division(to: Place, from: [Place; 3]) -> Op {
    #[inline(never)]
    fn divide(high: u64, low: u64, divisor: u64) -> u64 {
        divide_wide(high, low, divisor).unwrap_or(0)
    }
    handler!(fn run(cpu) {
        let Compute { to, from: [high, low, divisor], .. } = (*cpu.op).args.compute;
        cpu.give::<3>(FAR, to, divide(cpu.get::<3>(high), cpu.get::<3>(low), cpu.get::<3>(divisor)))
    });
    compute(run, to.into(), from.map(Operand::from), 0)
}
