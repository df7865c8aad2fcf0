//! Forth loops that keep more values alive than there are registers, so that every kind of
//! instruction meets operands that have been spilled.

use bootlace::{Engine, Language, Module, Strategy};

use crate::support::differential::{self, Case, Rng};

const VARIABLES: u32 = 14;
const BINARY: [&str; 18] = [
    "+",
    "-",
    "*",
    "and",
    "or",
    "xor",
    "min",
    "max",
    "<",
    "u<",
    "=",
    "63 and lshift",
    "127 and rshift",
    "1 or /",
    "1 or mod",
    "um* xor",
    "m* +",
    "mix",
];
const UNARY: [&str; 10] = [
    "31 *",
    "7 /",
    "10 mod",
    "2/",
    "negate",
    "abs",
    "$123456789 +",
    "15 and table + c@",
    "s>f 3e f* f>s",
    "dup 1 and if 3 * else 5 xor then",
];

fn expression(rng: &mut Rng, operands: u32) -> String {
    let mut text = String::new();
    for _ in 0..operands {
        text += &format!("v{} @ ", rng.u32(..VARIABLES));
        if rng.u8(..3) == 0 {
            text += &format!("{} ", rng.choice(UNARY).unwrap());
        }
    }
    for depth in (2..=operands).rev() {
        let deep = format!("{} roll ", rng.u32(..depth.min(4)));
        text += &format!("{deep}{} ", rng.choice(BINARY).unwrap());
    }
    text
}

fn statement(rng: &mut Rng, nesting: u32) -> String {
    let operands = rng.u32(1..13);
    let value = expression(rng, operands);
    match rng.u8(..8) {
        0 | 1 if nesting > 0 => {
            let [first, second] = [(); 2].map(|()| statement(rng, nesting - 1));
            format!("{value} 3 and if {first} else {second} then")
        }
        2 => format!("{value} i 15 and table + c!"),
        _ => format!("{value} i + v{} +!", rng.u32(..VARIABLES)),
    }
}

fn case(rng: &mut Rng) -> Case {
    let define = |index| format!("variable v{index} {} v{index} !\n", rng.i64(..));
    let variables: String = (0..VARIABLES).map(define).collect();
    let body: String = (0..rng.u32(3..9)).map(|_| statement(rng, 2) + "\n").collect();
    let results: String = (0..VARIABLES).map(|index| format!("v{index} ? ")).collect();
    // `mix` calls itself, so that it stays a call.
    let text = format!(
        "{variables}create table 16 allot
        : mix  dup 3 and if 1- recurse else + then ;
        : main 200 0 do\n{body}loop {results};"
    );
    let module = Module::new(&Engine::new(Strategy::Interpreter), Language::Forth, "a.fth", &text);
    let source = module.and_then(|module| module.bytecode()).unwrap();
    Case { text: Some(text), extension: Some("fbc"), watched: Vec::new(), ..Case::new(source) }
}

#[test]
fn the_engines_agree_when_registers_run_out() {
    let tally = differential::run(Language::Forth, 12, case);
    assert!(tally.ended > 0 && tally.trapped == 0, "{tally:?}");
}
