//! The bytecode interpreter that is written in comun.

use std::fs;

use bootlace::{BytecodeOptions, Error, Instance, Module, Strategy};

use super::commands::{self, ENVIRONMENTS};
use super::differential::{bytecode_case, source_case};
use super::{STRATEGIES, compile, compile_with, file, load, output};
use crate::support::differential::Rng;
use crate::support::{bootlace, finish, repository};

const PATH: &str = "examples/comun/interpreter.cmn";

fn read(path: &str) -> Vec<u8> {
    fs::read(repository(path)).unwrap()
}

/// The output of a run and whether it trapped, unless it ran out of fuel.
fn run(module: &Module, input: &[u8], fuel: Option<u64>) -> Option<(Vec<u8>, bool)> {
    let (mut instance, mut output) = (Instance::new(module).unwrap(), Vec::new());
    instance.set_fuel(fuel);
    match instance.run_with(input, &mut output) {
        Err(Error::OutOfFuel) => None,
        result => Some((output, result.is_err())),
    }
}

/// Asserts that the interpreter does what the engine does, and says whether the program ended.
fn compare(interpreter: &Module, bytecode: &[u8], input: &[u8], fuel: u64) -> bool {
    let module = load(Strategy::Interpreter, bytecode).unwrap();
    let Some(expected) = run(&module, input, Some(fuel)) else { return false };
    assert_eq!(run(interpreter, &[bytecode, input].concat(), None), Some(expected));
    true
}

#[test]
fn every_command_works_in_every_environment() {
    let interpreter = load(Strategy::Auto, read(PATH)).unwrap();
    for (env, bits) in ENVIRONMENTS {
        for trials in [commands::arithmetic(env, bits), commands::others(env, bits)] {
            assert!(compare(&interpreter, &compile(&trials.source), &trials.input, u64::MAX));
        }
    }
}

#[test]
fn generated_programs_do_what_they_do_on_the_engine() {
    let interpreter = load(Strategy::Auto, read(PATH)).unwrap();
    let ended = (0..60).filter(|&seed| {
        let generate = if seed % 2 == 0 { source_case } else { bytecode_case };
        let case = generate(&mut Rng::with_seed(seed));
        let options = BytecodeOptions::default().optimise(seed % 3 == 0).symbols(seed % 5 == 0);
        compare(&interpreter, &compile_with(&case.source, options), &case.input, 30_000)
    });
    assert!(ended.count() > 30);
}

#[test]
fn it_traps_where_the_engine_does() {
    let interpreter = load(Strategy::Auto, read(PATH)).unwrap();
    let at_the_end = "~p:0 4194304 $+p 1 $:p 65 -> $>p 1 $:p";
    for source in
        ["1 0 %", "~p $<p $p", "^ ^ 65 -> ^", "9 $", "f: f . f", ">a f: ~:a .", at_the_end]
    {
        let bytecode = compile(format!("{source} 66 ->"));
        assert!(compare(&interpreter, &bytecode, b"", u64::MAX));
        assert!(run(&interpreter, &bytecode, None).unwrap().1, "{source}");
    }
}

#[test]
fn it_runs_the_self_hosted_compiler() {
    let source = read("examples/comun/compiler.cmn");
    let compiler = compile(&source);
    assert!(output(Strategy::Auto, read(PATH), &[&compiler[..], &source].concat()) == compiler);
}

#[test]
fn it_runs_itself_and_passes_on_the_input_and_the_arguments() {
    let itself = compile(read(PATH));
    let input = [&itself[..], &compile("^ --> --> <- -> <- ^ <? 48 + ->"), b"!"].concat();
    let mut command = bootlace(["run", PATH, "one", "two"]);
    assert_eq!(finish(&mut command, input).success(), b"onetwo!0");
}

#[test]
fn it_runs_on_every_engine() {
    let [program, expected] =
        ["cmb", "out"].map(|end| read(&format!("tests/programs/comun/factorial.{end}")));
    for strategy in STRATEGIES {
        assert_eq!(output(strategy, read(PATH), &program), expected);
    }
}

#[test]
fn it_refuses_a_damaged_file() {
    let interpreter = load(Strategy::Auto, read(PATH)).unwrap();
    let cases = [
        (Vec::new(), "cut short"),
        (file(&[0x0F]), "cut short"),
        (b"1 2 + ->\n".into(), "not comun bytecode"),
        (file(&[0x090C, 0]), "past the END"),
        (file(&[0x101A, 0x1F, 0]), "no COC follows"),
        (file(&[0x041D, 0]), "TRA names no environment"),
    ];
    for (bytes, cause) in cases {
        let (message, trapped) = run(&interpreter, &bytes, None).unwrap();
        assert!(trapped && String::from_utf8(message).unwrap().contains(cause), "{cause}");
    }
    for opcode in 1..=255 {
        // The instruction is loaded, and jumped over.
        let bytes = file(&[0x020C, opcode, 0]);
        let is_known = load(Strategy::Interpreter, &bytes).is_ok();
        assert_eq!(run(&interpreter, &bytes, None).unwrap().1, !is_known, "{opcode:#x}");
    }
}
