//! Each command in each environment, on edge values, against the specification's definition.
//!
//! A trial checks where the top ends and every cell near it, those above it too.

use std::fmt::Write;

use super::{STRATEGIES, output};

/// Each environment's name and bits.
pub const ENVIRONMENTS: [(u32, u32); 4] = [(0, 32), (8, 8), (16, 16), (32, 32)];
pub const BINARY: [&str; 25] = [
    "+", "-", "*", "/", "//", "%", "%%", "=", "!=", "<", "<=", ">", ">=", "<<", "<<=", ">>", ">>=",
    "&&", "||", "|!!", "&", "|", "|!", "|<", "|>",
];
/// The cells that a trial checks.
const WINDOW: usize = 8;
/// What those cells hold before it.
const UNTOUCHED: i128 = 77;

/// What a command pushes, given its operands as unbounded numbers. `None` is a trap.
fn definition(command: &str, operands: &[i128], bits: u32) -> Option<Vec<i128>> {
    let signed = |value: i128| value - (value >> (bits - 1) << bits);
    Some(vec![match (command, operands) {
        ("^", [_]) => return Some(vec![]),
        ("><", &[y, x]) => return Some(vec![x, y]),
        ("++", [x]) => x + 1,
        ("--", [x]) => x - 1,
        ("!", [x]) => !x,
        ("!!", &[x]) => (x == 0).into(),
        ("??", &[z, y, x]) => [x, y][usize::from(z != 0)],
        (_, &[y, x]) => match command {
            "+" => y + x,
            "-" => y - x,
            "*" => y * x,
            "/" => y.checked_div(x)?,
            "%" => y.checked_rem(x)?,
            "//" => signed(y).checked_div(signed(x))?,
            "%%" => signed(y) - signed(y).checked_div(signed(x))? * signed(x),
            "=" => (y == x).into(),
            "!=" => (y != x).into(),
            "<" => (y < x).into(),
            "<=" => (y <= x).into(),
            ">" => (y > x).into(),
            ">=" => (y >= x).into(),
            "<<" => (signed(y) < signed(x)).into(),
            "<<=" => (signed(y) <= signed(x)).into(),
            ">>" => (signed(y) > signed(x)).into(),
            ">>=" => (signed(y) >= signed(x)).into(),
            "&&" => (y != 0 && x != 0).into(),
            "||" => (y != 0 || x != 0).into(),
            "|!!" => ((y != 0) != (x != 0)).into(),
            "&" => y & x,
            "|" => y | x,
            "|!" => y ^ x,
            "|<" => y << x.min(64),
            "|>" => y >> x.min(64),
            _ => panic!("{command}"),
        },
        _ => panic!("{command}"),
    }])
}

fn edge_values(bits: u32) -> Vec<i128> {
    let (bits, half) = (i128::from(bits), 1 << (bits - 1));
    vec![0, 1, 2, 7, bits - 1, bits, bits + 1, half - 1, half, half + 1, 2 * half - 7, 2 * half - 1]
}

/// A program of trials, with its input and the report that each trial must print.
pub struct Trials {
    pub source: String,
    pub input: Vec<u8>,
    bits: u32,
    expected: Vec<(String, Vec<u8>)>,
}

impl Trials {
    fn new(env: u32, bits: u32) -> Self {
        let bytes = |code: &str| vec![code; bits as usize / 8].join(" ");
        let source = format!(
            "~{env} ~base:0 ~p:0 ~q:0 ~v ~block:300 $0>base\n\
             clear: $base>0 {fill} $base>0 .\n\
             read: 0 {read} .\n\
             report: $0>q {climb} $base>p\n\
             0 @@ $p=q !! ? !@ . $>p ++ . ->\n\
             $base>p {WINDOW} @' $>p $p {write} ^ -- . .\n",
            fill = format!("{UNTOUCHED} ").repeat(WINDOW),
            climb = "$>0 ".repeat(WINDOW),
            read = bytes("8 |< <- |"),
            write = bytes("->' 8 |>"),
        );
        Self { source, input: Vec::new(), bits, expected: Vec::new() }
    }

