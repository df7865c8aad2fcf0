//! Makes BASIC programs that run hot and then do something that native code did not expect.
//!
//! The counters `i`, `j` and `k` bound the loops and `d` the recursion. Nothing else writes to
//! them, so most programs end, but a wild jump may still enter a loop in its middle.

use std::ops::RangeInclusive;

use bootlace::InstanceOptions;

use crate::support::differential::{Case, Rng};

const VARIABLES: [&str; 12] = ["a", "b", "c", "e", "f", "g", "h", "m", "n", "x", "y", "z"];
const COUNTERS: [&str; 3] = ["i", "j", "k"];
const EDGES: [u32; 16] =
    [0, 1, 2, 3, 7, 10, 255, 256, 16383, 16384, 32767, 32768, 32769, 65534, 65535, 70000];
/// The first line of each subroutine. One calls only those after it, and itself.
const SUBROUTINES: [usize; 4] = [600, 700, 800, 900];

struct Generator<'a> {
    rng: &'a mut Rng,
    /// The text of each line, by number.
    lines: Vec<String>,
    /// One chance in this many that an operation is left free to fail.
    caution: u32,
    /// How many of [`VARIABLES`] are in use.
    variables: usize,
}

pub fn program(rng: &mut Rng) -> Case {
    let (caution, variables) = ([12, 60, u32::MAX][rng.usize(..3)], rng.usize(2..=VARIABLES.len()));
    let mut g = Generator { rng, lines: vec![String::new()], caution, variables };
    // `p` takes any index, `q` has a certain length and `r` a changing one.
    g.line("dim p(65535),q(15)");
    g.line("dim r(15+d)");
    for name in &VARIABLES[..variables] {
        let value = g.number();
        g.line(format!("{name}={value}"));
    }
    for _ in 0..g.rng.usize(1..=3) {
        g.counted_loop(0, 30..=1500, 450);
    }
    g.line("i=0");
    let top = g.line("z=z*31+p(i)+p(-i)+q(i/16)+r(i/16)");
    g.line("i=i+1");
    g.line(format!("if i-256 goto {top}"));
    g.line("print z");
    g.line("end");
    for start in SUBROUTINES {
        g.subroutine(start);
    }

    let numbered = g.lines.iter().enumerate().filter(|(_, text)| !text.is_empty());
    let mut case = Case::new(numbered.map(|(n, text)| format!("{n} {text}\n")).collect::<String>());
    let input = (0..rng.usize(..3000)).map(|_| format!("a+{}\n", rng.u16(..)));
    case.input = input.collect::<String>().into_bytes();
    case.options = InstanceOptions::default().args([rng.u32(..).to_string()]);
    if rng.u8(..8) == 0 {
        case.options = case.options.stack_depth(rng.u64(1..40));
    }
    case.watched = std::iter::once(0..256).collect();
    case.fuel = 300_000;
    case
}

/// An expression that cannot fail once `p` has its largest size.
pub fn total_expression(rng: &mut Rng) -> String {
    let mut g = Generator { rng, lines: Vec::new(), caution: u32::MAX, variables: 3 };
    g.expression(4).replace(['q', 'r'], "p").replace("pnd", "rnd")
}

