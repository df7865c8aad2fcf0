//! Makes zerostrap programs that are hard to compile correctly.
//!
//! A program is a prelude, some macros, and a main loop that counts `t` up from 0. Each program
//! draws on a random part of the repertoire, so that no construct always hides another. Much of it
//! depends on a *late* value of `t`, when the loop has long been compiled on other assumptions.
//!
//! ```text
//! 100..140    variables, which overlap      4096..5124   an array
//! 200         t                             9000..9020   the prelude's scratch cells
//! 204..       loop counters and the like    20000..      code that the program writes
//! ```

mod expressions;
mod statements;

use std::fmt::Display;

use bootlace::{Engine, Instance, InstanceOptions, Language, Module, Strategy};

use crate::support::differential::{Case, Rng};

const TEXT: u32 = 0x8008;
const ARRAY: u32 = 4096;
const SCRATCH: u32 = 9000;

const PRELUDE: &str = "\
#- @-;
#* @*;
#/ @/;
#& @&;
#t 200@r;
#drop @_;
#dup 9000@w 9000@r 9000@r;
#over 9004@w 9000@w 9000@r 9004@r 9000@r;
#not 0 1 - swap - ;
#| not swap not & not ;
#rem 9014@w 9010@w 9010@r 9010@r 9014@r / 9014@r * - ;
#< - ltz ;
#> swap < ;
#== - nez 1 swap - ;
#r8 @r 255 & ;
#slot 0@C 8 - ;
#here slot @r ;
#skip slot @r + slot @w ;
#goto slot @w ;
#next slot @r 1 + r8 slot @r 2 + slot @w ;
";

/// The ways in which real programs spell the same macro.
const SPELLINGS: [&[&str]; 5] = [
    &["#swap 9000@w 9004@w 9000@r 9004@r;", "#swap 9008@w 9001@w 9008@r 9001@r;"],
    &["#+ 9000@w 0 9000@r @-@-;", "#+ 0 swap - - ;", "#+ 4294967295 * - ;"],
    &["#nez 2swap ?0;#2 1;", "#nez 9016@w 2 9016@r ? 0;#2 1;"],
    &["#ltz 3swap 2147483648@&?0;#3 1;", "#ltz 2147483648 & 2147483648 / 1 & ;"],
    &[
        "#w8 9020@w 9024@w 9020@r 1 + @r 9025@w 9024@r 9020@r @w;",
        "#w8 9020@w 255 & 9020@r @r 4294967040 & + 9020@r @w;",
    ],
];

/// A macro that the program defines.
#[derive(Clone)]
struct Macro {
    name: String,
    takes: u32,
    leaves: u32,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    text: String,
    /// One bit for each kind of statement that this program may use.
    repertoire: u64,
    /// Whether constructs that are likely to end the program may be used.
    reckless: bool,
    rounds: u32,
    memory: u32,
    /// The last label used. The prelude and the frame of the program have those below 10.
    labels: u32,
    cells: u32,
    macros: Vec<Macro>,
    /// Addresses in the text, each with the characters that may be written there.
    sites: Vec<(u32, &'static str)>,
}

/// A program whose main loop has up to `size` statements.
pub fn case(rng: &mut Rng, size: u32) -> Case {
    let memory = [1 << 17, 1 << 17, 100_003, 128 << 20, 1 << 32][rng.usize(..5)];
    let depth = [40, 300, 5000, 1 << 20, 1 << 20][rng.usize(..5)];
    let rounds = [rng.u32(1..50), rng.u32(200..1500), rng.u32(1500..6000)][rng.usize(..3)];
    let mut generator = Generator {
        text: String::new(),
        repertoire: rng.u64(..) | 1,
        reckless: rng.bool(),
        rounds,
        memory: memory as u32,
        labels: 10,
        cells: 204,
        macros: Vec::new(),
        sites: Vec::new(),
        rng,
    };
    generator.program(size);
    let Generator { text: source, sites, .. } = generator;
    let rewrites = sites.into_iter().flat_map(|(address, characters)| {
        characters.bytes().map(move |character| (address.into(), character))
    });

    let options = InstanceOptions::default().memory(memory).stack_depth(depth);
    let stack = call_stack(source.len(), &options);
    let long_text = stack + depth * 4;
    Case {
        input: (0..rng.u32(..rounds * 2)).map(|_| rng.u8(..)).collect(),
        watched: vec![
            0..0x1_1000,
            memory - 64..memory,
            stack..stack + (depth * 4).min(2048),
            long_text..long_text + source.len() as u64,
        ],
        options,
        rewrites: rewrites.collect(),
        fuel: 600_000,
        ..Case::new(source)
    }
}

/// Asks a program of the same length where the call stack lies.
fn call_stack(len: usize, options: &InstanceOptions) -> u64 {
    let probe = format!("0@C 0@w\x1b{}", " ".repeat(len - 8));
    let module = Module::new(&Engine::new(Strategy::Interpreter), Language::Zerostrap, "", probe);
    let mut instance = Instance::with_options(&module.unwrap(), options).unwrap();
    instance.run_with(std::io::empty(), std::io::sink()).unwrap();
    u32::from_le_bytes(instance.read_memory(0, 4).unwrap().try_into().unwrap()).into()
}

impl Generator<'_> {
    fn program(&mut self, size: u32) {
        self.text += PRELUDE;
        for spellings in SPELLINGS {
            let spelling = self.pick(spellings);
            self.line(spelling);
        }
        self.line("1 1?");
        for _ in 0..self.rng.u32(..=size / 2 + 1) {
            self.definition();
        }
        self.line("#1");
        for _ in 0..self.rng.u32(..6) {
            self.constant();
        }
        for address in (100..140).step_by(4) {
            self.constant();
            self.put(format!("{address}@w"));
        }
        let head = self.label();
        self.line(format!("\n#{head}"));
        for _ in 0..self.rng.u32(1..=size) {
            self.statement(2);
        }
        self.line(format!("t 1 + 200@w {head} t {} < ?\n#5", self.rounds));
        // What is left on the stack can be seen only by taking it off.
        match self.rng.u32(..4) {
            0 => self.line("#4 dup . 256 / dup . 256 / dup . 256 / . 4 1?"),
            1 => self.line("#4 4 1?"),
            _ => self.line("33 . 終"),
        }
        if self.one_in(12) {
            self.line(format!("#{}", " Too long for its usual place.".repeat(1100)));
        }
    }