    /// Expects the next report to show this depth, and these cells from the bottom.
    fn expect(&mut self, name: String, depth: usize, cells: &[i128]) {
        let cells = cells.iter().chain(&[UNTOUCHED; WINDOW]).take(WINDOW);
        let bytes =
            cells.flat_map(|cell| cell.to_le_bytes().into_iter().take(self.bits as usize / 8));
        self.expected.push((name, [depth as u8].into_iter().chain(bytes).collect()));
    }

    fn add(&mut self, code: &str, depth: usize, cells: &[i128]) {
        writeln!(self.source, "clear {code} report").unwrap();
        self.expect(code.into(), depth, cells);
    }

    /// Tries a command on every choice of operands: from the input, where no optimiser can know
    /// them, and a few as literals too.
    fn sweep(&mut self, command: &str, arity: u32, keep: bool) {
        let values = edge_values(self.bits);
        let values: Vec<_> = values.into_iter().step_by(if arity == 3 { 4 } else { 1 }).collect();
        let token = format!("{command}{}", if keep { "'" } else { "" });
        let mut cases = Vec::new();
        for choice in 0..values.len().pow(arity) {
            let digit = |place| values[choice / values.len().pow(place) % values.len()];
            let operands: Vec<_> = (0..arity).map(digit).collect();
            let Some(pushed) = definition(command, &operands, self.bits) else { continue };
            let mut cells = if keep { operands.clone() } else { Vec::new() };
            cells.extend(pushed);
            let depth = cells.len();
            cells.extend(operands.iter().skip(depth));
            let literals: String = operands.iter().map(|value| format!("{value} ")).collect();
            cases.push((literals + &token, operands, depth, cells));
        }
        let fetch = format!("{}$0>q", "read ".repeat(arity as usize));
        let restore = format!("{UNTOUCHED} $q>0");
        writeln!(self.source, "<- @ clear {fetch} {restore} {token} report <- .").unwrap();
        for (code, operands, depth, cells) in &cases {
            self.input.push(1);
            for operand in operands {
                self.input.extend(&operand.to_be_bytes()[16 - self.bits as usize / 8..]);
            }
            self.expect(format!("{code} (from the input)"), *depth, cells);
        }
        self.input.push(0);
        for (code, _, depth, cells) in cases.iter().rev().step_by(17) {
            self.add(code, *depth, cells);
        }
    }

    /// Runs the source, or bytecode made from it, on every engine.
    pub fn check(&self, program: &[u8]) {
        for strategy in STRATEGIES {
            let output = output(strategy, program, &self.input);
            let mut rest = &output[..];
            for (name, report) in &self.expected {
                let actual = rest.split_off(..report.len());
                assert_eq!(actual, Some(&report[..]), "{name}, {} bits, {strategy:?}", self.bits);
            }
            assert!(rest.is_empty());
        }
    }
}

pub fn arithmetic(env: u32, bits: u32) -> Trials {
    let mut trials = Trials::new(env, bits);
    let others = [("++", 1), ("--", 1), ("!", 1), ("!!", 1), ("^", 1), ("><", 2), ("??", 3)];
    for (command, arity) in BINARY.map(|command| (command, 2)).into_iter().chain(others) {
        trials.sweep(command, arity, false);
        trials.sweep(command, arity, true);
    }
    trials
}

