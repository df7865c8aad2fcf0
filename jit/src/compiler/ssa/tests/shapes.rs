//! Checks each rule of the simplifier against [`BinOp::eval`], on the shapes that reach it and on
//! near misses of them.

use bootlace_runtime::ir::{BinOp, FloatOp, Width};
use fastrand::Rng;

use super::{edgy, evaluate};
use crate::compiler::ssa::{BlockId, Function, Rule, Value};

const SHAPES: &str = include_str!("../../../../tests/shapes.txt");
/// The spelling of each operation, in the order of [`BinOp::NAMES`].
const SYMBOLS: &str = "+ - * u*hi *hi u/ / u% % & | ^ << >> s>> = != u< u<= < <=";
const TRIALS: usize = 12;

/// A value, with what it must be in each trial. It is `None` where it has divided by zero.
type Known = (Value, [Option<u64>; TRIALS]);

struct Builder<'a> {
    f: Function,
    block: BlockId,
    rng: &'a mut Rng,
    /// The inputs, and then every value that has been made.
    pool: Vec<Known>,
}

fn lines() -> impl Iterator<Item = &'static str> {
    SHAPES.lines().filter(|line| !line.is_empty() && !line.starts_with(';'))
}

impl<'a> Builder<'a> {
    fn new(rng: &'a mut Rng, bits: [u64; 3]) -> Self {
        let mut f = Function::default();
        let input = |bits| (f.pinned(bits), std::array::from_fn(|_| Some(edgy(rng) & bits)));
        let pool = bits.map(input).to_vec();
        Self { block: f.new_block(false), f, rng, pool }
    }

    fn constant(&mut self, constant: u64) -> Known {
        (self.f.constant(constant), [Some(constant); TRIALS])
    }

    fn bin(&mut self, op: BinOp, width: Width, (a, x): Known, (b, y): Known) -> Known {
        let value = match op.divides() {
            true => self.f.divide(self.block, op, width, [a, b]),
            false => self.f.bin(op, width, a, b),
        };
        (value, std::array::from_fn(|i| op.eval(width, x[i]?, y[i]?)))
    }

    /// Builds a shape. With `odds`, one word in so many is replaced by another of its kind.
    fn shape(&mut self, text: &str, width: Width, leaves: [Known; 3], odds: Option<u8>) -> Known {
        let n = odds.map_or(3, |_| self.rng.u32(1..width.bits() - 1));
        let (ones, rest, [j, k]) =
            (width.mask(), width.bits() - n, [(); 2].map(|()| edgy(self.rng)));
        let mut stack: Vec<Known> = Vec::new();
        for word in text.split_whitespace() {
            let changed = odds.is_some_and(|odds| self.rng.u8(..odds) == 0);
            let known = if let Some(index) = SYMBOLS.split(' ').position(|symbol| symbol == word) {
                let (op, width) = match self.rng.bool() {
                    _ if !changed => (index, width),
                    true => (self.rng.usize(..BinOp::NAMES.len()), width),
                    false => (index, Width::ALL[self.rng.usize(..4)]),
                };
                let (b, a) = (stack.pop().unwrap(), stack.pop().unwrap());
                self.bin(BinOp::NAMES[op].0, width, a, b)
            } else if word == "?" {
                let [(c, z), (b, y), (a, x)] = [(); 3].map(|()| stack.pop().unwrap());
                let chosen = |i: usize| {
                    y[i].zip(z[i]).zip(x[i]).map(|((y, z), x)| if x != 0 { y } else { z })
                };
                (self.f.select(a, b, c), std::array::from_fn(chosen))
            } else if let Some(index) = ["x", "y", "z"].iter().position(|leaf| *leaf == word) {
                if changed { self.pool[self.rng.usize(..self.pool.len())] } else { leaves[index] }
            } else {
                let constant = match word {
                    "j" => j,
                    "k" => k,
                    "n" => n.into(),
                    "rest" => rest.into(),
                    "pow" => 1 << n,
                    "low" => (1 << n) - 1,
                    "high" => ones << n,
                    "keep" => ones >> n,
                    "sign" => ones / 2 + 1,
                    "max" => ones / 2,
                    "half" => ones / 4 + 1,
                    number => number.parse::<i64>().expect(number) as u64,
                };
                let near = [constant.wrapping_add(1), constant >> 1, constant << 1, edgy(self.rng)];
                let constant = if changed { near[self.rng.usize(..4)] } else { constant & ones };
                self.constant(constant)
            };
            stack.push(known);
            self.pool.push(known);
        }
        assert_eq!(stack.len(), 1, "{text}");
        stack[0]
    }

