//! Calls from the guest to the host.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use bootlace::Language::{Comun, Forth, Zerostrap};
use bootlace::{Engine, Error, Instance, Language, Module, Streams, TrapKind};

use super::{HOT, each, engines, instance, loaded, trap};

/// `each` calls the host's `visit` with the numbers from its argument down to 1, from line 2.
const LOOPS: &[(Language, &str)] = &[
    (Zerostrap, "\n#one visit ;\n#each 0@w 1 1?#1 0@r one 0@r 1@- 0@w 1 0@r ? ;"),
    (Comun, "\none: visit .\neach: @' $0 one -- . ^ ."),
    (Forth, "\n: one visit ;\n: each 1 swap do i one -1 +loop ;"),
];

/// `go` calls the host's `it`.
const RELAYS: &[(Language, &str)] =
    &[(Zerostrap, "#go it ;"), (Comun, "go: it ."), (Forth, ": go it ;")];

#[test]
fn cells_pass_in_order_with_their_sign() {
    for (engine, (language, text)) in each(RELAYS) {
        let engine = engine.function("it", |_, [a, b]| Ok([a / b, a % b, -1]));
        assert_eq!(loaded(&engine, language, text).call("go", [-17, 5]).unwrap(), [-3, -2, -1]);
    }
}

#[test]
fn a_function_may_take_and_leave_any_number_of_cells() {
    for (engine, (language, text)) in each(RELAYS) {
        let engine = engine.function("it", |caller, [count]| {
            let cells: Result<Vec<_>, _> = (0..count).map(|_| caller.pop()).collect();
            cells?.into_iter().try_for_each(|cell| caller.push(cell))?;
            Ok([count])
        });
        let mut guest = loaded(&engine, language, text);
        assert_eq!(guest.call("go", [1, 2, 3, 3]).unwrap(), [3, 2, 1, 3]);
        assert!(trap(guest.call::<1, 0>("go", [99])).message.contains("empty"));
    }
}

#[test]
fn captured_state_is_shared_and_data_is_not() {
    for (engine, (language, text)) in each(LOOPS) {
        let calls = Arc::new(AtomicI64::new(0));
        let counter = Arc::clone(&calls);
        let engine = engine.function("visit", move |caller, [n]| {
            counter.fetch_add(1, Ordering::Relaxed);
            *caller.data::<i64>()? += n;
            Ok([])
        });
        for count in [3, HOT] {
            let mut guest = loaded(&engine, language, text);
            guest.set_data(0_i64);
            let [] = guest.call("each", [count]).unwrap();
            assert_eq!(*guest.data::<i64>().unwrap(), count * (count + 1) / 2);
        }
        assert_eq!(calls.load(Ordering::Relaxed), 3 + HOT);
        let without = trap(loaded(&engine, language, text).call::<1, 0>("each", [1]));
        assert!(without.message.ends_with("no data of type i64"));
    }
}

#[test]
fn an_error_or_a_panic_in_a_hot_loop_is_a_trap_at_the_call() {
    for (engine, (language, text)) in each(LOOPS) {
        let engine = engine.function("visit", |caller, [n]| match (n, *caller.data()?) {
            (1, false) => Err("not\nthat one".into()),
            (1, true) => panic!("not {n}"),
            _ => Ok([]),
        });
        let mut guest = loaded(&engine, language, text);
        for (panics, cause) in [(true, "panicked: not 1"), (false, "failed: not that one")] {
            guest.set_data(panics);
            let trap = trap(guest.call::<1, 0>("each", [HOT]));
            assert_eq!(trap.message, format!("host function `visit` {cause}"));
            assert_eq!((trap.kind, trap.position().unwrap().line), (TrapKind::Host, 2));
            assert_eq!(trap.frames.last().unwrap().function.as_deref(), Some("one"));
        }
    }
}

#[test]
fn too_few_arguments_are_the_guests_fault() {
    for (engine, (language, text)) in each(RELAYS) {
        let engine = engine.function("it", |_, _: [i64; 4]| Ok([]));
        let trap = trap(loaded(&engine, language, text).call::<1, 0>("go", [1]));
        assert_eq!(trap.kind, TrapKind::StackEmpty);
        assert!(trap.message.contains("`it`"));
    }
}

#[test]
fn the_latest_definition_wins_and_the_guests_above_all() {
    let scripts = &[
        (Zerostrap, "#b 4;\n#go a b ;"),
        (Comun, "b: 4 . go: a b ."),
        (Forth, ": b 4 ; : go a b ;"),
    ];
    for (engine, (language, text)) in each(scripts) {
        let engine = engine.function("a", |_, []| Ok([1])).function("b", |_, []| Ok([2]));
        let engine = engine.function("a", |_, []| Ok([3]));
        assert_eq!(loaded(&engine, language, text).call("go", []).unwrap(), [3, 4]);
    }
}

#[test]
fn printing_keeps_its_place_and_its_failure_ends_the_run() {
    for (engine, (language, text)) in each(&[
        (Zerostrap, "65 . it 67 ."),
        (Comun, "65 -> it 67 ->"),
        (Forth, "65 emit it 67 emit"),
    ]) {
        let engine = engine.function("it", |caller, []| {
            caller.print("B".repeat(100_000));
            Ok([])
        });
        let mut output = Vec::new();
        instance(&engine, language, text).run_with(io::empty(), &mut output).unwrap();
        assert!(output == format!("A{}C", "B".repeat(100_000)).as_bytes());
        let full = &mut Streams::new(io::empty(), &mut [][..]);
        assert!(matches!(instance(&engine, language, text).run_on(full), Err(Error::Io(_))));
    }
}

#[test]
fn a_name_that_nothing_supplies_is_reported_before_the_run() {
    let engine = Engine::default().function("known", |_, []| Ok([]));
    let error = Module::new(&engine, Comun, "a", "known\n other").unwrap_err();
    assert_eq!(error.to_string(), "a:2:2: unknown function `other`");
    let warnings = Module::new(&engine, Zerostrap, "a", "known\n other").unwrap().warnings();
    let warnings: Vec<_> = warnings.iter().map(ToString::to_string).collect();
    assert_eq!(warnings, ["a:2:2: unknown macro `other`"]);
}

#[test]
fn comun_bytecode_calls_functions_by_their_order_in_the_engine() {
    for bare in engines() {
        let one = bare.function("first", |_, []| Ok([65]));
        let both = one.clone().function("second", |_, []| Ok([66]));
        let file =
            Module::new(&both, Comun, "a", "second -> first ->").unwrap().bytecode().unwrap();
        let load = |engine| Instance::new(&Module::new(engine, Comun, "a.cmb", &file).unwrap());
        let mut output = Vec::new();
        load(&both).unwrap().run_with(io::empty(), &mut output).unwrap();
        assert_eq!(output, b"BA");
        assert!(load(&one).unwrap_err().to_string().contains("external function 1"));
    }
}
