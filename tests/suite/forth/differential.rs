//! Generated programs, on every engine.

use std::fmt::Write;

use bootlace::{Engine, InstanceOptions, Language, Strategy};

use super::assembler::ORIGIN;
use super::{generator, source};
use crate::support::differential::{self, Case, Rng};

#[test]
fn the_engines_agree_on_generated_bytecode() {
    let tally = differential::run(Language::Forth, 60, |rng| {
        let (source, rewrites) = generator::program(rng);
        Case {
            rewrites,
            input: (0..rng.usize(..500)).map(|_| rng.u8(..)).collect(),
            extension: Some("fbc"),
            options: InstanceOptions::default().memory(1 << 16).stack_depth(256),
            watched: std::iter::once(ORIGIN..ORIGIN + 0x4000).collect(),
            fuel: 200_000,
            ..Case::new(source)
        }
    });
    tally.assert_varied();
}

/// Phrases that turn one cell into another. `@@` stands for an earlier word.
const PHRASES: &[&str] = &[
    "3 * 1+",
    "dup 5 rshift xor",
    "v +",
    "dup 255 and 0= if dup to v then",
    "dup 15 and slot +!  7 slot @",
    "@@",
    "hook",
    "dup 127 and 0= if ['] leaf2 is hook then",
    "dup 63 and 0= if ['] leaf1 is hook then",
    "['] @@ catch ?dup if nip then",
    "dup 31 and 0= 77 and throw",
    "1000 over 31 and / +",
    "dup 63 and 0= if @ then",
    "dup 127 and 0= if depth 0 do drop loop drop then",
    "3 0 do i + dup 7 and 0= if leave then loop",
    "dup 3 and 0 ?do @@ loop",
    "dup {: a b :} a 1 and if b @@ to a then a b +",
    "dup 3 and case 0 of 1+ endof 1 of @@ endof swap 2* swap endcase",
    "dup 9 m* 7 fm/mod +",
    "dup 15 and 0= bail",
    "s>f 1.5e f* fdup f0< if fabs fsqrt then f>s",
    "dup s>f {: f: x :} 3 0 do x x fsin f+ to x loop x f>s xor",
    "dup 1 2 3 4 pick 3 and roll - - - xor",
    "try @@ endtry-iferror xor then",
    "dup 1023 and 0= if dup . then",
];

/// A program whose `main` runs words made of phrases, and catches what they throw.
fn phrases(rng: &mut Rng) -> String {
    let mut text = String::from(
        ": array create cells allot does> swap cells + ;  16 array slot  3 value v
         : leaf1 5 + ;  : leaf2 v xor ;  defer hook  ' leaf1 is hook
         : bail if r> drop then ;  : w0 1+ ;\n",
    );
    let words = rng.u32(2..6);
    for word in 1..=words {
        write!(text, ": w{word}").unwrap();
        let mut has_locals = false;
        for _ in 0..rng.u32(2..7) {
            let phrase = rng.choice(PHRASES).unwrap();
            has_locals |= phrase.contains("{:");
            // Leaving a word by its return address would leave its locals behind.
            if !(has_locals && phrase.contains("bail")) {
                write!(text, " {}", phrase.replace("@@", &format!("w{}", rng.u32(..word))))
                    .unwrap();
            }
        }
        text += " ;\n";
    }
    text + &format!(": main 0 1500 0 do i 37 * ['] w{words} catch rot + xor loop . ;")
}

#[test]
fn the_engines_agree_on_images_that_throw_and_defer() {
    let tally = differential::run(Language::Forth, 8, |rng| {
        let image = source(&Engine::new(Strategy::Interpreter), phrases(rng)).bytecode().unwrap();
        Case {
            extension: Some("fbc"),
            watched: std::iter::once(ORIGIN..ORIGIN + image.len() as u64).collect(),
            fuel: 300_000,
            ..Case::new(image)
        }
    });
    assert!(tally.ended >= tally.trapped + tally.out_of_fuel, "{tally:?}");
}
