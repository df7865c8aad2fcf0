//! What is said of a source with several mistakes, and of functions that nothing supplies.

use bootlace::{Engine, Instance, Language, Module, Strategy};

use super::{file, output};
use crate::debug::said;
use crate::support::{Finished, Scratch};

fn on(command: &str, source: impl AsRef<[u8]>) -> Finished {
    Scratch::with("a.cmn", source).run(&format!("{command} a.cmn"))
}

#[test]
fn a_check_lists_every_mistake_once_in_the_order_of_the_text() {
    let source = "~count square: $0 * .\n3 sqare 12x\n$cuont $cuont\n>ende ~:end ;\n1 ? count";
    let run = on("check", source);
    let expected = [
        "unknown function `sqare` (did you mean `square`?)",
        "`12x` is not a number",
        "unknown pointer `cuont` in environment 0 (did you mean `count`?)",
        "unknown label `ende` (did you mean `end`?)",
        "this `;` has no `?`",
        "this `?` has no `.`",
        "unknown function `count` (it is a pointer: did you mean `$count`?)",
    ];
    said(&run, &expected);
    assert_eq!((run.status, run.stderr.matches("error: ").count()), (Some(2), expected.len()));
}

#[test]
fn a_missing_dot_is_one_error_that_points_at_its_likely_place() {
    let run = on("check", "f:\n  1 ?\n    2\n.\ng: 3 .\nf g\n");
    said(
        &run,
        &["this `f:` has no `.` to close it before line 5", "the `?` on line 2", "a.cmn:1:1"],
    );
    assert_eq!(run.stderr.matches("error: ").count(), 1, "{}", run.stderr);
}

#[test]
fn a_check_says_when_it_gives_up() {
    let cases = [
        ("1x ".repeat(60), "there are more than 50 errors"),
        ("1x \"abc".into(), "the text cannot be split into commands"),
        ("~\"gone.cmn\" f".into(), "an included file is missing"),
        ("[ 1x ] 2x".into(), "the preprocessor could not make the text"),
    ];
    for (source, reason) in cases {
        said(&on("check", source), &["the rest was not checked", reason]);
    }
}

#[test]
fn a_no_break_space_is_named_and_causes_no_other_error() {
    for source in ["1\u{a0}? 2 .".as_bytes(), b"f:\xa01 . f", "\"a\"\u{a0}->".as_bytes()] {
        let run = on("check", source);
        run.expect(2, "a no-break space");
        assert_eq!(run.stderr.matches("error: ").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn an_external_function_that_is_never_called_is_only_a_warning() {
    for source in ["unused: beep . 65 ->", "<- ? beep . 65 ->"] {
        let run = on("run", source);
        run.expect(0, "warning: unknown function `beep`: the program traps if it gets here");
        assert_eq!(run.stdout, b"A");
        on("boot -o disk.img", source).expect(0, "warning: unknown function `beep`");
    }
    // The jump passes over the CAE.
    assert_eq!(output(Strategy::Auto, file(&[0x020C, 0x0308, 0x271A, 0x1F, 0]), b""), [7]);
}

#[test]
fn one_that_is_called_traps_and_one_that_must_be_is_refused() {
    let run = on("run", "65 -> <- !! ? beep .");
    said(&run, &["nothing supplies external function 0 (`beep`)", "a.cmn:1:15"]);
    assert_eq!((run.status, &run.stdout[..]), (Some(1), &b"A"[..]));
    let run = on("run", "f: beep . 65 -> <- ? f ; f .");
    run.expect(2, "error: unknown function `beep`");
    assert_eq!(run.stdout, b"");
}

#[test]
fn a_library_loads_without_the_functions_that_the_host_does_not_use() {
    let source = "ring: beep . double: 2 * .";
    let module = Module::new(&Engine::default(), Language::Comun, "a", source).unwrap();
    assert_eq!(module.warnings().len(), 1);
    assert!(Instance::new(&module).unwrap().function("double").is_ok());
}
