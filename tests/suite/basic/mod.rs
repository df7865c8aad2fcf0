//! What BASIC's program files cannot show.

mod generator;
mod prompt;

use std::fs;

use bootlace::{Engine, Error, Instance, InstanceOptions, Language, Module, Strategy};

use crate::support::{ENGINES, bootlace, differential, finish, repository};

fn module(source: impl AsRef<[u8]>) -> Result<Module, Error> {
    Module::new(&Engine::default(), Language::Basic, "t.bas", source)
}

/// The output, which every engine must agree on.
fn output(source: impl AsRef<[u8]>, seed: &str, input: &str) -> String {
    let [first, rest @ ..] =
        [Strategy::Interpreter, Strategy::Jit, Strategy::Auto].map(|strategy| {
            let module =
                Module::new(&Engine::new(strategy), Language::Basic, "t.bas", &source).unwrap();
            let options = InstanceOptions::default().args([seed]);
            let mut output = Vec::new();
            let mut instance = Instance::with_options(&module, &options).unwrap();
            instance.run_with(input.as_bytes(), &mut output).unwrap();
            String::from_utf8(output).unwrap()
        });
    assert!(rest.iter().all(|other| *other == first), "the engines differ");
    first
}

fn example(name: &str) -> Vec<u8> {
    fs::read(repository("examples/basic").join(name)).unwrap()
}

#[test]
fn the_engines_agree_on_generated_programs() {
    let tally = differential::run(Language::Basic, 150, generator::program);
    let all = tally.ended + tally.trapped + tally.out_of_fuel;
    assert!(all < 100 || (tally.ended > all / 4 && tally.trapped > all / 20), "{tally:?}");
}

#[test]
fn a_line_of_input_has_the_value_of_the_same_expression_in_a_program() {
    let mut rng = differential::Rng::with_seed(0);
    let expressions: Vec<_> = (0..300).map(|_| generator::total_expression(&mut rng)).collect();
    let program = |statement: &dyn Fn(&str) -> String| {
        let lines = expressions.iter().enumerate().map(|(index, expression)| {
            let (number, name) = (index * 2 + 2, ["a", "b", "c"][index % 3]);
            let statement = statement(expression).replace('#', name);
            format!("{number} {statement}\n{} print {name}\n", number + 1)
        });
        format!("1 dim p(65535)\n{}", lines.collect::<String>())
    };
    let compiled = output(program(&|expression| format!("#={expression}")), "7", "");
    let read = output(program(&|_| "input #".into()), "7", &expressions.join("\n"));
    assert_eq!(compiled.lines().count(), 300);
    assert_eq!(compiled, read.replace('?', ""));
}

#[test]
fn expressions_may_nest_as_deep_as_a_line_is_long() {
    let depth = 16_000;
    let sum = format!("1 a=1\n2 print {}a{}", "a+(".repeat(depth), ")".repeat(depth));
    assert_eq!(output(sum, "", ""), "16001\n");
    let element = format!("1 dim a(1)\n2 a(0)=1\n3 print {}0{}", "a(".repeat(999), ")".repeat(999));
    assert_eq!(output(element, "", ""), "1\n");
    let error = module(format!("1 print {}", "(".repeat(70_000))).unwrap_err();
    assert_eq!(error.to_string(), "t.bas:1:1: a line may have at most 65535 bytes");
}

#[test]
fn an_endless_line_of_input_is_refused() {
    let mut instance = Instance::new(&module("5 input a").unwrap()).unwrap();
    let error = instance.run_with(std::io::repeat(b'1'), Vec::new()).unwrap_err();
    assert!(
        error.to_string().contains("line 5: a line of input may have at most 65535"),
        "{error}"
    );
}

#[test]
fn a_syntax_error_names_its_place_and_its_cause() {
    for (statement, column, cause) in [
        ("for i=1 to 9", 4, "expected a statement, found `for`: loops are made of"),
        ("let a=1", 4, "found `let`: an assignment starts with"),
        ("prnt 1", 4, "expected a statement, found `prnt`"),
        ("if a<5 goto 10", 8, "found `<`: there are no comparisons"),
        ("if a=5 goto 10", 8, "found `=`: there are no comparisons"),
        ("if a then 10", 9, "found `then`: the statement follows"),
        ("a=1:b=2", 7, "found `:`: a line holds one statement"),
        ("print abs(a)", 10, "found `abs`: a variable's name is one letter"),
        ("print a,b", 11, "found `,`: `;` separates"),
        ("print 1)", 11, "expected the end of the line, found `)`"),
        ("print “x”", 10, "found `“`: a string stands between plain"),
        ("print\u{a0}1", 9, "a no-break space"),
        ("a 1", 6, "expected `=`, found `1`"),
        ("a$=1", 5, "there are no string variables"),
        ("input 5", 10, "expected a variable, found `5`"),
        ("dim a", 9, "expected `(` before the line ends"),
        ("dim a(1", 11, "expected `)` before the line ends"),
        ("return 5", 11, "expected the end of the line, found `5`"),
    ] {
        let error = module(format!("10 {statement}")).unwrap_err().to_string();
        let place = format!("t.bas:1:{column}: line 10: ");
        assert!(error.starts_with(&place) && error.contains(cause), "{statement}: {error}");
    }
}