impl Generator<'_> {
    fn line(&mut self, text: impl Into<String>) -> usize {
        self.lines.push(text.into());
        self.lines.len() - 1
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn reckless(&mut self) -> bool {
        self.rng.u32(..self.caution) == 0
    }

    fn variable(&mut self) -> &'static str {
        self.pick(&VARIABLES[..self.variables])
    }

    fn number(&mut self) -> u32 {
        if self.rng.bool() {
            self.pick(&EDGES)
        } else {
            self.rng.u32(..1 << 16) >> self.rng.u8(..16)
        }
    }

    /// An expression from 0 to `count - 1`, for a `count` up to 16.
    fn below(&mut self, count: usize) -> String {
        let value = if self.rng.bool() { self.pick(&COUNTERS) } else { self.variable() };
        let signed = format!("({value}-{value}/{count}*{count}+{count})");
        format!("({signed}-{signed}/{count}*{count})")
    }

    fn element(&mut self, depth: u32) -> String {
        let array = self.pick(&["q", "r"]);
        match self.rng.u8(..4) {
            // In range for long enough to be compiled.
            _ if self.reckless() => format!("{array}(i/{})", self.rng.u32(1..80)),
            0 => format!("{array}({})", self.rng.u8(..16)),
            1 => format!("{array}({})", self.below(16)),
            2 => format!("p({})", self.rng.u8(..4)),
            _ => format!("p({})", self.expression(depth)),
        }
    }

    fn expression(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.rng.u8(..12) {
                0..=2 => self.number().to_string(),
                3..=5 => self.pick(&COUNTERS).into(),
                6 => "rnd".into(),
                _ => self.variable().into(),
            };
        };
        let (left, right) = (self.expression(depth), self.expression(depth / 2));
        match self.rng.u8(..12) {
            _ if self.reckless() => format!("{left}/(i-{})", self.rng.u32(..1500)),
            0 | 1 => format!("{left}+{right}"),
            2 => format!("{left}-({right})"),
            3 => format!("({left})*{right}"),
            4 => format!("({left})/{}", self.number().max(1)),
            5 => format!("({left})/(({right})*2+1)"),
            6 => format!("({left}-{right}+{})/16384", self.pick(&[16383, 16384])),
            7 => format!("({left}*-{right})"),
            8 | 9 => self.element(depth),
            _ => left,
        }
    }

    fn any_expression(&mut self) -> String {
        let depth = self.rng.u32(..4);
        self.expression(depth)
    }

    fn test(&mut self) -> String {
        match self.rng.u8(..5) {
            0 => self.below(2),
            1 => format!("i/{}", self.rng.u32(1..1500)),
            2 => format!("i-{}", self.rng.u32(..1500)),
            3 => format!("({})/{}", self.any_expression(), self.pick(&[256, 16384, 20000, 32768])),
            _ => self.any_expression(),
        }
    }

    fn simple(&mut self) -> String {
        let callees: Vec<_> = SUBROUTINES.into_iter().filter(|&at| at > self.lines.len()).collect();
        match self.rng.u8(..40) {
            _ if self.reckless() => match self.rng.u8(..5) {
                0 => format!("if i/{} return", self.rng.u32(1..1500)),
                1 => format!("if i/{} goto {}", self.rng.u32(1..1500), self.any_expression()),
                2 => format!("if i/{} gosub {}", self.rng.u32(1..1500), self.rng.u32(..1100)),
                3 => format!("if i/{} run", self.rng.u32(1..1500)),
                _ => format!("dim r(15-i/{})", self.rng.u32(100..1500)),
            },
            0 => format!("print {};\" \";{}", self.any_expression(), self.variable()),
            1 => format!("input {}", self.variable()),
            2 => format!("dim r(15+{})", self.below(4)),
            3 if self.rng.bool() => {
                // Too long for one block, with values waiting at each cut.
                let count = self.rng.usize(40..150);
                let opened: String = (0..count).map(|_| format!("{}-(", self.variable())).collect();
                format!("{}={opened}1{}", self.element(0), ")".repeat(count))
            }
            4..=7 if !callees.is_empty() => format!("gosub {}", self.pick(&callees)),
            8..=10 if !callees.is_empty() => {
                format!("gosub {}+100*{}", callees[0], self.below(callees.len()))
            }
            11..=20 => format!("{}={}", self.element(1), self.any_expression()),
            _ => format!("{}={}", self.variable(), self.any_expression()),
        }
    }

    /// Some statements. No new construct starts after line `limit`.
    fn body(&mut self, loops: usize, limit: usize) {
        for _ in 0..self.rng.usize(1..=6) {
            match self.rng.u8(..14) {
                _ if self.lines.len() > limit => return,
                0 if loops < COUNTERS.len() => self.counted_loop(loops, 1..=9, limit),
                1 => {
                    let jump = self.line("");
                    self.body(loops, limit);
                    self.lines[jump] = format!("if {} goto {}", self.test(), self.lines.len());
                }
                2 => self.switch(),
                3..=5 => {
                    let text = format!("if {} {}", self.test(), self.simple());
                    self.line(text);
                }
                _ => {
                    let text = self.simple();
                    self.line(text);
                }
            }
        }
    }

    /// A computed jump to one of several arms. Some fall through, and some keys name no line.
    fn switch(&mut self) {
        let (arms, first) = (self.rng.usize(2..=8), self.lines.len() + 1);
        let key = match self.rng.bool() {
            true => self.below(arms),
            // New targets turn up late.
            false => format!("(i/{})", 1500 / arms + 1),
        };
        self.line(format!("goto {first}+2*{key}"));
        for _ in 0..arms {
            let action = if self.rng.u8(..6) == 0 { String::new() } else { self.simple() };
            let exit = if self.rng.u8(..4) == 0 { "rem" } else { "goto" };
            self.line(action);
            self.line(format!("{exit} {}", first + 2 * arms));
        }
    }

    fn counted_loop(&mut self, level: usize, rounds: RangeInclusive<u32>, limit: usize) {
        let (counter, rounds) = (COUNTERS[level], self.rng.u32(rounds));
        let top = self.line(format!("{counter}=0")) + 1;
        let tested_first = self.rng.bool().then(|| self.line(""));
        self.body(level + 1, limit);
        self.line(format!("{counter}={counter}+1"));
        match tested_first {
            Some(test) => {
                let end = self.line(format!("goto {top}")) + 1;
                self.lines[test] = format!("if {counter}/{rounds} goto {end}");
            }
            None => {
                let length = self.lines.len() + 1 - top;
                let jump = match self.rng.bool() {
                    true => format!("if {counter}-{rounds} goto {top}"),
                    false => format!("goto {top}+{counter}/{rounds}*{length}"),
                };
                self.line(jump);
            }
        }
    }

    fn subroutine(&mut self, start: usize) {
        self.lines.resize(start, String::new());
        self.body(COUNTERS.len(), start + 25);
        match self.rng.u8(..6) {
            0 => {
                let (depth, after) = (self.rng.u32(1..30), self.lines.len() + 4);
                self.line(format!("if d/{depth} goto {after}"));
                self.line("d=d+1");
                self.line(format!("gosub {start}"));
                self.line("d=d-1");
            }
            1 => {
                let test = self.test();
                self.line(format!("if {test} return"));
            }
            // It runs on into the next subroutine.
            2 if SUBROUTINES.contains(&(start + 100)) => return,
            _ => {}
        }
        self.body(COUNTERS.len(), start + 60);
        self.line("return");
    }
}
