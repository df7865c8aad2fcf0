//! The comun stage against the hosted language.

use std::fs;

use bootlace::{Engine, Error, Instance, Language, Module, Strategy};

use super::{booted, compare_file, compare_text, hosted, is_plain, on_machine};
use crate::boot::{has_stem, programs};
use crate::comun::commands::{self, ENVIRONMENTS};
use crate::comun::differential::{bytecode_case, source_case};
use crate::comun::file;
use crate::support::differential::Rng;
use crate::support::{DRIVES, Drive, Scratch, repository};

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_programs_print_what_they_print_hosted() {
    let folder = "tests/programs/comun";
    let mut all = [programs(folder, "cmn"), programs(folder, "cmb")].concat();
    all.retain(|path| is_plain(path) && !has_stem(path, &["error_in_include"]));
    for (program, drive) in all.iter().zip(DRIVES.into_iter().cycle()) {
        assert_eq!(compare_file(program, drive), None, "{program:?}");
    }
    for program in programs("tests/programs/comun/traps", "cmn").iter().filter(|p| is_plain(p)) {
        assert!(compare_file(program, Drive::HardDisk).is_some(), "{program:?}");
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn every_command_works_in_every_environment() {
    for (env, bits) in ENVIRONMENTS {
        for trials in [commands::arithmetic(env, bits), commands::others(env, bits)] {
            assert_eq!(compare_text("a.cmn", &trials.source, &trials.input), None);
        }
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn generated_programs_print_what_they_print_hosted() {
    let mut compared = 0;
    for seed in 0..30 {
        let (name, generate): (_, fn(&mut Rng) -> _) =
            if seed % 3 == 0 { ("a.cmn", source_case) } else { ("a.cmb", bytecode_case) };
        let mut case = generate(&mut Rng::with_seed(seed));
        case.input.retain(|&byte| byte != 4);
        let engine = Engine::new(Strategy::Interpreter);
        let module = Module::new(&engine, Language::Comun, name, &case.source).unwrap();
        let mut instance = Instance::new(&module).unwrap();
        instance.set_fuel(Some(case.fuel));
        if !matches!(instance.run_with(&case.input[..], Vec::new()), Err(Error::OutOfFuel)) {
            compare_text(name, &case.source, &case.input);
            compared += 1;
        }
    }
    assert!(compared >= 20, "only {compared} programs ended");
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_trap_prints_its_cause_and_the_address_that_it_has_hosted() {
    let traps = [
        ("1 0 /", "division by zero"),
        ("~8 1 256 %%'", "division by zero"),
        ("~p $<p $p", "an address is out of range"),
        ("~p:0 4194304 $+p 1 $:p 65 -> $>p 1 $:p", "an address is out of range"),
        ("@@ ^ .", "the stack is empty"),
        ("1 -1 $", "the stack is empty"),
        ("~16 -100 $+0", "the stack is empty"),
        ("~32 ~p:0 4194304 $+p $p>0 66 ->", "the stack is full"),
        ("f: f . f", "the call stack is full"),
        (">in f: ~:in .", "the call stack is empty"),
    ];
    for (source, cause) in traps {
        let folder = Scratch::with("a.cmn", source);
        folder.run("compile a.cmn -o a.cmb").success();
        let error = compare_file(&folder.path("a.cmb"), Drive::HardDisk).expect(source);
        let (place, said) = error.split_once(": ").unwrap();
        assert_eq!(said, cause, "{source}");
        let address = place.strip_prefix("error ").unwrap();
        hosted(&folder.path("a.cmb"), b"").expect(1, &format!("{address}\n"));
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_self_hosted_compiler_compiles_itself() {
    let compiler = repository("examples/comun/compiler.cmn");
    let source = fs::read(&compiler).unwrap();
    let bytecode = booted(&compiler, &source, Drive::Floppy);
    assert!(bytecode == hosted(&compiler, &source).success());
    let folder = Scratch::with("stage1.cmb", &bytecode);
    assert!(booted(&folder.path("stage1.cmb"), &source, Drive::HardDisk) == bytecode);
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_program_near_the_size_limit_runs() {
    let source = format!("0 {} ->", "++ ".repeat(275_000));
    let folder = Scratch::with("a.cmn", source);
    for drive in DRIVES {
        assert_eq!(compare_file(&folder.path("a.cmn"), drive), None);
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_small_machine_gets_a_message() {
    for mib in [8, 64] {
        let said = on_machine(&["examples/comun/hello.cmn"], &format!("qemu-system-i386 -m {mib}"));
        assert_eq!(said, "not enough memory\n");
    }
    let said = on_machine(&["examples/comun/hello.cmn"], "qemu-system-i386 -m 71 -cpu 486");
    assert_eq!(said, "Hello, world!\n");
}

#[test]
fn what_the_stage_cannot_run_is_refused() {
    let pointers: String = (0..=65_520).map(|number| format!("~p{number}:0 ")).collect();
    let refusals = [
        ("a.cmn", Vec::from("1 ?"), "this `?` has no `.`"),
        ("a.cmn", "++ ".repeat(280_000).into(), "the image has room for"),
        ("a.cmn", "~a:900000000".into(), "needs 3504 MiB of memory"),
        ("a.cmn", format!("{pointers} $p65520").into(), "at most 65520 pointers"),
        ("a.cmb", file(&[0x0001, 0x0308, 0]), "address 1: CAE calls an external function"),
    ];
    for (name, program, cause) in refusals {
        let folder = Scratch::with(name, program);
        folder.run(&format!("boot {name} -o disk.img")).expect(2, cause);
        assert!(!folder.path("disk.img").exists());
    }
    Scratch::new().run("boot --lang comun -o disk.img").expect(2, "comun has no prompt");
}
