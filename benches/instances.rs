//! What a fresh instance for each run costs, beside running again on one instance.
//!
//! `cargo bench --bench instances`

use std::time::{Duration, Instant};

use bootlace::{Engine, Instance, Language, Module};

const RUNS: usize = 200;
const LIVE: usize = 30_000;
const ROUNDS: i64 = 1_000_000;

/// Each defines `spin(n)`, which is `x = (x * 3 + i) & 65535` for `i` from `n` down to 1, from 0.
const SCRIPTS: [(Language, &str); 2] = [
    (Language::Comun, "spin: 0 >< @' >< 3 * $1 + 65535 & >< -- . ^ ."),
    (
        Language::Forth,
        ": spin 0 swap begin dup while tuck swap 3 * + 65535 and swap 1- repeat drop ;",
    ),
];

fn loaded(module: &Module) -> Instance {
    let mut instance = Instance::new(module).expect("there is memory");
    instance.run().expect("the script is right");
    instance
}

/// The time of the runs, with a module that has no native code yet.
fn time(language: Language, script: &str, is_fresh: bool) -> Duration {
    let spun = (1..=ROUNDS).rev().fold(0, |x, i| (x * 3 + i) & 65535);
    let module = Module::new(&Engine::default(), language, "a", script).expect("it is valid");
    let (started, mut kept) = (Instant::now(), None);
    for _ in 0..RUNS {
        let mut instance = kept.take().unwrap_or_else(|| loaded(&module));
        assert_eq!(instance.call("spin", [ROUNDS]).expect("it returns"), [spun]);
        kept = (!is_fresh).then_some(instance);
    }
    started.elapsed()
}

/// How many of a crowd of instances have run native code while all of them are alive.
fn native_among_many() -> usize {
    let (language, script) = SCRIPTS[0];
    let module = Module::new(&Engine::default(), language, "a", script).expect("it is valid");
    let options = bootlace::InstanceOptions::default().memory(1 << 16).stack_depth(1000);
    let make = |index: usize| {
        let mut instance = Instance::with_options(&module, &options).expect("there is memory");
        instance.run().expect("the script is right");
        instance
            .call::<1, 1>("spin", [if index == 0 { 100 * ROUNDS } else { 100 }])
            .expect("it returns");
        instance
    };
    let instances: Vec<Instance> = (0..LIVE).map(make).collect();
    instances.iter().filter(|instance| instance.stats().exits > 0).count()
}

fn main() {
    for (language, script) in SCRIPTS {
        let best =
            |is_fresh| (0..3).map(|_| time(language, script, is_fresh)).min().unwrap_or_default();
        let (one, fresh) = (best(false), best(true));
        let (name, ratio) = (language.name(), fresh.as_secs_f64() / one.as_secs_f64());
        println!(
            "{name}: {RUNS} runs on one instance {one:.1?}, on fresh ones {fresh:.1?} ({ratio:.2})"
        );
    }
    println!("{} of {LIVE} live instances ran native code", native_among_many());
}
