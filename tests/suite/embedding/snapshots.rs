//! Instances that start from the state of another.

use std::io;

use bootlace::Language::{Basic, Comun, Forth, Zerostrap};
use bootlace::{Engine, Error, Instance, Language, MemoryFiles};

use super::{HOT, each, engines, instance, loaded, refusal, trap};

/// The top level sets a counter to 40. `bump` adds its argument one at a time, and gives the total.
const COUNTERS: &[(Language, &str)] = &[
    (Zerostrap, "40 0@w 2 1?#bump 4@w 1 1?#1 0@r 4294967295@- 0@w 4@r 1@- 4@w 1 4@r ? 0@r ;#2"),
    (Comun, "~n 40 $:n bump: @' $n ++ $:n -- . ^ $n ."),
    (Forth, "8 allocate throw constant n  40 n !  : bump 0 do 1 n +! loop n @ ;"),
];

#[test]
fn instances_are_isolated_from_each_other_and_from_the_original() {
    for (engine, (language, text)) in each(COUNTERS) {
        let mut original = loaded(&engine, language, text);
        let snapshot = &original.snapshot().unwrap();
        assert_eq!(original.call("bump", [5]).unwrap(), [45]);
        let later = original.snapshot().unwrap();
        drop(original);
        let bump = snapshot.function("bump").unwrap();
        std::thread::scope(|scope| {
            for n in [1, 2, HOT] {
                scope.spawn(move || {
                    for _ in 0..5 {
                        let mut guest = snapshot.instantiate().unwrap();
                        assert_eq!(guest.call(bump, [n]).unwrap(), [40 + n]);
                        assert_eq!(guest.call("bump", [1]).unwrap(), [41 + n]);
                    }
                });
            }
        });
        let mut child = later.instantiate().unwrap();
        assert!(refusal(child.call::<1, 1>(bump, [1])).contains("another instance"));
        assert_eq!(child.call("bump", [1]).unwrap(), [46]);
        let mut grandchild = child.snapshot().unwrap().instantiate().unwrap();
        assert_eq!(grandchild.call("bump", [1]).unwrap(), [47]);
    }
}

#[test]
fn nothing_that_one_instance_writes_reaches_the_next() {
    for (engine, (language, text)) in each(COUNTERS) {
        let snapshot = loaded(&engine, language, text).snapshot().unwrap();
        let places = |guest: &Instance| guest.memory_range().step_by(250_007);
        let read = |guest: &mut Instance| -> Vec<i64> {
            places(guest).map(|address| guest.read_cell(address).unwrap()).collect()
        };
        let mut first = snapshot.instantiate().unwrap();
        let before = read(&mut first);
        places(&first).for_each(|address| first.write_cell(address, -1).unwrap());
        drop(first);
        assert_eq!(read(&mut snapshot.instantiate().unwrap()), before);
    }
}

#[test]
fn a_snapshot_may_be_taken_before_a_run_or_at_a_limit() {
    for (engine, (language, text)) in each(COUNTERS) {
        let mut guest =
            instance(&engine, language, text).snapshot().unwrap().instantiate().unwrap();
        guest.run().unwrap();
        guest.set_fuel(Some(5000));
        assert!(matches!(guest.call::<1, 1>("bump", [HOT]), Err(Error::OutOfFuel)));
        let snapshot = guest.snapshot().unwrap();
        for _ in 0..2 {
            let mut copy = snapshot.instantiate().unwrap();
            copy.run().unwrap();
            assert_eq!(copy.results(), [40 + HOT]);
        }
    }
}

#[test]
fn later_instances_share_native_code() {
    for &(language, text) in COUNTERS {
        let snapshot = loaded(&Engine::default(), language, text).snapshot().unwrap();
        let stats = [100_000_000, 100_000].map(|n| {
            let mut guest = snapshot.instantiate().unwrap();
            assert_eq!(guest.call("bump", [n]).unwrap(), [40 + n]);
            guest.stats()
        });
        assert!(stats[1].regions > 0 && stats[1].shared_regions == stats[1].regions, "{stats:?}");
    }
}

#[test]
fn basic_keeps_its_variables_and_arrays() {
    for engine in engines() {
        let text = "10 dim a(9000)\n20 a(9000)=7\n30 t=1\n40 goto 99\n50 t=t+a(9000)\n60 return";
        let snapshot = loaded(&engine, Basic, text).snapshot().unwrap();
        for _ in 0..2 {
            let mut guest = snapshot.instantiate().unwrap();
            let [] = guest.call("50", []).unwrap();
            assert_eq!(guest.variable("t").unwrap(), 8);
        }
    }
}

#[test]
fn forth_goes_on_compiling_and_keeps_its_positions() {
    for engine in engines() {
        let snapshot = loaded(&engine, Forth, "hex\n: fail 1 0 / ;").snapshot().unwrap();
        for _ in 0..2 {
            let mut guest = snapshot.instantiate().unwrap();
            assert!(guest.function("new").is_err());
            assert_eq!(guest.eval(": new 10 ; new").unwrap(), [16]);
            assert_eq!(
                trap(guest.call::<0, 0>("fail", [])).to_string(),
                "a:2:12: division by zero"
            );
        }
    }
}

#[test]
fn output_is_not_repeated_and_an_open_file_is_refused() {
    let engine = Engine::default().grant_files(&MemoryFiles::new(1000));
    let mut guest = instance(&engine, Forth, r#"65 emit  s" log" w/o create-file throw value f"#);
    guest.run_with(io::empty(), io::sink()).unwrap();
    assert_eq!(refusal(guest.snapshot()), "the guest has the file log open");
    guest.eval("f close-file throw").unwrap();
    let (mut copy, mut output) = (guest.snapshot().unwrap().instantiate().unwrap(), Vec::new());
    copy.eval_on(&mut bootlace::Streams::new(io::empty(), &mut output), "66 emit").unwrap();
    assert_eq!(output, b"B");
}
