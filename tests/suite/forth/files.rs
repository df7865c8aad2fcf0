//! The File-Access word set, and what an embedder can deny.

use bootlace::{Engine, Error, Instance, InstanceOptions};

use super::{STRATEGIES, run, source};
use crate::support::{ENGINES, Scratch, finish};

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

/// Two files under three identifiers, against a model that has no buffers.
#[test]
fn random_reads_writes_and_seeks_do_what_they_would_without_buffers() {
    const PRELUDE: &str = r#"
        s" a" r/w create-file throw value f0  s" b" r/w create-file throw value f1  0 value f2
        : put ( u char f -- )  >r over pad swap rot fill  pad swap r> write-file throw ;
        : .sum ( u -- )  dup . 0 pad rot bounds ?do 31 * i c@ + $FFFF and loop . ;
        : get ( u f -- )  pad -rot read-file throw .sum ;
        : line ( u f -- )  pad -rot read-line throw . .sum ;
    "#;
    let sum = |bytes: &[u8]| {
        let add = |sum: u16, &byte: &u8| sum.wrapping_mul(31).wrapping_add(byte.into());
        format!("{} {} ", bytes.len(), bytes.iter().fold(0, add))
    };
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut text, mut expected) = (PRELUDE.to_owned(), String::new());
        let (mut files, mut positions) = ([Vec::new(), Vec::new()], vec![0, 0]);
        let (mut id, mut action) = (0, 0);
        for step in 0..2500 {
            if step == 2000 {
                text += "s\" a\" r/w open-file throw to f2\n";
                positions.push(0);
            }
            if rng.u8(..6) == 0 {
                (id, action) = (rng.usize(..positions.len()), rng.u8(..8));
            }
            let (file, at) = (&mut files[id % 2], &mut positions[id]);
            let len = if rng.u8(..40) == 0 { rng.usize(..6000) } else { rng.usize(..12) };
            let rest = file.get(*at..).unwrap_or_default();
            match action {
                0..3 => {
                    let byte = b"\n\rxyz"[rng.usize(..5)];
                    let len = if byte < b' ' { 1 } else { len };
                    file.resize(file.len().max(*at + len), 0);
                    file[*at..*at + len].fill(byte);
                    *at += len;
                    text += &format!("{len} {byte} f{id} put\n");
                }
                3 => {
                    let taken = &rest[..len.min(rest.len())];
                    *at += taken.len();
                    expected += &sum(taken);
                    text += &format!("{len} f{id} get\n");
                }
                4..7 => {
                    let room = 3 * len;
                    let taken = rest.iter().take(room).take_while(|&&byte| byte > b' ').count();
                    let end = match rest[taken..] {
                        _ if taken == room => 0,
                        [b'\r', b'\n', ..] => 2,
                        [] => 0,
                        _ => 1,
                    };
                    *at += taken + end;
                    expected +=
                        &format!("{} {}", -i32::from(!rest.is_empty()), sum(&rest[..taken]));
                    text += &format!("{room} f{id} line\n");
                }
                _ => {
                    expected += &format!("{at} ");
                    *at = rng.usize(..=file.len());
                    text += &format!(
                        "f{id} file-position throw d. {at}. f{id} reposition-file throw\n"
                    );
                }
            }
        }
        // One word does it all, as each line of source is a call of the host.
        let (prelude, steps) = text.split_at(PRELUDE.len());
        let scratch = Scratch::with("t.fth", format!("{prelude} : steps {steps} ; steps"));
        let output = scratch.run(&format!("run --engine {} t.fth", ENGINES[seed as usize % 3]));
        assert!(output.success() == expected.as_bytes(), "seed {seed}");
        assert!([scratch.read("a"), scratch.read("b")] == files, "seed {seed}");
    }
}

#[test]
fn a_run_that_stops_anywhere_has_delivered_whole_writes_and_can_go_on() {
    let text = r#"s" log" w/o create-file throw constant f
        : main  900 0 do s" line" f write-line throw loop ;  main"#;
    for strategy in STRATEGIES {
        let scratch = Scratch::new();
        let engine = Engine::new(strategy).grant_folder(scratch.path(""));
        let mut guest = Instance::new(&source(&engine, text)).unwrap();
        let mut lines = 0;
        loop {
            guest.set_fuel(Some(23));
            let outcome = guest.run();
            let log = std::fs::read(scratch.path("log")).unwrap_or_default();
            assert!((lines..lines + 23).contains(&(log.len() / 5)));
            lines = log.len() / 5;
            assert!(log == b"line\n".repeat(lines));
            match outcome {
                Err(Error::OutOfFuel) => {}
                other => break other.unwrap(),
            }
        }
        assert_eq!(lines, 900);
    }
}

#[test]
fn lines_of_standard_input_end_in_lf_or_crlf() {
    let text = ": all begin pad 4 stdin read-line throw while pad swap type '| emit repeat . ;";
    let scratch = Scratch::with("a.fth", format!("{text} all  stdin file-eof? ."));
    for engine in ENGINES {
        let mut command = scratch.command(&format!("run --engine {engine} a.fth"));
        let output = finish(&mut command, "a\r\n\nb\rc\nlonger\nfour\nend").success();
        assert_eq!(output, b"a||b\rc|long|er|four||end|0 -1 ");
    }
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
