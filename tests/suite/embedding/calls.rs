//! Calls from the host to the guest.

use bootlace::Language::{Basic, Comun, Forth, Zerostrap};
use bootlace::{Error, Language, Streams, TrapKind};

use super::{HOT, each, engines, instance, loaded, refusal, trap};

/// `ratio` is on line 2 and calls `divide` on line 1. `sum` adds the numbers up to its argument.
const LIBRARIES: &[(Language, &str)] = &[
    (
        Zerostrap,
        "#divide @/ ;\n#ratio divide 7 ;\n#echo , . ;\n#quit 終\n\
        #sum 0@w 0 1 1?#1 2 0@r ? ;#2 0 0@r@-@- 0@r 1@- 0@w 1 1?",
    ),
    (
        Comun,
        "divide: // .\nratio: divide 7 .\necho: <- -> .\nquit: >end .\n\
        ~n sum: $:n 0 $n @ $n + $n -- $:n $n . . ~:end",
    ),
    (
        Forth,
        ": divide / ;\n: ratio divide 7 ;\n: echo key emit ;\n: quit bye ;\n\
        : sum 0 swap 1+ 0 do i + loop ;",
    ),
];

#[test]
fn arguments_and_results_keep_their_order_and_sign() {
    for (engine, (language, text)) in each(LIBRARIES) {
        let mut guest = loaded(&engine, language, text);
        assert_eq!(guest.call("ratio", [-12, 4]).unwrap(), [-3, 7]);
        let ratio = guest.function("ratio").unwrap();
        for n in 1..HOT {
            assert_eq!(guest.call(ratio, [-n * 3, n]).unwrap(), [-3, 7]);
        }
        assert_eq!(guest.call("sum", [HOT]).unwrap(), [HOT * (HOT + 1) / 2]);
    }
}

#[test]
fn a_call_has_its_own_console() {
    for (engine, (language, text)) in each(LIBRARIES) {
        let (mut guest, mut output) = (loaded(&engine, language, text), Vec::new());
        let results = guest.call_on(&mut Streams::new(&b"x"[..], &mut output), "echo", &[5]);
        assert_eq!((results.unwrap(), &*output), (&[5][..], &b"x"[..]));
    }
}

#[test]
fn a_trap_has_its_chain_and_spoils_nothing() {
    for (engine, (language, text)) in each(LIBRARIES) {
        let mut guest = loaded(&engine, language, text);
        for _ in 0..3 {
            let trap = trap(guest.call::<3, 3>("ratio", [9, 1, 0]));
            let lines: Vec<_> =
                trap.frames.iter().map(|f| f.position.as_ref().unwrap().line).collect();
            assert_eq!(
                (trap.kind, lines, trap.omitted_frames),
                (TrapKind::DivisionByZero, vec![1, 2], 0)
            );
            assert_eq!(trap.frames[1].function.as_deref(), Some("divide"));
            assert_eq!(guest.call("ratio", [6, 3]).unwrap(), [2, 7]);
        }
        assert!(matches!(guest.call::<0, 0>("quit", []), Err(Error::Exited)));
        assert_eq!(guest.call("sum", [4]).unwrap(), [10]);
    }
}

#[test]
fn a_stopped_call_goes_on_or_is_given_up() {
    for (engine, (language, text)) in each(LIBRARIES) {
        let mut guest = loaded(&engine, language, text);
        guest.set_fuel(Some(100));
        assert!(matches!(guest.call::<2, 2>("sum", [8, HOT]), Err(Error::OutOfFuel)));
        assert!(guest.results().is_empty());
        while {
            guest.set_fuel(Some(997));
            matches!(guest.run(), Err(Error::OutOfFuel))
        } {}
        assert_eq!(guest.results(), [8, HOT * (HOT + 1) / 2]);

        assert!(matches!(guest.call::<2, 2>("sum", [8, HOT]), Err(Error::OutOfFuel)));
        guest.set_fuel(None);
        assert_eq!(guest.call("sum", [3]).unwrap(), [6]);
    }
}

#[test]
fn a_call_uses_the_same_fuel_on_every_engine() {
    for &(language, text) in LIBRARIES {
        let left = engines().map(|engine| {
            let mut guest = loaded(&engine, language, text);
            guest.set_fuel(Some(u64::MAX));
            (0..HOT).for_each(|n| assert!(guest.call::<1, 1>("sum", [n % 5]).is_ok()));
            guest.fuel()
        });
        assert_eq!(left, [left[0]; 3]);
    }
}

#[test]
fn wrong_calls_are_refused() {
    for (engine, (language, text)) in each(LIBRARIES) {
        let mut fresh = instance(&engine, language, text);
        assert!(refusal(fresh.call::<1, 1>("sum", [1])).contains("has to run"));
        let mut guest = loaded(&engine, language, text);
        assert_eq!(refusal(guest.function("nothing")), "the program has no function `nothing`");
        assert!(refusal(guest.call::<2, 1>("ratio", [1, 1])).ends_with("is 2, not 1"));
        let foreign = loaded(&engine, language, text).function("sum").unwrap();
        assert!(refusal(guest.call::<1, 1>(foreign, [1])).contains("another instance"));
        let console = &mut Streams::new(std::io::empty(), std::io::sink());
        assert!(refusal(guest.call_on(console, "sum", &vec![0; 5 << 20])).contains("full"));
        assert_eq!(guest.call("sum", [2]).unwrap(), [3]);
    }
}

#[test]
fn a_basic_subroutine_is_called_by_its_line() {
    for engine in engines() {
        let mut guest = loaded(&engine, Basic, "10 goto 999\n100 t=t+n\n110 return");
        for n in 1..=100 {
            guest.set_variable("n", n).unwrap();
            let [] = guest.call("100", []).unwrap();
        }
        assert_eq!(guest.variable("t").unwrap(), 5050);
        for name in ["0", "50", "1000", "70000", "t"] {
            assert!(refusal(guest.function(name)).contains("no function"));
        }
    }
}

#[test]
fn a_return_to_the_host_with_no_call_is_a_trap() {
    for engine in engines() {
        let mut guest = instance(&engine, Zerostrap, "#away 4294967295 0@C 4@-@w;\naway");
        assert_eq!(trap(guest.run()).kind, TrapKind::OutOfRange);
    }
}

#[test]
fn a_call_cannot_take_the_cells_under_its_arguments() {
    let scripts = &[
        (Zerostrap, "5 6 1 1?#sub @- ;#flip 0@w 4@w 0@r 4@r ;#go it ;#1"),
        (Comun, "5 6 sub: - . flip: >< . go: it ."),
        (Forth, "5 6 : sub - ; : flip swap ; : go it ;"),
    ];
    for (engine, (language, text)) in each(scripts) {
        let mut guest = loaded(&engine.function("it", |_, [a, b]| Ok([a, b])), language, text);
        let under = |guest: &mut bootlace::Instance| guest.read_memory(0, 16).unwrap().to_vec();
        let before = (language == Comun).then(|| under(&mut guest));
        for name in ["sub", "flip", "go"].repeat(20) {
            let console = &mut Streams::new(std::io::empty(), std::io::sink());
            assert_eq!(trap(guest.call_on(console, name, &[1])).kind, TrapKind::StackEmpty);
            assert_eq!(guest.call("sub", [9, 2]).unwrap(), [7]);
        }
        assert_eq!((language == Comun).then(|| under(&mut guest)), before);
    }
}
