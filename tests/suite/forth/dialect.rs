//! Gforth's dialect, the folders of `include`, and the process around a program.

use bootlace::{Dialect, Engine, InstanceOptions};

use super::{STRATEGIES, outcome, run, source};
use crate::support::{Scratch, finish};

#[test]
fn each_dialect_has_its_own_side_of_every_contradiction() {
    let cases = [
        ("-7 2 / . -7 2 mod . -7 2 /mod . .", "-3 -1 -3 -1 ", "-4 1 -4 1 "),
        (": f -7 1 2 */ . -7 1 2 */mod . . -7. 1 2 m*/ d. ; f", "-3 -3 -1 -3 ", "-4 -4 1 -4 "),
        ("s\" floored\" environment? . .", "-1 0 ", "-1 -1 "),
        ("s\" missing\" r/o open-file nip .", "-38 ", "-514 "),
        ("key .", "-1 ", "4 "),
        ("pad 9 accept .", "0 ", ""),
        ("bl word a here = .", "0 ", "-1 "),
        ("quit", "", "\n"),
        ("char é . : f [char] é . ; f", "195 195 ", "233 233 "),
        (r#"s\" \101" type"#, "101", "A"),
        (": n get-order . ; n : m only n ; m", "2 2 ", "3 2 "),
        (": a 1 ; : f 2 begin { a } true until a . ; f", "1 ", "2 "),
        (": f [ depth . ] if [ depth . ] then ; cs-item-size .", "2 4 2 ", "4 7 3 "),
        ("2 maxdepth-.s ! 1 2 3 .s", "<3> 1 2 3 ", "<3> 2 3 "),
        ("0 maxdepth-.s ! 1e f.s", "<1> 1.000000000000E0 ", "<1> "),
        ("order", "search: forth forth  definitions: forth ", "Forth Forth Root     Forth "),
        ("vocabulary v also v definitions : a ; : b ; words", "b a \n", "\nb a "),
        ("defer d ' d catch .", "-258 ", "0 "),
        ("s\" file-ext\" environment? . s\" -ext\" environment? .", "0 0 ", "-1 0 "),
        (
            "vocabulary v also v definitions : sgn 7 ; : third 8 ; also forth 1 2 3 third . sgn .",
            "1 1 ",
            "8 1 ",
        ),
        ("vocabulary v also v definitions : third ; only forth 1 2 3 third .", "1 ", "1 "),
        ("0 [if]", "test.fth:1:3: the file ends before [THEN]", ""),
    ];
    let scratch = Scratch::new();
    for strategy in STRATEGIES {
        for (text, standard, gforth) in cases {
            for (dialect, expected) in [(Dialect::Standard, standard), (Dialect::Gforth, gforth)] {
                let engine = Engine::new(strategy).dialect(dialect).grant_folder(scratch.path(""));
                let output = run(&source(&engine, text), &InstanceOptions::default());
                assert_eq!(output.unwrap_or_else(|error| error.to_string()), expected, "{text}");
            }
        }
    }
}

#[test]
fn control_structures_work_with_the_wider_entries_of_gforths_dialect() {
    let text = "
        : a  0 begin 1+ dup 3 < while dup 9 < while repeat 100 + then ;  a .
        : b  ahead [ 0 cs-pick cs-drop ] begin 1 . [ 1 cs-roll ] then 2 . true until ;  b
        : c  create , does> @ ;  4 c d  d .  :noname 5 ; execute .
        : e  case 1 of 6 endof 1- dup ?of contof next-case ;  3 e .
        : f  try 7 throw iferror . then endtry ;  f
        : g  [: 8 ;] execute . ;  g
        : h  1 0 const-does> . ;  9 h k9  k9
        defer m  :is m 10 . ;  m  depth .";
    for strategy in STRATEGIES {
        let program = source(&Engine::new(strategy).dialect(Dialect::Gforth), text);
        assert_eq!(run(&program, &InstanceOptions::default()).unwrap(), "3 2 4 5 6 7 8 9 10 0 ");
    }
}

#[test]
fn gforths_accept_echoes_a_pipe() {
    let scratch = Scratch::with("a.fth", "pad 9 accept .");
    assert_eq!(
        finish(&mut scratch.command("run --dialect gforth a.fth"), "ab\n").success(),
        b"ab 2 "
    );
}

#[test]
fn an_image_keeps_its_dialect() {
    let scratch = Scratch::with("a.fth", ": main s\" -7 2 / .\" evaluate ;");
    scratch.run("compile --dialect gforth a.fth -o floored.fbc").success();
    scratch.run("compile a.fth -o symmetric.fbc").success();
    assert_eq!(scratch.run("run floored.fbc").success(), b"-4 ");
    assert_eq!(scratch.run("run --dialect gforth symmetric.fbc").success(), b"-3 ");
}

#[test]
fn include_looks_in_each_place_in_its_turn() {
    let scratch = Scratch::new();
    let places = ["app", ".", "first", "second", "path"];
    for place in places {
        std::fs::create_dir_all(scratch.path(place)).unwrap();
        scratch.write(&format!("{place}/random.fs"), format!(".( {place})"));
    }
    scratch.write("app/a.fth", "fpath path+ path  require random.fs  require random.fs");
    let found = || scratch.run("run -I first -I second app/a.fth").success();
    for place in places {
        assert_eq!(found(), place.as_bytes());
        std::fs::remove_file(scratch.path(&format!("{place}/random.fs"))).unwrap();
    }
    assert_eq!(found(), b"", "the built-in library comes last");
}

#[test]
fn the_environment_is_seen_only_where_it_is_granted() {
    let text = "s\" PATH\" getenv nip 0> .";
    assert_eq!(outcome(text), "0 ");
    let granted = source(&Engine::default().grant_environment(), text);
    assert_eq!(run(&granted, &InstanceOptions::default()).unwrap(), "-1 ");

    let scratch = Scratch::with("a.fth", "s\" GREETING\" getenv type  s\" UNSET_\" getenv . .");
    let output = finish(scratch.command("run a.fth").env("GREETING", "hi"), "").success();
    assert_eq!(output, b"hi0 0 ");
}

#[test]
fn a_program_has_c_style_arguments_and_chooses_its_status() {
    let text = "shift-args  argc ?  argv @ cell+ @ cstring>sstring type  5 (bye)";
    let run = Scratch::with("a.fth", text).run("run a.fth one two");
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (Some(5), &b"2 two"[..], ""));
    assert!(outcome("s\" true\" system").ends_with("a guest cannot start other programs"));
}

#[test]
fn output_goes_to_standard_error_until_the_word_ends() {
    let run = Scratch::with("a.fth", ": f 1 . >stderr 2 . ; f 3 .").run("run a.fth");
    assert_eq!((&*run.stdout, &*run.stderr), (&b"1 3 "[..], "2 "));
}

#[test]
fn the_built_in_harness_can_tell_a_failure() {
    let failures = [
        ("t{ 1 -> 2 }t", "INCORRECT RESULT"),
        ("t{ 1 -> }t", "WRONG NUMBER OF RESULTS"),
        ("t{ 0e -> -0e }t", "INCORRECT FP RESULT"),
        ("t{ -> 1e }t", "WRONG NUMBER OF FLOAT RESULTS"),
    ];
    for (test, cause) in failures {
        assert_eq!(
            outcome(format!("require test/ttester.fs\n{test}")),
            format!("{cause}: {test}\n")
        );
    }
}