    fn float(&mut self) {
        let (op, _) = FloatOp::NAMES[self.rng.usize(..=FloatOp::FromSingle as usize)];
        let power = self.rng.u64(..4096) << 52;
        let [(a, x), (b, y)] = [self.pool[self.rng.usize(..self.pool.len())], self.constant(power)];
        let value = self.f.float(self.block, op, a, b);
        self.pool.push((value, std::array::from_fn(|i| Some(op.eval(x[i]?, y[i]?)))));
    }

    fn assert_right(&self, seed: u64) {
        for trial in 0..TRIALS {
            if self.pool.iter().any(|known| known.1[trial].is_none()) {
                continue;
            }
            let inputs = [0, 1, 2].map(|input| self.pool[input].1[trial].unwrap());
            let actual = evaluate(&self.f, &inputs);
            for (value, expected) in &self.pool {
                let (actual, f) = (Some(actual[value.index()]), &self.f);
                assert_eq!(actual, expected[trial], "seed {seed}: {value:?} of {f:#?}");
            }
        }
    }
}

#[test]
fn every_rule_keeps_the_value() {
    let shapes: Vec<&str> = lines().flat_map(|line| line.split("=>")).collect();
    let mut uses = vec![0; Rule::LAST_OF_SIMPLIFIER as usize + 1];
    for seed in 0..60_000 {
        let rng = &mut Rng::with_seed(seed);
        let width = Width::ALL[[0, 1, 2, 2, 2, 3, 3, 3][rng.usize(..8)]];
        let odd = [u64::MAX, width.mask(), width.mask(), edgy(rng) | 1][rng.usize(..4)];
        let mut b = Builder::new(rng, [width.mask(), width.mask(), odd]);
        for _ in 0..3 {
            let leaves = [(); 3].map(|()| match b.rng.u8(..4) {
                0 => b.pool[b.pool.len() - 1],
                1 => b.pool[b.rng.usize(..b.pool.len())],
                _ => b.pool[b.rng.usize(..3)],
            });
            let shape = shapes[b.rng.usize(..shapes.len())];
            b.shape(shape, width, leaves, Some(12));
        }
        b.float();
        b.assert_right(seed);
        b.f.fired.iter().for_each(|rule| uses[rule as usize] += 1);
    }
    let rare: Vec<_> = Rule::ALL.iter().zip(uses).filter(|&(_, uses)| uses < 30).collect();
    assert!(rare.is_empty(), "hardly tested: {rare:?}");
}

#[test]
fn each_spelling_is_simplified() {
    let (rng, mut missed) = (&mut Rng::with_seed(0), Vec::new());
    for (long, short) in lines().filter_map(|line| line.split_once("=>")) {
        for width in [Width::W32, Width::W64] {
            let mut b = Builder::new(rng, [width.mask(); 3]);
            let leaves = [0, 1, 2].map(|input| b.pool[input]);
            let [long_value, short_value] =
                [long, short].map(|text| b.shape(text, width, leaves, None).0);
            if long_value != short_value {
                missed.push(format!("{long}=>{short} at {width}"));
            }
        }
    }
    assert!(missed.is_empty(), "{missed:#?}");
}
