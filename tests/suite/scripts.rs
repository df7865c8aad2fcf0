//! `bootlace FILE ARG...`, `#!` lines, `-e`, `--load` and the manual page.

use std::process::Command;

use crate::support::{Scratch, finish};

const ECHO: &str = ": echo begin next-arg dup while type .\" |\" repeat 2drop ; echo";

#[test]
fn all_that_follows_the_file_belongs_to_the_program() {
    let scratch = Scratch::with("echo.fth", ECHO);
    assert_eq!(scratch.run("echo.fth --help -V -- --fuel 1").success(), b"--help|-V|--|--fuel|1|");
    assert_eq!(scratch.run("--engine jit --memory=1M -I . echo.fth -e").success(), b"-e|");
    assert_eq!(scratch.run("-- echo.fth -x").success(), b"-x|");
    scratch.run("--fuel 1 echo.fth").expect(3, "out of fuel");
}

#[test]
fn a_mistyped_command_is_not_taken_for_a_file() {
    let scratch = Scratch::with("check", "");
    scratch.run("biuld a.fth").expect(2, "'build'");
    scratch.run("a.fth").expect(2, "cannot read a.fth");
    scratch.run("check").expect(2, "<FILE>");
    scratch.run("./check").expect(2, "cannot tell the language of ./check");
}

#[test]
#[cfg(target_os = "linux")]
fn the_kernel_runs_a_script_of_any_language() {
    let (scratch, bootlace) = (Scratch::new(), env!("CARGO_BIN_EXE_bootlace"));
    for (name, line, text, output) in [
        ("a.fth", format!("#!{bootlace}"), ECHO, "--help|a b|"),
        ("a", format!("#!{bootlace} --lang forth --dialect gforth"), "-7 2 / .", "-4 "),
        ("b", format!("#!/usr/bin/env -S {bootlace} --lang=zerostrap"), "72 .", "H"),
        ("c", format!("#!{bootlace} --lang comun"), "48 + ->", "2"),
        ("d", format!("#!{bootlace} --lang basic"), "10 print 42", "42\n"),
    ] {
        scratch.write("text", format!("{line}\n{text}\n"));
        // A file that this process had open for writing could still be busy in a forked child.
        let script = format!("install text {name} && ./{name} --help 'a b'");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).current_dir(scratch.path("")).env("BOOTLACE_CACHE", "off");
        assert_eq!(finish(&mut shell, "").success(), output.as_bytes(), "{line}");
    }
}

#[test]
fn every_command_reads_the_first_line_however_the_script_was_saved() {
    let clean = "#!/usr/bin/env -S bootlace --dialect gforth --lang forth\n-7 2 / .\n";
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [clean.into(), format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(), utf16] {
        let scratch = Scratch::with("script", Vec::<u8>::clone(&saved));
        assert_eq!(scratch.run("script").success(), b"-4 ");
        assert_eq!(scratch.run("run script --dialect standard").success(), b"-3 ");
        assert_eq!(scratch.run("check script").success(), b"");
    }
}

#[test]
fn text_needs_no_file() {
    let scratch = Scratch::new();
    let run = |args: &[&str]| finish(scratch.command("").args(args), "");
    assert_eq!(run(&["run", "-e", "6 7 *", "-e", "-1 * ."]).success(), b"-42 ");
    assert_eq!(run(&["--lang", "basic", "-e", "10 a=6", "-e", "20 print a"]).success(), b"6\n");
    assert_eq!(run(&["-e", "7 (bye)"]).status, Some(7));
    run(&["-e", "1 oops"]).expect(1, "-e:1:3");
}

#[test]
fn files_are_loaded_in_order_before_the_program() {
    let scratch = Scratch::with("a.fth", "1 . : a 10 ;");
    scratch.write("b.fth", "2 . : b a 1+ ;");
    scratch.write("main.fth", "require a.fth b .");
    assert_eq!(scratch.run("run --load a.fth --load b.fth main.fth -e cr").success(), b"1 2 11 \n");
    assert_eq!(scratch.run("--load a.fth -e a -e .").success(), b"1 10 ");
    scratch.run("run --load b.fth main.fth").expect(1, "b.fth:1:9");
    scratch.run("run --load c.fth main.fth").expect(2, "cannot read c.fth");
    scratch.write("a.zs", "");
    scratch.run("run --load a.fth a.zs").expect(2, "--load is for Forth");
}

#[test]
fn the_manual_page_has_every_command_and_option() {
    let scratch = Scratch::new();
    let text = |args: &str| String::from_utf8(scratch.run(args).success()).unwrap();
    let (page, help) = (text("man").replace("\\-", "-"), text("--help"));
    assert!(page.starts_with(".TH BOOTLACE 1") && !page.contains("@COMMANDS@"));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|&command| command != "help") {
        let section = page.split(".SS bootlace ").find(|s| s.lines().next() == Some(command));
        let help = text(&format!("{command} -h"));
        let options = help.lines().filter_map(|line| line.split_whitespace().next());
        for option in options.filter(|word| word.starts_with("--") && *word != "--help") {
            let name = option.split(['[', '=', '.']).next().unwrap();
            assert!(section.unwrap().contains(name), "{command} {option}");
        }
    }
}
