//! Builds random expressions, and checks what is derived from them against [`BinOp::eval`].

mod shapes;
mod verifier;

use bootlace_runtime::ir::{BinOp, FloatOp, Width};
use fastrand::Rng;

use super::{Bounds, Def, Effect, Function, Value};

fn edgy(rng: &mut Rng) -> u64 {
    let width = Width::ALL[rng.usize(..4)];
    let near = match rng.u8(..8) {
        0 | 1 => 0,
        2 => width.mask(),
        3 => width.mask() / 2 + 1,
        4 => 1 << rng.u32(..64),
        5 => rng.u64(..70),
        6 => rng.u64(..1000).wrapping_neg() & width.mask(),
        _ => rng.u64(..) & width.mask(),
    };
    if rng.u8(..4) == 0 { near.wrapping_add(rng.u64(..3)).wrapping_sub(1) } else { near }
}

/// The value of everything in a function that starts with `inputs`. Each must keep to its bits.
fn evaluate(f: &Function, inputs: &[u64]) -> Vec<u64> {
    let mut known = inputs.to_vec();
    let mut effects = f.blocks.iter().flat_map(|block| &block.effects);
    for value in (inputs.len()..f.value_count()).map(|index| Value(index as u32)) {
        let of = |value: Value| known[value.index()];
        let result = match f.def(value) {
            Def::Const(constant) => constant,
            Def::Bin(op, width, a, b) => op.eval(width, of(a), of(b)).unwrap(),
            Def::Select(test, a, b) => of(if of(test) != 0 { a } else { b }),
            Def::Float(op, a, b) => op.eval(of(a), of(b)),
            Def::Division(op, width, [a, b], result) => {
                assert_eq!(op.eval(width, of(a), of(b)), Some(of(result)), "{value:?} of {f:#?}");
                of(result)
            }
            def => match effects.next() {
                Some(&Effect::Divide { op, width, a, b, .. }) => {
                    let overflows = (of(a), of(b)) == (width.mask() / 2 + 1, width.mask());
                    assert!(op != BinOp::DivS || !overflows, "the processor would trap");
                    op.eval(width, of(a), of(b)).unwrap()
                }
                Some(Effect::Helper { args, .. }) => {
                    FloatOp::NAMES[of(args[0]) as usize].0.eval(of(args[1]), of(args[2]))
                }
                _ => panic!("{def:?}"),
            },
        };
        assert_eq!(result & !f.bits(value), 0, "the bits of {value:?} in {f:#?}");
        known.push(result);
    }
    known
}

#[test]
fn guards_prove_only_what_follows_from_them() {
    use BinOp::*;
    let (rng, mut proven) = (&mut Rng::with_seed(2), 0);
    for _ in 0..20_000 {
        let mut f = Function::default();
        let bits = Width::ALL[rng.usize(2..4)].mask();
        let inputs = [f.pinned(bits), f.pinned(bits)];
        let (block, mut bounds, mut ends) = (f.new_block(false), Bounds::default(), vec![0]);
        let width = |rng: &mut Rng| Width::ALL[rng.usize(2..4)];
        let guards = inputs.map(|input| {
            let (first, span) = (if rng.bool() { 0 } else { edgy(rng) }, edgy(rng));
            ends.extend([first, first.wrapping_add(span), first ^ 1 << 32, edgy(rng)]);
            let index = f.bin_constant(Sub, width(rng), input, first);
            f.bin_constant([LeU, LtU][rng.usize(..2)], width(rng), index, span)
        });
        guards.iter().for_each(|&test| f.guard(block, &mut bounds, test, 0));
        let mut value = inputs[0];
        for _ in 0..rng.usize(..4) {
            value = match rng.choice([Add, Sub, Mul, Shl, RemU, Or]).unwrap() {
                Or => f.bin(Add, width(rng), value, inputs[1]),
                RemU => f.bin_constant(RemU, width(rng), value, edgy(rng) | 1),
                op => f.bin_constant(op, width(rng), value, edgy(rng)),
            };
        }
        // The least limit that is proven is the one most likely to be wrong.
        let mut proves = |most| {
            let test = f.bin_constant(LeU, Width::W64, value, most);
            f.prove(block, &bounds, test)
        };
        let most = (0..64).rev().fold(u64::MAX, |most, bit| {
            if proves(most & !(1 << bit)) { most & !(1 << bit) } else { most }
        });
        for _ in 0..4 {
            let known = evaluate(&f, &[(); 2].map(|()| ends[rng.usize(..ends.len())] & bits));
            if guards.iter().all(|test| known[test.index()] == 1) {
                proven += usize::from(most < f.bits(value));
                assert!(known[value.index()] <= most, "{value:?} <= {most} in {f:#?}");
            }
        }
    }
    assert!(proven > 1000, "{proven}");
}

#[test]
fn division_by_a_constant_is_exact_at_the_ends_of_each_step() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..20_000 {
        let width = Width::ALL[rng.usize(..4)];
        let (bits, divisor) =
            (width.mask() >> [0, 0, 1, 5][rng.usize(..4)], (edgy(rng) & width.mask()).max(1));
        let mut f = Function::default();
        let x = f.pinned(bits);
        let ops = [BinOp::DivU, BinOp::DivS, BinOp::RemU, BinOp::RemS];
        let results = ops.map(|op| f.bin_constant(op, width, x, divisor));
        let zeros = results.map(|result| f.test(result));
        for top in [bits, bits / 2, bits / 2 + 1, divisor, divisor.wrapping_neg(), edgy(rng)] {
            let multiple = (top & bits) / divisor * divisor;
            for x in [top, multiple, multiple.wrapping_sub(1)].map(|x| x & bits) {
                let known = evaluate(&f, &[x]);
                let expected = ops.map(|op| op.eval(width, x, divisor).unwrap());
                assert_eq!(
                    results.map(|result| known[result.index()]),
                    expected,
                    "{x} by {divisor} at {width}"
                );
                assert_eq!(
                    zeros.map(|test| known[test.index()]),
                    expected.map(|result| u64::from(result != 0))
                );
            }
        }
    }
}
