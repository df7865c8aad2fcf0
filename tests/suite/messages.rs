//! What the messages of every language have in common.

use crate::support::{ENGINES, Scratch, Tmux, finish};

#[test]
fn a_check_lists_every_error_of_basic_in_the_order_of_the_file() {
    let text = "30 prnt 1\nprint 2\n\u{a0}40 end\n10 a=1\u{a0}+2\n1000 end\n20 save \"a\"";
    let run = Scratch::with("a.bas", text).run("check a.bas");
    let errors: Vec<_> =
        run.stderr.lines().filter_map(|line| line.strip_prefix("error: ")).collect();
    let no_break = "U+00A0 in it, a no-break space, does not count as a space";
    let expected = [
        "line 30: expected a statement, found `prnt` (did you mean `print`?)",
        "this line has no number: statements run at once only",
        no_break,
        no_break,
        "a line number must be from 1 to 999",
        "a command of the prompt",
    ];
    assert_eq!((run.status, errors.len()), (Some(2), expected.len()), "{}", run.stderr);
    for (error, expected) in errors.iter().zip(expected) {
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_check_says_when_there_are_too_many_errors_to_list() {
    let run = Scratch::with("a.bas", "oops\n".repeat(500)).run("check a.bas");
    run.expect(2, "a.bas:50:1");
    assert!(run.stderr.ends_with("the rest was not checked: there are more than 50 errors\n"));
}

#[test]
#[cfg(unix)]
fn control_characters_in_the_name_of_a_file_are_never_written() {
    let stem = "a\x1b]0;x\x07\r\u{9b}b";
    let scratch = Scratch::new();
    for (extension, text) in [
        ("zs", "#f oops ;\nf"),
        ("cmn", "f: 1 0 / . f"),
        ("fth", ": f 1 0 / ; : g f ; g"),
        ("bas", "10 gosub 20\n20 print 1/"),
        ("fbc", ""),
        ("unknown", ""),
    ] {
        let name = format!("{stem}.{extension}");
        scratch.write(&name, text);
        for command in ["run", "run --engine jit --profile", "check", "dump --as ir", "run --lang"]
        {
            let run = finish(scratch.command(command).arg(&name), "");
            let written = String::from_utf8_lossy(&run.stdout) + &*run.stderr;
            assert!(!written.contains(|c: char| c.is_control() && c != '\n'), "{written:?}");
        }
    }
    let disk = finish(scratch.command("boot --lang basic -o").arg(stem), "").success();
    assert!(!String::from_utf8(disk).unwrap().contains(['\x1b', '\r', '\u{9b}']));
    finish(scratch.command("run").arg("no\nsuch\x1b.zs"), "")
        .expect(2, "no\u{fffd}such\u{fffd}.zs");
}

#[test]
fn a_trap_shows_the_top_of_the_stack_on_every_engine() {
    for (name, text, stack) in [
        ("a.zs", "1 2 3 4 5 6 7 8 9 0 @/", "stack: <10> ... 3 4 5 6 7 8 9 0\n"),
        ("a.fth", ": f 1 -9000 do 5 7 i / 2drop loop ; f", "data stack: <3> 5 7 0\n"),
        ("a.fth", ": f 1.5e 4 true abort\" no\" ; f", "data stack: <1> 4\n"),
    ] {
        for engine in ENGINES {
            Scratch::with(name, text)
                .run(&format!("run --engine {engine} {name}"))
                .expect(1, stack);
        }
    }
}

const SPINS: &str = ": spin .\" go\" stdout flush-file drop begin again ;\n: main spin ;\nmain";

#[test]
fn a_limit_shows_the_place_the_calls_and_the_reports() {
    for limit in ["--fuel 1000000", "--timeout 1"] {
        let run =
            Scratch::with("a.fth", SPINS).run(&format!("run {limit} --stats --profile a.fth"));
        for text in ["--> a.fth:1:", "in `spin`, called at a.fth:2:8", "compile time"] {
            run.expect(3, text);
        }
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_shows_the_place_the_calls_and_the_reports() {
    use std::io::Read;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    for text in [SPINS, &SPINS.replace("begin again", "key")] {
        let scratch = Scratch::with("a.fth", text);
        let mut command = scratch.command("run --stats a.fth");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let _open = child.stdin.take();
        child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]).unwrap();
        finish(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]), "").success();
        let run = child.wait_with_output().unwrap();
        let said = String::from_utf8(run.stderr).unwrap();
        assert_eq!(run.status.signal(), Some(2), "{said}");
        for text in ["error: interrupted", "in `spin`, called at a.fth:2:8", "compile time"] {
            assert!(said.contains(text), "{said}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_large_source_loads_in_memory_proportional_to_it() {
    for (name, unit, status) in [("a.zs", "a ", 1), ("a.bas", "a\n", 2)] {
        let scratch = Scratch::with(name, unit.repeat((34 << 20) / unit.len()));
        let script = r#"ulimit -v 2000000 && "$0" check "$1"; exec "$0" run "$1""#;
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_bootlace"), name]);
        let run = finish(shell.current_dir(scratch.path("")).env("BOOTLACE_CACHE", "off"), "");
        assert!(run.status == Some(status) && !run.stderr.contains("alloc"), "{unit}: {run:?}");
    }
}

#[test]
fn a_run_of_basic_shows_the_warnings_that_may_explain_its_failure() {
    let text = "10 print 70000\n20 a=65536\n30 print 1/a";
    let run = Scratch::with("a.bas", text).run("run a.bas");
    run.expect(1, "a.bas:2:6");
    assert!(run.stderr.starts_with("warning: ") && !run.stderr.contains("a.bas:1:"));
    Scratch::with("a.bas", text.replace('/', "+")).run("run a.bas").success();
}

#[test]
#[ignore = "needs tmux"]
fn ctrl_c_at_a_terminal_shows_the_place_with_no_option() {
    for text in [SPINS, &SPINS.replace("begin again", "key")] {
        let scratch = Scratch::with("a.fth", text);
        let script = "trap : INT; bootlace a.fth; echo status $?; stty -a";
        let tmux = Tmux::start(&scratch.path(""), (80, 40), script);
        tmux.wait_for("go");
        tmux.keys(&["C-c"]);
        let screen = tmux.wait_for("icanon");
        for text in ["in `spin`, called at a.fth:2:8", "status 130", " icanon"] {
            assert!(screen.contains(text), "{screen}");
        }
    }
}
