//! `bootlace build`, and the executables that it makes.

use std::fs;
use std::process::Command;

use crate::support::{Finished, Scratch, finish};

/// Loops as often as its argument says.
const HOT: &str = ": main 0 next-arg s>number drop 0 do i xor 3 * loop . ;";

/// Runs `./app` in a folder, with nothing in its environment but `BOOTLACE_OPTIONS`.
fn start(scratch: &Scratch, options: &str, args: &[&str], input: &str) -> Finished {
    let runner = std::env::var_os("BOOTLACE_RUNNER");
    let mut command = Command::new(runner.as_deref().unwrap_or("./app".as_ref()));
    command.args(runner.as_ref().map(|_| "./app")).args(args).current_dir(scratch.path(""));
    if runner.is_none() {
        command.env_clear();
    }
    finish(command.env("BOOTLACE_OPTIONS", options), input)
}

/// Changes the bytes of `app`. Another process writes it, because a file that this one had open for
/// writing could still be busy in a forked child.
fn damage(scratch: &Scratch, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = scratch.read("app");
    change(&mut bytes);
    scratch.write("changed", bytes);
    finish(Command::new("cp").args(["changed", "app"]).current_dir(scratch.path("")), "").success();
}

fn statistic(run: &Finished, name: &str) -> u64 {
    let value = run.stderr.lines().find_map(|line| line.strip_prefix(name));
    value.unwrap_or_else(|| panic!("{}", run.stderr)).trim().parse().unwrap()
}

#[test]
fn a_program_of_any_language_runs_without_its_files() {
    let forth = "include lib\n: main  next-arg type  key emit  answer . ;";
    for (name, text, library, output) in [
        ("a.fth", forth, "42 constant answer", "--help742 "),
        ("a.cmn", "~\"lib\" 48 + -> <- -> answer ->", "answer: 65 .", "17A"),
        ("a.zs", ", . 65 .", "", "7A"),
        ("a.bas", "10 input a\n20 print a*6", "", "?42\n"),
    ] {
        let scratch = Scratch::with(name, text);
        scratch.write("lib", library);
        assert_eq!(scratch.run(&format!("build {name} -o app")).success(), b"");
        [name, "lib"].iter().for_each(|file| fs::remove_file(scratch.path(file)).unwrap());
        assert_eq!(start(&scratch, "", &["--help"], "7\n").success(), output.as_bytes());
    }
}

#[test]
fn an_executable_has_the_statuses_and_the_options_of_run() {
    let text = ": main next-arg s>number drop dup 9 = if begin again then 12 swap / (bye) ;";
    let scratch = Scratch::with("a.fth", text);
    scratch.run("build a.fth -o app").success();
    assert_eq!(start(&scratch, "", &["2"], "").status, Some(6));
    start(&scratch, "", &["0"], "").expect(1, "division by zero");
    start(&scratch, "--fuel 100000", &["9"], "").expect(3, "in `main`");
    start(&scratch, "--fule 1", &[], "").expect(2, "BOOTLACE_OPTIONS");
}

#[test]
fn stored_code_spares_the_compiler_and_its_loss_changes_no_result() {
    let scratch = Scratch::with("a.fth", HOT);
    let output = scratch.run("build a.fth -o app --precompile 30000000").success();
    let run = start(&scratch, "--stats", &["30000000", "another argument"], "");
    assert_eq!(run.stdout, output);
    assert!(statistic(&run, "cache hits") > 0, "{}", run.stderr);

    // The header of the stored code names the processor.
    damage(&scratch, |bytes| {
        let image = bytes.windows(8).rposition(|magic| magic == b"BLFORTH1").unwrap() - 8;
        let len = u32::from_le_bytes(*bytes[image - 4..].first_chunk().unwrap()) as usize;
        bytes[image + len + 4 + 12] ^= 1;
    });
    let run = start(&scratch, "--stats", &["30000000"], "");
    assert_eq!((statistic(&run, "cache hits"), run.stdout), (0, output));
}

#[test]
fn a_damaged_executable_is_refused() {
    let scratch = Scratch::with("a.zs", "72 . 105 .");
    scratch.run("build a.zs -o app").success();
    let len = scratch.read("app").len();
    damage(&scratch, |bytes| bytes[len - 7] ^= 1);
    start(&scratch, "", &[], "").expect(2, "damaged or cut short");
    damage(&scratch, |bytes| bytes.truncate(len - 30));
    start(&scratch, "", &[], "").expect(2, "damaged or cut short");
}

#[test]
fn a_build_that_fails_leaves_the_old_file() {
    let scratch = Scratch::with("app", "old");
    for (name, text, options, status, cause) in [
        ("a.fth", ": other ;", "", 2, "no word `main`"),
        ("a.fth", ": main oops ;", "", 2, "a.fth:1:8"),
        ("a.fth", ": main 1 0 / ;", "--precompile", 1, "nothing was built"),
        ("a.fth", ": main ;", "--memory 1K", 2, "needs at least"),
        ("a.fth", ": main ;", "argument", 2, "--precompile"),
        ("a.bas", "10 end", "--pc text", 2, "--pc is for zerostrap"),
    ] {
        scratch.write(name, text);
        scratch.run(&format!("build {name} -o app {options}")).expect(status, cause);
        assert_eq!(scratch.read("app"), b"old");
    }
    scratch.run("build a.fth -o a.fth").expect(2, "also an input");
}

#[test]
fn a_script_is_built_without_running_its_main() {
    let scratch = Scratch::with("a.fth", "variable runs\n: main 1 runs +! runs ? ;\nmain bye\n");
    scratch.run("build a.fth -o app").success();
    assert_eq!(start(&scratch, "", &[], "").success(), b"1 ");
}

#[test]
fn a_trap_of_built_comun_shows_its_line() {
    let scratch = Scratch::with("a.cmn", "half: 0 / .\n8 half");
    scratch.run("build a.cmn -o app").success();
    fs::remove_file(scratch.path("a.cmn")).unwrap();
    start(&scratch, "", &[], "").expect(1, "in `half`, called at a.cmn:2:3");
}