    fn definition(&mut self) {
        let name = format!("m{}", self.macros.len());
        self.line(format!("#{name}"));
        let (takes, leaves) = match self.rng.u32(..3) {
            0 => self.recursion(&name),
            _ => self.plain_macro(),
        };
        self.macros.push(Macro { name, takes, leaves });
    }

    fn plain_macro(&mut self) -> (u32, u32) {
        let (takes, leaves) = (self.rng.u32(..4), self.rng.u32(..4));
        for _ in 0..takes {
            let variable = self.variable();
            self.put(format!("{variable}@w"));
        }
        let ways_out = self.rng.u32(1..=2);
        for way in 1..=ways_out {
            self.statement(1);
            let onward = self.label();
            if way < ways_out {
                self.put(onward);
                self.condition();
                self.put("?");
            }
            (0..leaves).for_each(|_| self.expression(2));
            self.line(format!(";\n#{onward}"));
        }
        (takes, leaves)
    }

    /// The body of a macro that calls itself with a smaller argument.
    fn recursion(&mut self, name: &str) -> (u32, u32) {
        let [inner, other] = [0, 1].map(|which| format!("{name}.{which}"));
        let deeper = self.label();
        let (mask, step) = match self.rng.u32(..5) {
            0 => (3, format!("dup 1 - {inner} swap 1 - 2 / {inner} +")),
            1 => (7, format!("1 - {inner}")),
            2 => (7, format!("dup 1 - {other} -")),
            3 => (self.pick(&[7, 63]), format!("dup 1 - {inner} 3 * +")),
            _ => (7, format!("dup 0@C 4 - @r - swap 1 - {inner} +")),
        };
        self.line(format!("{mask} &\n#{inner}\ndup {deeper} swap ? drop"));
        self.statement(0);
        self.expression(1);
        self.line(format!(";\n#{deeper}"));
        if self.rng.bool() {
            self.statement(0);
        }
        self.line(step);
        if self.rng.bool() {
            self.statement(0);
        }
        self.line(format!(";\n#{other}\n{inner} 5 * ;"));
        (1, 1)
    }

    fn put(&mut self, words: impl Display) {
        self.text += &format!("{words} ");
    }

    fn line(&mut self, words: impl Display) {
        self.text += &format!("{words}\n");
    }

    /// The address of the next character, if the text turns out to be short.
    fn address(&self) -> u32 {
        TEXT + self.text.len() as u32
    }

    fn label(&mut self) -> u32 {
        self.labels += 1;
        self.labels
    }

    /// A cell that only a stray store can disturb.
    fn cell(&mut self) -> u32 {
        self.cells += 4;
        self.cells
    }

    /// A value of `t` in the last two thirds of the run.
    fn late(&mut self) -> u32 {
        self.rng.u32(self.rounds / 3..self.rounds).max(1)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }
}
