//! What instances and modules cost in resident memory. The tests have a process of their own, and
//! take turns, because they measure all of it.

#![cfg(target_os = "linux")]

use std::io;
use std::sync::{Mutex, MutexGuard, OnceLock};

use bootlace::{Engine, Instance, Language, Module, Strategy};

/// Each counts down from 20 and prints `A`.
const SCRIPTS: &[(Language, &str)] = &[
    (Language::Zerostrap, "20 0@w\n#1\n0@r 1@- 0@w 1 0@r ? 65 ."),
    (Language::Comun, "20 @' -- . 65 ->"),
    (Language::Forth, ": main 20 begin 1- dup 0= until drop 65 emit ;"),
    (Language::Basic, "1 n=20\n2 n=n-1\n3 if n goto 2\n4 print \"A\";"),
];

fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

/// A figure of `/proc/self/status`, in KiB.
fn status(name: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    line.split_whitespace().nth(1).unwrap().parse().unwrap()
}

fn resident() -> u64 {
    status("VmRSS") + status("VmPTE")
}

fn module(strategy: Strategy, turn: usize) -> Module {
    let (language, text) = SCRIPTS[turn % SCRIPTS.len()];
    let engine = Engine::new(strategy);
    if language == Language::Forth {
        // Source would be compiled again by every instance.
        static IMAGE: OnceLock<Vec<u8>> = OnceLock::new();
        let source = || Module::new(&Engine::default(), language, "a", text).unwrap();
        let image = IMAGE.get_or_init(|| source().bytecode().unwrap());
        return Module::new(&engine, language, "a.fbc", image).unwrap();
    }
    Module::new(&engine, language, "a", text).unwrap()
}

fn run(module: &Module) -> Instance {
    let (mut instance, mut output) = (Instance::new(module).unwrap(), Vec::new());
    instance.run_with(io::empty(), &mut output).unwrap();
    assert_eq!(output, b"A");
    instance
}

/// Asserts that after the first tenth of the rounds, the rest add less than 1 MiB.
fn stays_flat(rounds: usize, round: impl Fn(usize)) {
    let _turn = turn();
    (0..rounds / 10).for_each(&round);
    let before = resident();
    (rounds / 10..rounds).for_each(&round);
    let after = resident();
    println!("{rounds} rounds: from {before} KiB to {after} KiB");
    assert!(after < before + 1024);
}

#[test]
fn instances_give_their_memory_back() {
    let modules: Vec<_> = (0..SCRIPTS.len()).map(|turn| module(Strategy::Auto, turn)).collect();
    stays_flat(100_000, |turn| drop(run(&modules[turn % modules.len()])));
}

#[test]
fn modules_give_their_native_code_back() {
    stays_flat(5_000, |turn| assert!(run(&module(Strategy::Jit, turn)).stats().code_bytes > 0));
}

#[test]
fn a_thousand_live_instances_fit_in_a_gigabyte() {
    let _turn = turn();
    for turn in 0..SCRIPTS.len() {
        let module = module(Strategy::Jit, turn);
        let live: Vec<_> = (0..1000).map(|_| run(&module)).collect();
        let used = resident();
        println!("{} instances of {}: {used} KiB", live.len(), module.language().name());
        assert!(used < 1_000_000_000 / 1024);
    }
}
