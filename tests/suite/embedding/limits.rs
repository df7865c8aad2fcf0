//! Fuel, time, interrupts, memory, stacks and native code.

use std::time::Duration;
use std::{fs, io, thread};

use bootlace::Language::{Basic, Comun, Forth, Zerostrap};
use bootlace::{Engine, Error, Instance, InstanceOptions, Language, Module, Strategy, TrapKind};

use super::{each, engines, instance, loaded, trap};
use crate::support::repository;

const ENDLESS: &[(Language, &str)] = &[
    (Zerostrap, "#1\n0@r 1@- 0@w 1 1?"),
    (Comun, "@@ ."),
    (Forth, ": f begin again ; f"),
    (Basic, "1 goto 1"),
];

const RECURSIVE: &[(Language, &str)] = &[
    (Zerostrap, "#f f 1@_ ;\nf"),
    (Comun, "f: f 1 ^ . f"),
    (Forth, ": f recurse 1 drop ; f"),
    (Basic, "1 gosub 1\n2 return"),
];

#[test]
fn a_run_in_many_slices_gives_the_same_output_and_uses_the_same_fuel() {
    let programs = [
        "examples/zerostrap/hello.zs",
        "tests/programs/zerostrap/rewritten_returns_when_hot.zs",
        "examples/comun/primes.cmn",
        "examples/basic/primes.bas",
        "tests/programs/forth/counted_loops.fth",
    ];
    for path in programs {
        let (language, text) =
            (Language::from_path(path).unwrap(), fs::read(repository(path)).unwrap());
        let mut first = None;
        for (engine, slice) in each(&[u64::MAX, 1, 7, 1000]) {
            let module = Module::new(&engine.grant_folder(repository("")), language, path, &text);
            let mut guest = Instance::new(&module.unwrap()).unwrap();
            let (mut output, mut used) = (Vec::new(), 0);
            loop {
                guest.set_fuel(Some(slice));
                let result = guest.run_with(io::empty(), &mut output);
                used += slice - guest.fuel().unwrap();
                if !matches!(result, Err(Error::OutOfFuel)) {
                    break result.unwrap();
                }
            }
            assert!(!output.is_empty() && used > 7, "{path}");
            let outcome = (output, used);
            assert_eq!(
                *first.get_or_insert(outcome.clone()),
                outcome,
                "{path} in slices of {slice}"
            );
        }
    }
}

#[test]
fn another_thread_interrupts_an_endless_loop_and_it_can_go_on() {
    for (engine, (language, text)) in each(ENDLESS) {
        let mut guest = instance(&engine, language, text);
        let handle = guest.interrupt_handle();
        let runner = thread::spawn(move || (guest.run(), guest));
        thread::sleep(Duration::from_millis(30));
        handle.interrupt();
        let (result, mut guest) = runner.join().unwrap();
        assert!(matches!(result, Err(Error::Interrupted)));
        guest.set_fuel(Some(1000));
        assert!(matches!(guest.run(), Err(Error::OutOfFuel)));
        guest.set_fuel(None);
        guest.set_timeout(Some(Duration::from_millis(5)));
        assert!(matches!(guest.run(), Err(Error::TimedOut)));
    }
}

#[test]
fn limits_are_looked_at_after_every_host_function() {
    for engine in engines() {
        let engine = engine.function("slow", |caller, []| {
            thread::sleep(Duration::from_millis(20));
            *caller.data::<u32>()? += 1;
            Ok([])
        });
        let mut guest = instance(&engine, Comun, "@@ slow .");
        guest.set_data(0_u32);
        guest.set_timeout(Some(Duration::from_millis(10)));
        assert!(matches!(guest.run(), Err(Error::TimedOut)));
        assert!(*guest.data::<u32>().unwrap() <= 1);
    }
}

#[test]
fn endless_recursion_on_a_small_thread_is_a_trap() {
    for (engine, (language, text)) in each(RECURSIVE) {
        let small = thread::Builder::new().stack_size(256 << 10);
        let runner = small.spawn(move || instance(&engine, language, text).run()).unwrap();
        assert_eq!(trap(runner.join().unwrap()).kind, TrapKind::StackFull);
    }
}

#[test]
fn the_depth_of_the_stacks_is_the_embedders_choice() {
    for (engine, (language, text)) in each(RECURSIVE) {
        let module = Module::new(&engine, language, "a", text).unwrap();
        let options = InstanceOptions::default().stack_depth(100);
        let trap = trap(Instance::with_options(&module, &options).unwrap().run());
        assert_eq!(trap.kind, TrapKind::StackFull);
        assert!(trap.message.contains("100"), "{trap}");
    }
}

#[test]
fn so_is_the_size_of_memory() {
    let greedy = &[
        (Zerostrap, "1 1100000@w"),
        (Forth, "1100000 allot"),
        (Comun, "300000 @' $0 -- ."),
        (
            Basic,
            "1 dim a(65535),b(65535),c(65535),d(65535),e(65535),f(65535),g(65535),h(65535),i(0)",
        ),
    ];
    for (engine, (language, text)) in each(greedy) {
        let module = Module::new(&engine, language, "a", text).unwrap();
        let run = |bytes| {
            Instance::with_options(&module, &InstanceOptions::default().memory(bytes))?.run()
        };
        run(4 << 20).unwrap();
        trap(run(1 << 20));
    }
}

#[test]
fn a_limit_on_native_code_changes_no_result() {
    let names = || (0..40).map(|n| format!("f{n}"));
    let text: String =
        names().map(|name| format!("{name}: 0 >< @' >< $1 + >< -- . ^ .\n")).collect();
    let regions = [0, 1, 1 << 10, usize::MAX].map(|bytes| {
        let mut guest = loaded(&Engine::new(Strategy::Jit).code_limit(bytes), Comun, &text);
        for name in names().chain(names()) {
            assert_eq!(guest.call(&name, [100]).unwrap(), [5050]);
        }
        guest.stats().regions
    });
    let [none, too_little, some, plenty] = regions;
    assert!(none == 0 && too_little == 0 && some > plenty && plenty >= 40, "{regions:?}");
}

#[test]
fn a_loop_of_long_copies_meets_its_time_limit() {
    let loops = ["big half 0 fill", "big big half + half move"];
    for (engine, body) in each(&loops) {
        let setup = "4000000 constant half  create big half 2* allot";
        let text = format!("{setup} : spin begin {body} again ;");
        let mut guest = loaded(&engine, Forth, &text);
        // The fuel only ends a test that fails.
        guest.set_fuel(Some(50_000));
        guest.set_timeout(Some(Duration::from_millis(50)));
        assert!(matches!(guest.call::<0, 0>("spin", []), Err(Error::TimedOut)));
    }
}

#[test]
fn the_limit_on_native_code_counts_bytes_and_not_pages() {
    let text: String = (0..40).map(|n| format!("f{n}: 0 >< @' >< $1 + >< -- . ^ .\n")).collect();
    let run = |bytes| {
        let mut guest = loaded(&Engine::new(Strategy::Jit).code_limit(bytes), Comun, &text);
        for n in (0..40).chain(0..40) {
            assert_eq!(guest.call(&format!("f{n}"), [100]).unwrap(), [5050]);
        }
        (guest.stats().regions, guest.stats().code_bytes)
    };
    let (regions, bytes) = run(usize::MAX);
    assert!(bytes < regions * 2048, "{bytes} bytes in {regions} regions");
    assert_eq!(run(bytes as usize), (regions, bytes));
}
