//! `check`, `dump` and `-e`.

use super::outcome;
use crate::support::{Scratch, bootlace, finish};

#[test]
fn a_check_finds_errors_in_the_text_and_has_no_effect() {
    let scratch = Scratch::with("data", "kept");
    scratch.write("a.fth", ".( loud) s\" data\" delete-file drop\n: f 1 frob ;");
    let run = scratch.run("check a.fth");
    run.expect(2, "undefined word: frob (did you mean `frot`?)\n --> a.fth:2:7");
    assert_eq!((run.stdout, scratch.read("data")), (vec![], b"kept".to_vec()));

    scratch.write("a.fth", "include b.fth");
    scratch.run("check a.fth").expect(2, "cannot include b.fth");
    scratch.write("b.fth", ": f 1 ; f .");
    assert_eq!(scratch.run("check a.fth").success(), b"");
}

#[test]
fn a_check_that_cannot_finish_says_so() {
    for text in [": f begin again ; f", "next-arg r/o open-file throw"] {
        Scratch::with("a.fth", text).run("check a.fth").expect(0, "the rest is not checked");
    }
}

#[test]
fn source_is_listed_as_its_own_words() {
    let scratch = Scratch::with("a.fth", ": twice 2 * ;\n: greet .\" hi\" 21 twice . ;\ngreet");
    let list = |form| String::from_utf8(scratch.run(&format!("dump --as {form} a.fth")).success());
    let bytecode = list("bytecode").unwrap();
    let names: Vec<_> =
        bytecode.lines().filter_map(|line| line.split_whitespace().last()).collect();
    let expected = "twice: 2 * exit greet: \"hi\" (type) 21 (twice) (.) exit";
    assert_eq!(names.join(" "), expected);
    assert!(list("ir").unwrap().contains("; a.fth:1:9\nblock"));
}

#[test]
fn bytecode_is_listed_apart_from_the_data_in_it() {
    let command = ["dump", "--as", "bytecode", "tests/programs/forth/print_number.fbc"];
    let listing = String::from_utf8(finish(&mut bootlace(command), "").success()).unwrap();
    let start = "  100000  lit16 -1234\n  100003  call16 1000aa\n  100006  bye\n  100007  var0\n  \
                 100008  data: 0a 00 00 00 00 00 00 00\n  100010  var0\n  100011  data: 70 zeros\n";
    assert!(listing.starts_with(start) && listing.ends_with("  1000c1  exit\n"), "{listing}");
}

#[test]
fn see_and_dump_show_code_and_data() {
    let without_addresses = |text: String| -> Vec<String> {
        let rest = |line: &str| line.trim().split_once(' ').map(|(_, rest)| rest.trim().into());
        text.lines().filter_map(rest).collect()
    };
    let listing = without_addresses(outcome(": f 300 - if .\" no\" then ; see f"));
    assert_eq!(listing[..3], ["f", "lit16 300", "-"]);
    assert_eq!(listing[4..], ["string \"no\"", "call32 type", "label", "exit"]);
    let dump = without_addresses(outcome("s\\\" Hi\\n\" dump"));
    assert_eq!(dump, [format!("48 69 0A{}Hi.", " ".repeat(41))]);
}

#[test]
fn only_the_forth_system_evaluates_text() {
    let scratch = Scratch::with("a.zs", "");
    scratch.run("run a.zs -e 1").expect(2, "zerostrap cannot evaluate text");
    scratch.write("a.fbc", [3]);
    scratch.run("run a.fbc -e 1").expect(2, "does not hold the Forth system");
    scratch.write("a.fth", "");
    finish(scratch.command("run a.fth -e").arg(": f"), "").expect(1, "inside a definition: f");
}
