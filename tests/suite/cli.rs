//! The command line: options, exit statuses and diagnostics.

use std::fs;
use std::io::{Read, Write};
use std::process::Stdio;

use crate::support::{ENGINES, Scratch, bootlace, finish, wait};

const HI: &str = "72 . 105 .";
const PRINTS_FOR_EVER: &str = "#1\n65 . 1 1?";

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_program_can_come_from_standard_input() {
    let run = finish(&mut bootlace(["run", "--lang", "zerostrap", "-"]), HI);
    assert_eq!(run.success(), b"Hi");
    finish(&mut bootlace(["run", "-"]), "").expect(2, "--lang zerostrap");
}

#[test]
fn the_language_comes_from_the_extension_or_the_option() {
    let folder = Scratch::with("HI.ZS", HI);
    folder.write("hi.txt", HI);
    assert_eq!(folder.run("run HI.ZS").success(), b"Hi");
    assert_eq!(folder.run("run --lang Zerostrap hi.txt").success(), b"Hi");
    folder.run("run hi.txt").expect(2, "cannot tell the language of hi.txt");
}

#[test]
fn options_stand_on_either_side_of_the_file_until_two_dashes() {
    let folder = Scratch::with("loop.zs", PRINTS_FOR_EVER);
    let before = folder.run("run --fuel 4 loop.zs");
    before.expect(3, "out of fuel");
    assert_eq!(folder.run("run loop.zs --fuel 4"), before);
    assert_eq!(folder.run("run loop.zs --fuel 4 -- --fuel 9 --help"), before);
}

#[test]
fn bad_usage_names_the_cause() {
    let folder = Scratch::with("hi.zs", HI);
    fs::create_dir(folder.path("folder.zs")).unwrap();
    for (args, cause) in [
        ("", "Usage:"),
        ("walk hi.zs", "walk"),
        ("run", "<FILE>"),
        ("run missing.zs", "cannot read missing.zs: no such file"),
        ("run folder.zs", "cannot read folder.zs"),
        ("run --engine fast hi.zs", "auto, jit, interp"),
        ("run --fuel lots hi.zs", "--fuel"),
        ("run --timeout 0 hi.zs", "seconds above 0"),
        ("run --memory 1.5G hi.zs", "such as 65536"),
        ("run --memory 5G hi.zs", "at most 4 GiB"),
        ("dump hi.zs", "--as"),
        ("dump --as bytecode hi.zs", "zerostrap has no bytecode"),
    ] {
        let run = folder.run(args);
        run.expect(2, cause);
        assert_eq!(run.stdout, b"", "{args}");
    }
}

#[test]
fn a_file_runs_the_same_however_it_was_saved() {
    let clean = "# é\n#hi 72 . 105 . ;\nhi\n  oops\n";
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = Scratch::with("a.zs", clean).run("run a.zs");
    expected.expect(1, "a.zs:4:3");
    for saved in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        clean.replace("# é", "#!/usr/bin/env -S bootlace run").into(),
        clean.chars().map(|latin1| latin1 as u8).collect(),
        utf16,
    ] {
        let run = Scratch::with("a.zs", &saved).run("run a.zs");
        assert_eq!(run, expected, "{}", saved.escape_ascii());
    }
}

#[test]
fn a_trap_shows_the_line_a_caret_and_the_calls() {
    let run = Scratch::with("a.zs", "#/ @/;\n#f 1 0 / ;\n72 . f\n").run("run a.zs");
    let expected = "\
error: division by zero
 --> a.zs:1:4
  |
1 | #/ @/;
  |    ^^
  |
  = note: in `/`, called at a.zs:2:8
          in `f`, called at a.zs:3:6
  = note: stack: <2> 1 0
";
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (Some(1), &b"H"[..], expected));
}

#[test]
fn a_diagnostic_stays_short_and_sends_no_control_character() {
    let run = Scratch::with("a.zs", format!("{}\x7fx \x1b[2J", " ".repeat(99_999))).run("run a.zs");
    run.expect(1, "a.zs:1:100000");
    assert!(run.stderr.len() < 1000 && !run.stderr.contains(['\x1b', '\x7f']), "{}", run.stderr);
}

#[test]
fn statistics_go_to_standard_error() {
    let run = Scratch::with("hi.zs", HI).run("run --stats --fuel 9 hi.zs");
    for row in ["compile time", "regions", "code size", "exits to the interpreter", "fuel used"] {
        run.expect(0, row);
    }
    assert_eq!(run.stdout, b"Hi");
}

#[test]
fn output_is_delivered_before_a_read() {
    let folder = Scratch::with("ask.zs", "63 . , .");
    for engine in ENGINES {
        let mut command = folder.command(&format!("run --timeout 300 --engine {engine} ask.zs"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut stdout, mut seen) = (child.stdout.take().unwrap(), [0; 2]);
        stdout.read_exact(&mut seen[..1]).unwrap();
        child.stdin.take().unwrap().write_all(b"y").unwrap();
        stdout.read_exact(&mut seen[1..]).unwrap();
        assert_eq!((&seen, wait(child)), (b"?y", Some(0)));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Scratch::with("loop.zs", PRINTS_FOR_EVER);
    for engine in ENGINES {
        let mut command = folder.command(&format!("run --engine {engine} loop.zs"));
        command.stdout(Stdio::piped()).stderr(fs::File::create(folder.path("said")).unwrap());
        let mut child = command.spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        assert_eq!((wait(child), text(folder.read("said"))), (Some(0), String::new()));
    }
}

#[test]
fn a_time_limit_ends_a_run_that_is_stuck_on_a_pipe() {
    for program in [", .", PRINTS_FOR_EVER] {
        let folder = Scratch::with("stuck.zs", program);
        let mut command = folder.command("run --timeout 0.2 stuck.zs");
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        command.stderr(fs::File::create(folder.path("said")).unwrap());
        assert_eq!(wait(command.spawn().unwrap()), Some(3));
        assert!(text(folder.read("said")).contains("the time limit of 0.2 s has passed"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    let folder = Scratch::with("hi.zs", HI);
    let full = fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let run = folder.command("run hi.zs").stdout(full).output().unwrap();
    assert_eq!(run.status.code(), Some(1));
    assert!(text(run.stderr).contains("cannot write to standard output: no space left"));
}

#[test]
fn the_ir_listing_gives_source_positions_and_runs_nothing() {
    let listing = text(Scratch::with("hi.zs", HI).run("dump --as ir hi.zs").success());
    assert!(listing.starts_with("; hi.zs:1:1\nblock 0x8008\n"), "{listing}");
    assert!(listing.contains("const 105") && !listing.contains("Hi"), "{listing}");
}

#[test]
fn every_command_has_help_with_an_example_and_completes() {
    let folder = Scratch::new();
    let help = text(folder.run("--help").success());
    let script = text(folder.run("completions bash").success());
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"run"), "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = text(folder.run(&format!("{command} --help")).success());
        assert!(help.contains("Example"), "{help}");
        assert!(script.contains(&format!("bootlace,{command})")), "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn every_language_starts_in_a_gigabyte_of_address_space() {
    for language in bootlace::Language::ALL {
        let script = r#"ulimit -v 1000000 && exec "$0" run --engine jit --lang "$1" -"#;
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_bootlace"), language.name()]);
        shell.env("BOOTLACE_CACHE", "off");
        assert_eq!(finish(&mut shell, "").success(), b"");
    }
}