#[test]
fn surprises_get_a_warning_and_plain_signs_get_none() {
    let text =
        "1 a=-1+-2*(-3)\n2 a=2*-3\n3 a=70000\n4 print \"a\n5 b(1)=b(2)\n6 a=1\n6 if a\n7 a=1+";
    let warnings: Vec<_> = module(text).unwrap().warnings().iter().map(|w| w.to_string()).collect();
    let expected = [
        "2:7: line 2: the operand before this sign is missing and reads as 0",
        "3:5: line 3: this number is above 65535 and reads as 4464",
        "4:9: line 4: this string has no closing quote",
        "5:8: line 5: no `dim` makes the array `b`",
        "7:3: line 6: this `if` has no statement",
        "7:3: line 6: this replaces an earlier line",
        "8:7: line 7: an operand is missing here",
    ];
    assert_eq!(warnings.len(), expected.len(), "{warnings:#?}");
    for (warning, expected) in warnings.iter().zip(expected) {
        assert!(warning.contains(expected), "{warning}");
    }
}

#[test]
fn no_text_makes_the_front_end_panic() {
    let pieces =
        "if|goto|gosub|print|input|dim|rem|rnd|run|a|b(|(|)|\"|;|,|=|+|-|*|/|0|99999| |é|\0";
    let pieces: Vec<_> = pieces.split('|').collect();
    let (mut rng, mut valid) = (differential::Rng::with_seed(0), 0);
    for _ in 0..20_000 {
        let line: String = (0..rng.usize(..8)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        if let Ok(module) = module(format!("1 dim b(0)\n2 {line}")) {
            let mut instance = Instance::new(&module).unwrap();
            instance.set_fuel(Some(50));
            let result = instance.run_with(line.as_bytes(), Vec::new());
            assert!(matches!(result, Ok(()) | Err(Error::Trap(_) | Error::OutOfFuel)), "{line}");
            valid += 1;
        }
    }
    assert!(valid > 1000);
}

#[test]
fn files_run_however_they_were_saved() {
    let clean = "10 rem é\n20 print \"a\";\n30 print 1\n";
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into_bytes(),
        format!("#!/usr/bin/env -S bootlace run\n{}", clean.trim_end()).into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        b"10 rem \xE9\r\n20 print \"a\"; \r\n30 print 1\r\n\x1A".to_vec(),
        utf16,
    ] {
        assert_eq!(output(saved, "", ""), "a1\n");
    }
}

#[test]
fn an_argument_fixes_the_sequence_of_rnd() {
    let program = "1 print rnd\n2 i=i+1\n3 if i-20 goto 1";
    assert_eq!(output(program, "1", ""), output(program, "1", ""));
    assert_ne!(output(program, "1", ""), output(program, "2", ""));
    let unseeded = || finish(&mut bootlace(["run", "--lang", "basic", "-"]), program).success();
    assert_ne!(unseeded(), unseeded());
}

#[test]
fn pascal_prints_the_triangle() {
    let triangle = output(example("pascal.bas"), "", "");
    assert_eq!(triangle.lines().count(), 13);
    assert_eq!(triangle.lines().nth(4).unwrap(), "                   1   4   6   4   1");
    assert!(triangle.ends_with("   1  12  66 220 495 792 924 792 495 220  66  12   1\n"));
}

#[test]
fn primes_prints_those_below_1000() {
    let primes = (2..1000).filter(|n| (2..*n).all(|d| n % d != 0)).map(|n: u32| n.to_string());
    let rows: String = primes.collect::<Vec<_>>().chunks(12).map(|r| r.join(" ") + "\n").collect();
    for engine in ENGINES {
        let mut command = bootlace(["run", "--engine", engine, "examples/basic/primes.bas"]);
        assert_eq!(finish(&mut command, "").success(), format!("{rows}168 primes\n").as_bytes());
    }
}

#[test]
fn guess_leads_to_its_number() {
    let secret: usize = output("1 print rnd+1", "seed", "").trim().parse().unwrap();
    let game = output(example("guess.bas"), "seed", &format!("0\n300\n{secret}\n"));
    assert!(game.ends_with("?Higher.\n?Lower.\n?Yes! Tries: 3\n"), "{game}");
}