pub fn others(env: u32, bits: u32) -> Trials {
    let mut t = Trials::new(env, bits);
    let (half, all) = (1 << (bits - 1), (1 << bits) - 1);

    t.add("0 -0 +d0123 007 +7", 5, &[0, 0, 123, 7, 7]);
    t.add("-1 +x00ff -x10 +b101 -b10 -d3", 6, &[-1, 255, -16, 5, -2, -3]);
    t.add(&format!("{all} {} 36893488147419103235", all + 1), 3, &[all, 0, 3]);
    t.add("\"a #\" \"\"", 3, &[35, 32, 97]);

    t.add("5 6 1 $", 3, &[5, 6, 6]);
    t.add("5 6 2 $'", 4, &[5, 6, 2, 5]);
    t.add("5 0 $", 2, &[5, 0]);
    t.add("5 6 $0 $2", 4, &[5, 6, 6, 5]);
    // The top starts after 301 declared cells, and in environment 0 the count of arguments.
    let base = 301 + i128::from(env == 0);
    t.add("$$ $$", 2, &[base, base + 1]);
    t.add("5 6 7 $:2", 2, &[7, 6, 7]);
    t.add("5 6 $:1'", 2, &[6, 6]);
    t.add("5 $:0", 0, &[5]);
    t.add("5 6 7 ^ ^ $>0", 2, &[5, 6, 7]);
    t.add("5 6 $<0", 1, &[5, 6]);
    t.add("3 $+0", 4, &[3]);
    t.add("2 $+0'", 3, &[2]);
    t.add("5 6 -2 $+0", 1, &[5, 6, -2]);
    t.add("5 6 -1 -- $+0", 1, &[5, 6, -2]);
    t.add("5 6 7 $2>0", 1, &[5, 6, 7]);
    t.add("5 6 $>1 $<2 $0>3 4 $+1", 2, &[5, 6, 4]);
    t.add("$0=1 $1=0 $4=4", 3, &[1, 2, 0]);

    t.add(&format!("{all} $:v $v $v"), 2, &[all, all]);
    t.add(&format!("{half} $:v' $v"), 2, &[half, half]);
    t.add("5 6 $1>p 9 $:p", 2, &[9, 6, 9]);
    t.add("5 $0>p 3 $+p 9 $:p", 1, &[5, 9, UNTOUCHED, 9]);
    t.add("5 $0>p $>p 8 ^ $p $p", 3, &[5, 8, 8]);
    t.add("5 6 $0>p 7 8 $p>0", 2, &[5, 6, 7, 8]);
    t.add("$block>p 127 $+p 1 $+p' 42 $:p -128 $+p $p=block", 2, &[1, 0]);
    t.add("$block>p 100 $+p 28 $+p $p", 1, &[42]);
    t.add("$block>p $>p $p=block $block=p $<p $p=block", 3, &[1, 2, 0]);
    t.add("$v>p $<p $p=v $p=0", 2, &[2, 2]);

    for value in [0, 1, half, all] {
        let taken = if value == 0 { 4 } else { 3 };
        t.add(&format!("{value} ? 3 ; 4 ."), 1, &[taken]);
        t.add(&format!("{value} ?' 3 ; 4 ."), 2, &[value, taken]);
    }
    t.add(&format!("{half} ? 3 . 0 ? 4 ."), 1, &[3, 0]);
    t.add(&format!("0 {half} 1 @ ."), 0, &[0, half, 1]);
    t.add(&format!("0 {half} @' ^ ."), 1, &[0, half]);
    t.add("3 @@ -- ?' ; !@ . .", 1, &[0]);

    for (other, other_bits) in ENVIRONMENTS.into_iter().filter(|&(other, _)| other != env) {
        let cut = all & ((1 << other_bits) - 1);
        t.add(&format!("5 -1 >{other} ~{other} >{env}' ~{env}"), 1, &[cut, all]);
        t.add(&format!("-1 >{other}' 0 ~{other} -1 >{env} ~{env}"), 2, &[all, cut]);
    }
    t.add(&format!("5 6 >{env}"), 1, &[6, 6]);

    let mut prints = |code: &str, printed: &[u8], depth, cells: &[i128]| {
        t.expected.push((code.into(), printed.into()));
        t.add(code, depth, cells);
    };
    prints("-1 ->", &[255], 0, &[all]);
    prints("321 ->'", b"A", 1, &[321]);
    prints("5 0 \"ab\" -->", b"ab", 1, &[5, 0, 98, 97]);
    prints("0 -->", b"", 0, &[0]);
    t.input = vec![255, 0];
    t.add("<? <- <? <- <? <- <? <?", 8, &[1, 255, 1, 0, 1, 0, 0, 0]);
    t
}

#[test]
fn arithmetic_follows_the_specification() {
    for (env, bits) in ENVIRONMENTS {
        let trials = arithmetic(env, bits);
        trials.check(trials.source.as_bytes());
    }
}

#[test]
fn literals_pointers_structures_and_input_follow_the_specification() {
    for (env, bits) in ENVIRONMENTS {
        let trials = others(env, bits);
        trials.check(trials.source.as_bytes());
    }
}
