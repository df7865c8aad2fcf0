//! The File-Access word set, and what an embedder can deny.

use bootlace::{Engine, InstanceOptions};

use super::{run, source};
use crate::support::{ENGINES, Scratch};

#[test]
fn files_are_written_read_and_changed_on_every_engine() {
    let program = r#"
        create line 4 allot  0 value f
        : next  line 4 f read-line throw . line swap type ." |" ;
        s" a.txt" r/w create-file throw to f
        s\" ab\r\ncd\refgh\nxyz" f write-file throw
        0. f reposition-file throw  next next next next
        s" Q" f write-file throw  next next
        f file-size throw d.  3. f resize-file throw  f close-file throw  f close-file .
        s" a.txt" s" b.txt" rename-file throw  s" a.txt" file-status nip .
        s" out" stdout write-line throw"#;
    for engine in ENGINES {
        let scratch = Scratch::with("a.fth", program);
        let output = scratch.run(&format!("run --engine {engine} a.fth")).success();
        assert_eq!(output, b"-1 ab|-1 cd|-1 efgh|-1 |-1 yz|0 |15 -37 -38 out\n");
        assert_eq!(scratch.read("b.txt"), b"ab\r");
    }
}

#[test]
fn what_was_written_outlives_a_trap() {
    let text = r#"s" kept" s" log" w/o create-file throw write-line  s" oh" stderr write-line 0 @"#;
    let scratch = Scratch::with("a.fth", text);
    scratch.run("run a.fth").expect(1, "oh\nerror: invalid memory address");
    assert_eq!(scratch.read("log"), b"kept\n");
}

#[test]
fn what_was_written_outlives_every_other_ending() {
    let write = r#"s" log" w/o create-file throw  s" kept" rot write-line throw"#;
    for (ending, options, status) in [
        ("", "", 0),
        ("bye", "", 0),
        ("7 (bye)", "", 7),
        ("abort", "", 1),
        (": spin begin again ; spin", "--fuel 100000", 3),
        (": spin begin again ; spin", "--timeout 0.2", 3),
    ] {
        for engine in ENGINES {
            let scratch = Scratch::with("a.fth", format!("{write} {ending}"));
            scratch.run(&format!("run --engine {engine} {options} a.fth")).expect(status, "");
            assert_eq!(scratch.read("log"), b"kept\n", "{ending}");
        }
    }
}

#[test]
fn every_reader_sees_earlier_writes() {
    let program = r#"
        s" a.txt" w/o create-file throw constant w  : put w write-file throw ;
        s" a.txt" r/o open-file throw constant r  : get pad 99 r read-file throw pad swap type ;
        s" 1 " put get  s" . " put  r file-size throw d.  w file-position throw d.  get
        s" 2 . " put  include a.txt
        0. r reposition-file throw  pad 2 r read-file 2drop
        4. w reposition-file throw  s" 3" put get
        s" 4 ." put  s" a.txt" slurp-file type"#;
    let output = Scratch::with("a.fth", program).run("run a.fth").success();
    assert_eq!(String::from_utf8(output).unwrap(), "1 4 4 . 1 2 . 3 . 1 . 34 .");
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_is_reported() {
    let text = r#"s" /dev/full" w/o open-file throw  s" x" rot write-file ."#;
    assert_eq!(Scratch::with("a.fth", text).run("run a.fth").success(), b"-37 ");
}

#[test]
fn an_included_file_runs_the_same_however_it_was_saved() {
    let clean = "( two\nlines ) : f\n.\" é\" ;\nf";
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts =
        [clean.replace('\n', "\r\n"), clean.replace('\n', "\r"), format!("\u{feff}{clean}")];
    let main = r#"include b.fth  s" b.fth" r/o open-file throw include-file"#;
    for form in texts.map(Vec::from).into_iter().chain([utf16]) {
        let scratch = Scratch::with("a.fth", main);
        scratch.write("b.fth", form);
        assert_eq!(scratch.run("run a.fth").success(), "éé".as_bytes());
    }
}

#[test]
fn a_guest_reaches_only_the_files_that_it_is_granted() {
    let scratch = Scratch::with("outside.fth", "1 .");
    std::fs::create_dir(scratch.path("granted")).unwrap();
    scratch.write("granted/inside.fth", "2 .");
    let with = |engine: &Engine, text: &str| {
        run(&source(engine, text), &InstanceOptions::default()).unwrap_or_else(|e| e.to_string())
    };
    let granted = Engine::default().grant_folder(scratch.path("granted"));
    assert_eq!(with(&granted, "include inside.fth"), "2 ");
    assert!(with(&granted, "include ../outside.fth").ends_with("outside the granted folder"));
    assert!(with(&Engine::default(), "include inside.fth").ends_with("has granted no folder"));

    let attempts = r#": name s" ../outside.fth" ;
        name r/o open-file nip .  name w/o create-file nip .  name delete-file .
        name s" here" rename-file .  s" inside.fth" name rename-file .  name file-status nip .
        s" x" stderr write-file ."#;
    for engine in [granted, Engine::default()] {
        assert_eq!(with(&engine, attempts), "-37 ".repeat(7));
    }
    assert_eq!(scratch.read("outside.fth"), b"1 .");
}
