//! Nests the optimiser's patterns, and uses the results as values, indices and tests.
//!
//! An expression is often used again elsewhere, as it stands or in another spelling, so that a fact
//! that is wrongly tied to it is put to use. Indices and limits go wrong now and then in a late
//! round, when the code has been compiled.

use std::rc::Rc;

use bootlace::Language;

use super::tree::{Statement::*, *};
use crate::support::differential::Rng;

const SHAPES: &str = include_str!("../../../jit/tests/shapes.txt");
const OPERATORS: [&str; 19] = [
    "+", "-", "*", "&", "|", "^", "<<", ">>", "s>>", "=", "!=", "<", "<=", "u<", "u<=", "/", "u/",
    "%", "u%",
];
/// The operators before the divisions.
const TOTAL: usize = 15;
/// Forth phrases that turn two floats into one. Vectors can work out the first few.
const FLOAT_OPERATORS: [&str; 16] = [
    "f+",
    "f-",
    "f*",
    "f/",
    "f+ fabs fsqrt",
    "fnegate f*",
    "fmin",
    "fmax",
    "f< s>f",
    "f= s>f",
    "fover fover f< if fswap then fdrop",
    "f* floor",
    "f/ fround",
    "f+ f>s s>f",
    "fsin f+",
    "bits sf! bits sf@ f+",
];
const FLOAT_LANES: usize = 6;
const MAX_SIZE: usize = 60;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub language: Language,
    /// The size of a cell.
    pub bits: u32,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    dialect: Dialect,
    shapes: Vec<&'static str>,
    rounds: i64,
    /// The `n` of the shapes.
    shift: u32,
    /// Values and indices that have been used, or other spellings of them.
    values: Vec<Rc<Expr>>,
    indices: Vec<Rc<Expr>>,
    /// The loops that are open.
    loops: usize,
    /// Whether an index may leave the whole memory, or a divisor be 0.
    reckless: bool,
    /// Whether some cells are taken as floats.
    floats: bool,
}

pub fn program(rng: &mut Rng, dialect: Dialect) -> Vec<Statement> {
    let mut g = Generator {
        shapes: SHAPES.lines().filter(|line| !line.is_empty() && !line.starts_with(';')).collect(),
        rounds: if dialect.bits == 8 { 120 } else { rng.i64(150..600) },
        shift: rng.u32(1..dialect.bits / 2),
        reckless: rng.u8(..4) == 0,
        floats: dialect.language == Language::Forth && rng.bool(),
        values: Vec::new(),
        indices: Vec::new(),
        loops: 0,
        rng,
        dialect,
    };
    let mut program: Vec<_> = VARIABLES.map(|index| Set(index, g.constant())).collect();
    for array in 0..ARRAYS.len() {
        let noise = binary(binary(variable(COUNTERS[0]), "+", g.constant()), "*", g.constant());
        program.push(each_element(array, |element| Store(element, noise)));
    }
    let body = g.statements(6..12, 2);
    program.push(Count { counter: ROUND, from: number(0), to: number(g.rounds), step: 1, body });
    program.extend(VARIABLES.map(|index| Write(variable(index))));
    program.extend((0..ARRAYS.len()).map(|array| each_element(array, |e| Write(load(e)))));
    program
}

fn each_element(array: usize, statement: impl FnOnce(Element) -> Statement) -> Statement {
    let counter = COUNTERS[0];
    let body = vec![statement(Element { array, index: variable(counter), is_byte: false })];
    Count { counter, from: number(0), to: number(ARRAYS[array]), step: 1, body }
}

