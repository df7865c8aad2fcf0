//! The compiler that is written in comun.

use std::fs;

use bootlace::{Error, Instance, Strategy};

use super::commands::{self, ENVIRONMENTS};
use super::errors::MISTAKES;
use super::{STRATEGIES, compile, generator, load, output};
use crate::support::differential::Rng;
use crate::support::repository;

fn source() -> Vec<u8> {
    fs::read(repository("examples/comun/compiler.cmn")).unwrap()
}

/// The compiler, compiled by itself.
fn stage_one() -> Vec<u8> {
    output(Strategy::Auto, source(), &source())
}

#[test]
fn it_compiles_itself_to_a_fixed_point() {
    let source = source();
    for strategy in STRATEGIES {
        let first = output(strategy, &source, &source);
        assert!(output(strategy, &first, &source) == first, "{strategy:?}");
        assert!(first == compile(&source), "{strategy:?}");
    }
}

#[test]
fn every_command_works_when_it_compiles_them() {
    let compiler = stage_one();
    for (env, bits) in ENVIRONMENTS {
        for trials in [commands::arithmetic(env, bits), commands::others(env, bits)] {
            trials.check(&output(Strategy::Auto, &compiler, trials.source.as_bytes()));
        }
    }
}

/// The program files are run from the bytecode that the front end makes, so equal bytes pass.
#[test]
fn it_writes_the_same_bytes_as_the_front_end() {
    let mut programs: Vec<Vec<u8>> = Vec::new();
    for folder in ["tests/programs/comun", "tests/programs/comun/traps", "examples/comun"] {
        let paths = fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
        let paths = paths.filter(|path| path.extension().is_some_and(|found| found == "cmn"));
        programs.extend(paths.map(|path| fs::read(path).unwrap()));
    }
    programs.retain(|text| !text.contains(&b'[') && !text.windows(2).any(|pair| pair == b"~\""));
    assert!(programs.len() >= 15, "{}", programs.len());
    programs.extend((0..20).map(|seed| generator::program(&mut Rng::with_seed(seed)).into()));
    programs.extend(["", "\u{feff}# a\r\"b\r\nc\" ] #", "~p:1073741824 ~q:0 !."].map(Vec::from));
    programs.extend((8..14).map(|count| format!("{} ? .", "1 ".repeat(count)).into()));

    let compiler = stage_one();
    for program in programs {
        let same = output(Strategy::Auto, &compiler, &program) == compile(&program);
        assert!(same, "{}", String::from_utf8_lossy(&program));
    }
}

#[test]
fn it_refuses_what_the_front_end_refuses() {
    let compiler = load(Strategy::Auto, stage_one()).unwrap();
    for (source, ..) in MISTAKES {
        let mut message = Vec::new();
        let result = Instance::new(&compiler).unwrap().run_with(source.as_bytes(), &mut message);
        assert!(matches!(result, Err(Error::Trap(_))), "{source}");
        assert!(message.starts_with(b"line "), "{source}");
    }
}
