//! Builds random expressions, and checks the simplified form against [`BinOp::eval`].

use bootlace_runtime::ir::{BinOp, Width};
use fastrand::Rng;

use super::{Def, Function, Value};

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

/// The value of everything in a function, whose pinned values are `inputs`.
fn evaluate(f: &Function, inputs: &[u64]) -> Vec<u64> {
    let mut known = inputs.to_vec();
    for value in (inputs.len()..f.value_count()).map(|index| Value(index as u32)) {
        let of = |value: Value| known[value.index()];
        known.push(match f.def(value) {
            Def::Const(constant) => constant,
            Def::Bin(op, width, a, b) => op.eval(width, of(a), of(b)).unwrap(),
            Def::Select(test, a, b) => of(if of(test) != 0 { a } else { b }),
            def => panic!("{def:?}"),
        });
    }
    known
}

#[test]
fn simplifying_keeps_every_value() {
    const TRIALS: usize = 12;
    for seed in 0..30_000 {
        let rng = &mut Rng::with_seed(seed);
        let mut f = Function::default();
        let usual = Width::ALL[rng.usize(..4)];
        // Each value, with what it must be in each trial.
        let mut pool: Vec<(Value, [u64; TRIALS])> = Vec::new();
        for bits in [u64::MAX, usual.mask(), usual.mask()] {
            pool.push((f.pinned(bits), std::array::from_fn(|_| edgy(rng) & bits)));
        }
        for _ in 0..10 {
            let mut pick = |constants: u8| match rng.u8(..8) {
                chance if chance < constants => {
                    let constant = edgy(rng);
                    (f.constant(constant), [constant; TRIALS])
                }
                4..=6 => pool[pool.len() - 1],
                _ => pool[rng.usize(..pool.len())],
            };
            let [(a, x), (b, y), (c, z)] = [pick(1), pick(4), pick(4)];
            let width = if rng.u8(..4) == 0 { Width::ALL[rng.usize(..4)] } else { usual };
            let op = BinOp::NAMES[rng.usize(..BinOp::NAMES.len())].0;
            let is_pure = !op.divides() || f.as_constant(b).is_some_and(|k| k & width.mask() != 0);
            pool.push(if is_pure {
                (
                    f.bin(op, width, a, b),
                    std::array::from_fn(|i| op.eval(width, x[i], y[i]).unwrap()),
                )
            } else {
                (f.select(a, b, c), std::array::from_fn(|i| if x[i] != 0 { y[i] } else { z[i] }))
            });
        }
        for trial in 0..TRIALS {
            let known = evaluate(&f, &[0, 1, 2].map(|input| pool[input].1[trial]));
            for (value, expected) in &pool {
                assert_eq!(
                    known[value.index()],
                    expected[trial],
                    "seed {seed}: {value:?} of {f:#?}"
                );
                assert_eq!(
                    expected[trial] & !f.bits(*value),
                    0,
                    "seed {seed}: the bits of {value:?}"
                );
            }
        }
    }
}

#[test]
fn a_range_implies_only_the_ranges_around_it() {
    let (rng, mut implied) = (&mut Rng::with_seed(2), 0);
    for _ in 0..100_000 {
        let mut f = Function::default();
        let bits = Width::ALL[rng.usize(2..4)].mask();
        let x = f.pinned(bits);
        let ranges = [(); 2].map(|()| (Width::ALL[rng.usize(2..4)], edgy(rng), edgy(rng)));
        let [known, test] = ranges.map(|(width, first, span)| {
            let index = f.bin_constant(BinOp::Sub, width, x, first);
            f.bin_constant(BinOp::LeU, width, index, span)
        });
        if f.implies(known, test) {
            implied += 1;
            let (_, first, span) = ranges[0];
            for x in [first, first.wrapping_add(span), first ^ 1 << 32, edgy(rng)] {
                let values = evaluate(&f, &[x & bits]);
                assert!(values[known.index()] <= values[test.index()], "{x} in {ranges:?}");
            }
        }
    }
    assert!(implied > 1000);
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