impl Generator<'_> {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }

    fn constant(&mut self) -> Rc<Expr> {
        let sign = 1i64 << (self.dialect.bits - 1);
        number(match self.rng.u8(..8) {
            0 => self.pick(&[0, 1, -1, sign, !sign, 255, 65535]),
            1 => 1 << self.rng.u32(..self.dialect.bits),
            2 => self.rng.i64(..),
            3 => -self.rng.i64(1..20),
            _ => self.rng.i64(1..20),
        })
    }

    /// An operation on floats. Any cell will do for one, and small negative numbers are NaNs.
    fn float(&mut self, operators: usize, a: Rc<Expr>, b: Rc<Expr>) -> Rc<Expr> {
        let constants = [0.0, -0.0, 0.25, 4.0, -2.0, 1.5, 1e300, f64::INFINITY, f64::NAN];
        let mut constant = || number(self.rng.choice(constants).unwrap().to_bits() as i64);
        let [j, k] = [constant(), constant()];
        let (a, b) = match self.rng.u8(..12) {
            // Only the simplifier can tell that both are constants.
            0 => (binary(binary(variable(ROUND), "-", variable(ROUND)), "+", j), k),
            1 => (j, b),
            2..6 => (a, k),
            _ => (a, b),
        };
        binary(a, self.pick(&FLOAT_OPERATORS[..operators]), b)
    }

    /// A flag that is 1 in a round near the end, or from then on.
    fn late(&mut self) -> Rc<Expr> {
        let round = number(self.rounds - self.rng.i64(1..12));
        binary(round, self.pick(&["=", "=", "<"]), variable(ROUND))
    }

    /// A flag that is 1 until a round near the end, in any spelling.
    fn early(&mut self) -> Rc<Expr> {
        let round = number(self.rounds - self.rng.i64(1..12));
        let comparison = self.pick(&OPERATORS[10..TOTAL]);
        match self.one_in(4) {
            true => binary(variable(ROUND), comparison, round),
            false => binary(
                binary(variable(ROUND), "u/", round),
                comparison,
                number((comparison != "<=" && comparison != "u<=").into()),
            ),
        }
    }

    fn leaf(&mut self) -> Rc<Expr> {
        match self.rng.u8(..12) {
            0 => self.constant(),
            1 | 2 => variable(ROUND),
            3 if self.loops > 0 => variable(COUNTERS[self.loops - 1]),
            3..6 => {
                let index = binary(variable(ROUND), "&", number(self.pick(&[3, 7, 15])));
                load(Element { array: self.rng.usize(..ARRAYS.len()), index, is_byte: false })
            }
            _ => variable(self.rng.usize(VARIABLES)),
        }
    }

    fn expression(&mut self, depth: u32) -> Rc<Expr> {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let made = match self.rng.u8(..16) {
            0..3 if !self.values.is_empty() => return self.recent_value(),
            3 => load(self.element(depth)),
            4 | 5 => {
                let operators =
                    if self.reckless && self.one_in(9) { OPERATORS.len() } else { TOTAL };
                let operator = self.pick(&OPERATORS[..operators]);
                binary(self.expression(depth), operator, self.expression(depth))
            }
            6..11 if self.floats => {
                let (a, b) = (self.expression(depth), self.expression(depth));
                let operators = self.pick(&[4, FLOAT_OPERATORS.len()]);
                self.float(operators, a, b)
            }
            _ => return self.shape(depth),
        };
        self.keep(made)
    }

    fn recent_value(&mut self) -> Rc<Expr> {
        let recent = self.values.len().saturating_sub(6)..self.values.len();
        self.values[self.rng.usize(recent)].clone()
    }

    fn keep(&mut self, value: Rc<Expr>) -> Rc<Expr> {
        if value.size() > MAX_SIZE {
            return self.leaf();
        }
        self.values.push(value.clone());
        value
    }

    /// One spelling of a shape. Later code gets the other.
    fn shape(&mut self, depth: u32) -> Rc<Expr> {
        let line = self.shapes[self.rng.usize(..self.shapes.len())];
        let leaves = [(); 3].map(|()| match self.one_in(3) {
            true => self.expression(depth),
            false => self.leaf(),
        });
        let constants = [(); 2].map(|()| self.constant());
        let mut spellings = line.split("=>").map(|text| self.spell(text, &leaves, &constants));
        let (first, second) = (spellings.next().unwrap(), spellings.next());
        let first = self.keep(first);
        if let Some(second) = second.filter(|value| (2..MAX_SIZE).contains(&value.size())) {
            self.values.push(second);
        }
        first
    }

    fn spell(&self, text: &'static str, leaves: &[Rc<Expr>], constants: &[Rc<Expr>]) -> Rc<Expr> {
        let (bits, n) = (self.dialect.bits, self.shift);
        let mut stack: Vec<Rc<Expr>> = Vec::new();
        for word in text.split_whitespace() {
            let mut pop = || stack.pop().unwrap();
            let made = match word {
                _ if OPERATORS.contains(&word) => {
                    let (b, a) = (pop(), pop());
                    let is_zero = matches!(*b, Expr::Number(k) if k << (64 - bits) == 0);
                    let divides = OPERATORS[TOTAL..].contains(&word);
                    binary(a, word, if is_zero && divides { number(3) } else { b })
                }
                "?" => {
                    let (b, a) = (pop(), pop());
                    Rc::new(Expr::Choice(pop(), a, b))
                }
                "x" | "y" | "z" => leaves[usize::from(word.as_bytes()[0] - b'x')].clone(),
                "j" | "k" => constants[usize::from(word == "k")].clone(),
                "n" => number(n.into()),
                "rest" => number((bits - n).into()),
                "pow" => number(1 << n),
                "low" => number((1 << n) - 1),
                "high" => number(-1 << n),
                "keep" => number(!(-1 << (bits - n))),
                "sign" => number(-1 << (bits - 1)),
                "max" => number(!(-1 << (bits - 1))),
                "half" => number(1 << (bits - 2)),
                _ => number(word.parse().expect(word)),
            };
            stack.push(made);
        }
        stack.pop().unwrap()
    }

    fn test(&mut self, depth: u32) -> Rc<Expr> {
        match self.rng.u8(..10) {
            0 => self.late(),
            8.. => self.early(),
            1 => binary(variable(ROUND), "&", number(self.pick(&[1, 2, 7]))),
            2 | 3 if !self.values.is_empty() => self.recent_value(),
            2..6 => {
                let (value, comparison) = (self.expression(depth), self.pick(&OPERATORS[9..TOTAL]));
                binary(value, comparison, number(self.rng.i64(0..4)))
            }
            _ => self.expression(depth + 1),
        }
    }

    /// A distance from the start of a short array to a cell outside it.
    fn stray(&mut self) -> Rc<Expr> {
        number(match self.rng.u8(..6) {
            0 if self.reckless => self.pick(&[1 << 28, -1 << 28, 1 << 61, 30_000]),
            0..3 => -self.rng.i64(1..3),
            _ => self.rng.i64(16..19),
        })
    }

    fn index(&mut self, depth: u32) -> Rc<Expr> {
        // BASIC traps at once on an index that is out of range.
        let may_stray = self.reckless || self.dialect.language != Language::Basic;
        let index = match self.rng.u8(..15) {
            0..4 if !self.indices.is_empty() => {
                let recent = self.indices.len().saturating_sub(2)..self.indices.len();
                let index = self.indices[self.rng.usize(recent)].clone();
                let near = number(self.rng.i64(1..3));
                return if self.one_in(3) { binary(index, "+", near) } else { index };
            }
            4..7 => {
                let near = number(self.rng.i64(0..13));
                let other = if may_stray && self.rng.bool() { self.stray() } else { number(3) };
                Rc::new(Expr::Choice(self.test(depth), near, other))
            }
            7 if may_stray => {
                let usual = binary(variable(ROUND), "&", number(7));
                Rc::new(Expr::Choice(self.late(), self.stray(), usual))
            }
            12.. if may_stray => {
                let near = number(self.rng.i64(0..13));
                Rc::new(Expr::Choice(self.early(), near, self.stray()))
            }
            8 => binary(self.expression(depth), "u%", number(self.rng.i64(3..14))),
            9 => {
                let [row, column] = [(); 2].map(|()| binary(self.leaf(), "u%", number(3)));
                binary(binary(row, "*", number(3)), "+", column)
            }
            _ => binary(self.expression(depth), "&", number(self.pick(&[1, 7, 7, 12]))),
        };
        if index.size() < MAX_SIZE {
            self.indices.push(index.clone());
        }
        index
    }

    fn element(&mut self, depth: u32) -> Element {
        let array = self.pick(&[0, 0, 0, 1, 1, 1, 2, 3]);
        Element { array, index: self.index(depth), is_byte: self.one_in(6) }
    }

    fn statements(&mut self, count: std::ops::Range<usize>, nesting: u32) -> Vec<Statement> {
        (0..self.rng.usize(count)).flat_map(|_| self.statement(nesting)).collect()
    }

    fn statement(&mut self, nesting: u32) -> Vec<Statement> {
        let target = self.rng.usize(VARIABLES);
        vec![match self.rng.u8(..23) {
            20.. => return self.vanishing(target),
            0..4 if nesting > 0 => {
                let (test, taken) = (self.test(1), self.statements(1..3, nesting - 1));
                If(test, taken, self.statements(0..2, nesting - 1))
            }
            4 | 5 if nesting > 0 && self.loops < COUNTERS.len() => return self.array_loop(nesting),
            4..9 => Store(self.element(1), self.expression(2)),
            9 => {
                // Only the low byte changes.
                let element = self.element(1);
                let rest = binary(load(element.clone()), "&", number(-256));
                Store(element, binary(rest, "+", binary(self.expression(1), "&", number(255))))
            }
            10 => Set(target, binary(load(self.element(1)), "&", number(255))),
            11 if self.floats => {
                let term = self.expression(1);
                Set(target, self.float(FLOAT_LANES, variable(target), term))
            }
            11..15 => Set(target, self.expression(2)),
            // A sum keeps every wrong value until the end.
            _ => Set(target, binary(variable(target), "+", self.expression(2))),
        }]
    }

    /// A shape that simplifies one of its operands away. The long spelling loads that operand in one
    /// arm of a branch, and the short one is tested afterwards, where the operand does not exist.
    fn vanishing(&mut self, target: usize) -> Vec<Statement> {
        let names = |text: &str, leaf: &str| text.split_whitespace().any(|word| word == leaf);
        let pairs = self.shapes.iter().filter_map(|line| line.split_once("=>"));
        let pairs = pairs.filter(|(long, short)| names(long, "y") && !names(short, "y"));
        let (long, short) = self.pick(&pairs.collect::<Vec<_>>());
        let leaves = [self.leaf(), load(self.element(0)), self.leaf()];
        let constants = [(); 2].map(|()| self.constant());
        let [long, short] = [long, short].map(|text| self.spell(text, &leaves, &constants));
        let add = |value| vec![Set(target, binary(variable(target), "+", value))];
        vec![If(self.test(0), add(long), Vec::new()), If(short, add(number(1)), Vec::new())]
    }

    /// A loop that walks through the long arrays.
    fn array_loop(&mut self, nesting: u32) -> Vec<Statement> {
        let (counter, step) = (COUNTERS[self.loops], self.pick(&[1, 1, 1, 1, 1, 2, 3, -1, -2]));
        let length = if self.loops == 0 { self.rng.i64(1..50) } else { self.rng.i64(1..8) };
        let varying = binary(variable(ROUND), "&", number(self.pick(&[1, 3, 7])));
        let first = number(self.rng.i64(2..5));
        let first = if self.one_in(3) { binary(varying.clone(), "+", first) } else { first };
        let length = match self.rng.u8(..6) {
            0 if self.reckless || self.dialect.language != Language::Basic => {
                Rc::new(Expr::Choice(self.late(), number(120), number(length)))
            }
            0..3 => binary(varying, "+", number(length)),
            _ => number(length),
        };
        let last = binary(first.clone(), "+", length);
        let (from, to) = if step > 0 { (first, last) } else { (last, first) };
        self.loops += 1;
        let is_byte = self.one_in(4);
        let scanned = self.one_in(5).then(|| self.scanned(is_byte));
        let count =
            if scanned.is_some() { self.pick(&[0, 0, 0, 1]) } else { self.pick(&[1, 1, 1, 2, 3]) };
        let mut body: Vec<_> = (0..count).map(|_| self.array_statement(is_byte, 2)).collect();
        if self.one_in(6) {
            body.extend(self.statement(nesting - 1));
        }
        self.loops -= 1;
        if scanned.is_none() && self.rng.bool() {
            return vec![Count { counter, from, to, step, body }];
        }
        let stride = match self.one_in(4) && step > 0 {
            true => binary(binary(variable(ROUND), "&", number(1)), "+", number(step)),
            false => number(step),
        };
        let exact = matches!(*stride, Expr::Number(1 | -1)) && self.one_in(3);
        body.push(Set(counter, binary(variable(counter), "+", stride)));
        let comparison = if exact { "!=" } else { self.pick(&["<", "<=", "u<", "u<="]) };
        let test = match step > 0 {
            true => binary(variable(counter), comparison, to),
            false => binary(to, comparison, variable(counter)),
        };
        let test = scanned.into_iter().fold(test, |test, scanned| binary(test, "&", scanned));
        let total = self.rng.usize(VARIABLES);
        vec![
            Set(counter, from),
            if self.rng.bool() { While(test, body) } else { Repeat(body, test) },
            Set(total, binary(variable(total), "+", variable(counter))),
        ]
    }

    /// A flag that depends on a walking element, and is 1 for most.
    fn scanned(&mut self, is_byte: bool) -> Rc<Expr> {
        let element = load(self.walking(is_byte));
        match self.rng.u8(..4) {
            0 => binary(element, "!=", variable(self.rng.usize(VARIABLES))),
            1 => binary(
                binary(element, "&", number(31)),
                "!=",
                binary(variable(ROUND), "&", number(31)),
            ),
            2 => binary(binary(element, "&", number(63)), "u<", number(self.rng.i64(50..64))),
            _ => binary(element, "!=", load(self.walking(is_byte))),
        }
    }

    /// An element whose index follows the counter of the innermost loop.
    fn walking(&mut self, is_byte: bool) -> Element {
        let counter = variable(COUNTERS[self.loops - 1]);
        let round = binary(variable(ROUND), "&", number(self.pick(&[1, 7, 31])));
        let index = match self.rng.u8(..16) {
            0 => binary(counter, "*", number(2)),
            1 => binary(counter, "*", binary(variable(ROUND), "&", number(1))),
            2 => binary(number(70), "-", counter),
            3 => round,
            4 | 5 => binary(counter, "+", round),
            6..9 => binary(counter, "+", number(self.rng.i64(-2..9))),
            _ => counter,
        };
        Element { array: self.rng.usize(2..4), index, is_byte: is_byte != self.one_in(12) }
    }

    /// An expression over walking elements, of the kind that vectors can work out.
    fn lanes(&mut self, depth: u32, is_byte: bool) -> Rc<Expr> {
        let Some(depth) = depth.checked_sub(1).filter(|_| !self.one_in(3)) else {
            return match self.rng.u8(..10) {
                0 => self.constant(),
                1 => variable(COUNTERS[self.loops - 1]),
                2 => variable(self.rng.usize(VARIABLES)),
                _ => load(self.walking(is_byte)),
            };
        };
        let (a, operator) = (self.lanes(depth, is_byte), self.pick(&OPERATORS[..TOTAL]));
        match operator {
            _ if self.floats && !self.one_in(3) => {
                let b = self.lanes(depth, is_byte);
                self.float(FLOAT_LANES, a, b)
            }
            "<<" | ">>" | "s>>" => binary(a, operator, number(self.rng.i64(1..10))),
            _ if self.one_in(6) => {
                let b = self.lanes(depth, is_byte);
                Rc::new(Expr::Choice(binary(a.clone(), operator, b.clone()), a, b))
            }
            _ => binary(a, operator, self.lanes(depth, is_byte)),
        }
    }

    /// Makes an element from one of its neighbours, which an earlier round may have stored.
    fn recurrence(&mut self, is_byte: bool) -> Statement {
        let stored = self.walking(is_byte);
        let index = binary(stored.index.clone(), "+", number(self.pick(&[-1, -1, -1, -2, 0, 1])));
        let is_byte = stored.is_byte != self.one_in(12);
        let neighbour = load(Element { array: stored.array, index, is_byte });
        let operator = self.pick(&["+", "+", "-", "*", "^"]);
        Store(stored, binary(neighbour, operator, self.lanes(1, is_byte)))
    }

    /// Fills, copies, maps or sums, perhaps in only some rounds.
    fn array_statement(&mut self, is_byte: bool, nesting: u32) -> Statement {
        if self.one_in(8) {
            return self.recurrence(is_byte);
        }
        if self.one_in(6) {
            let [tested, term] = [(); 2].map(|()| load(self.walking(is_byte)));
            let test = binary(tested, self.pick(&OPERATORS[9..TOTAL]), self.constant());
            let (total, operator) = (self.rng.usize(VARIABLES), self.pick(&["+", "-", "^", "&"]));
            return If(test, vec![Set(total, binary(variable(total), operator, term))], Vec::new());
        }
        if nesting > 0 && self.one_in(5) {
            let (a, b) = (self.lanes(1, is_byte), self.lanes(0, is_byte));
            let test = binary(a, self.pick(&OPERATORS[9..TOTAL]), b);
            let [yes, mut no] = [1, self.rng.usize(..2)].map(|count| -> Vec<Statement> {
                (0..count).map(|_| self.array_statement(is_byte, nesting - 1)).collect()
            });
            if let Store(element, _) = &yes[0]
                && self.rng.bool()
            {
                no.push(Store(element.clone(), self.lanes(1, is_byte)));
            }
            return If(test, yes, no);
        }
        let (target, depth) = (self.rng.usize(VARIABLES), self.rng.u32(..3));
        let value = self.lanes(depth, is_byte);
        match self.rng.u8(..8) {
            0 => Set(target, value),
            1..4 => {
                let operator = self.pick(&["+", "+", "+", "-", "^", "|", "&", "*"]);
                Set(target, binary(variable(target), operator, value))
            }
            _ => Store(self.walking(is_byte), value),
        }
    }
}
