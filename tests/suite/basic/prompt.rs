//! `bootlace repl basic`, from a pipe and in a terminal.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::support::{ENGINES, Finished, Scratch, Tmux, bootlace, finish, repository};

/// A piped session, which every engine must agree on.
fn session(options: &[&str], input: impl AsRef<[u8]>) -> Finished {
    let [first, rest @ ..] = ENGINES.map(|engine| {
        finish(bootlace(["repl", "basic", "--engine", engine]).args(options), &input)
    });
    rest.iter().for_each(|other| assert_eq!(*other, first));
    first
}

fn output(input: &str) -> String {
    String::from_utf8(session(&[], input).success()).unwrap()
}

#[test]
fn lines_are_stored_replaced_deleted_and_listed() {
    let typed = "20 print 2\n10 print 1\n30 print 3\n20 PRINT 22\n30\n40\n\nlist\nrun\n";
    assert_eq!(output(typed), "10 print 1\n20 PRINT 22\n1\n22\n");
    assert_eq!(output("10 print 1\nnew\nlist\nrun\n5 print 5\nrun"), "5\n");
    assert_eq!(output("10 print 1\n20 new\nrun\nrun\nprint 2\nsystem\nprint 3"), "1\n2\n");
}

#[test]
fn direct_statements_share_the_variables_and_the_program() {
    let typed = "dim a(3)\na(3)=7\n10 n=n+a(3)\n20 print n\nrun\ngoto 10\nn=1\ngoto 15\nprint a(3)";
    assert_eq!(output(typed), "7\n14\n1\n7\n");
    assert_eq!(output("100 print \"in\"\n110 return\ngosub 100\nprint \"out\""), "in\nout\n");
}

#[test]
fn a_jump_past_a_dim_sees_the_length_that_the_array_has() {
    let run = session(&[], "10 dim a(9)\n20 a(9)=1\nrun\ndim a(2)\ngoto 20");
    run.expect(1, "line 20: index 9 is out of range: `a` goes from 0 to 2");
}

#[test]
fn an_edit_takes_effect_after_a_hot_run() {
    let typed = "10 s=s+1\n20 i=i+1\n30 if i goto 10\nrun\nprint s\n10 s=i\nrun\nprint s";
    assert_eq!(output(typed), "0\n65535\n");
}

#[test]
fn input_takes_one_line_and_leaves_the_rest_to_the_prompt() {
    let run = session(&[], "10 input a\n20 input b\nrun\n6\na+1\nprint a*b\nprint 1/0\n");
    assert_eq!(run.stdout, b"??42\n");
    run.expect(1, "<stdin>:7:8");
}

#[test]
fn an_error_keeps_the_program_and_fails_a_pipe() {
    let run = session(&[], "10 a=a+1\n20 print 6/z\nrun\nprnt\n1000 end\nz=2\nrun\nprint a");
    assert_eq!(run.stdout, b"3\n2\n");
    for text in ["line 20: division by zero", "<stdin>:2:11", "`prnt`", "1 to 999", "3 lines"] {
        run.expect(2, text);
    }
}

#[test]
fn a_faulty_line_is_reported_at_once_and_again_when_it_is_reached() {
    let run = session(&[], "10 print 1\n20 print (2\nlist\nrun");
    assert_eq!(run.stdout, b"10 print 1\n20 print (2\n1\n");
    assert_eq!(run.stderr.matches("line 20: expected `)`").count(), 2, "{}", run.stderr);
}

#[test]
fn a_warning_does_not_stop_a_line() {
    let run = session(&[], "print 2*-3");
    assert_eq!(run.stdout, b"65533\n");
    run.expect(0, "warning: the operand before this sign is missing");
}

#[test]
fn each_line_has_its_own_fuel() {
    let run = session(&["--fuel", "100"], "10 goto 10\nrun\nprint 5");
    assert_eq!(run.stdout, b"5\n");
    run.expect(3, "out of fuel");
}

#[test]
fn a_file_is_loaded_and_can_be_run_twice() {
    for example in ["examples/basic/pascal.bas", "examples/basic/primes.bas"] {
        let once = finish(&mut bootlace(["run", example]), "").success();
        assert_eq!(session(&[example], "run\nrun").success(), once.repeat(2));
    }
}

#[test]
fn a_language_without_a_prompt_is_refused() {
    finish(&mut bootlace(["repl", "zerostrap"]), "").expect(2, "possible values: ");
}

#[test]
#[cfg(unix)]
fn an_interrupt_returns_to_the_prompt_of_a_pipe() {
    for engine in ENGINES {
        let mut command = bootlace(["repl", "basic", "--engine", engine, "--timeout", "300"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let typed = b"10 print \"go\"\n20 goto 20\nrun\nlist\n";
        child.stdin.take().unwrap().write_all(typed).unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().unwrap(), "go");
        finish(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]), "").success();
        assert_eq!(lines.collect::<Vec<_>>(), ["10 print \"go\"", "20 goto 20"]);
        let stderr = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert!(stderr.contains("interrupted") && stderr.contains("20 goto 20"), "{stderr}");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_terminal_has_editing_history_and_ctrl_c() {
    let script = "trap : INT; bootlace repl basic; echo status $?";
    let screen = Tmux::start(&repository(""), (80, 80), script);
    let answers = |keys: &[&str], text: &str| {
        screen.keys(keys);
        screen.wait_until(text, |shown| shown.trim_end().ends_with(text));
    };
    answers(&[""], "leaves.\n>");
    answers(&["gos", "Tab"], "> gosub");
    answers(&["C-c"], "> gosub\n>");
    answers(&[r"rint 6*7\;", "Home", "p", "Enter"], "> print 6*7;\n42\n>");
    answers(&["Up", "BSpace", "0", "Enter"], "> print 6*70\n420\n>");
    answers(&["half", "C-c"], "> half\n>");
    let program = [r#"10 print "n"\;"#, "Enter", "20 input a", "Enter", "30 print a", "Enter"];
    answers(&[&program[..], &["40 goto 40", "Enter", "run", "Enter"]].concat(), "run\nn?");
    answers(&["C-c"], "^^^^^^^\n>");
    answers(&["run", "Enter"], "> run\nn?");
    answers(&["12", "Left", "+", "Enter"], "\nn?1+2\n3");
    answers(&["C-c"], "40 goto 40\n  |    ^^^^^^^\n>");
    answers(&["list", "Enter"], "30 print a\n40 goto 40\n>");
    answers(&["C-d"], "status 0");
}

#[test]
fn a_program_is_saved_and_loaded_with_its_mistakes() {
    let scratch = Scratch::with("other.bas", "\u{feff}10 print 7\r\n");
    let typed = |text: &str| finish(&mut scratch.command("repl basic"), text);
    typed("20 print 2\n10 print 1\nSAVE \"my game.bas\"").success();
    assert_eq!(scratch.read("my game.bas"), b"10 print 1\n20 print 2\n");
    let both = "30 print 3\nload \"my game.bas\"\nrun\nload other.bas\nrun";
    assert_eq!(typed(both).success(), b"1\n2\n7\n");

    typed("10 print (\nsave \"bad\"").expect(2, "line 10");
    let run = typed("load \"bad\"\nlist");
    run.expect(2, "bad:1:");
    assert_eq!(run.stdout, b"10 print (\n");
}

#[test]
fn a_file_that_fails_loses_no_program() {
    let scratch = Scratch::with("notes", "no numbers here");
    for (line, cause) in [
        ("load \"missing\"", "cannot read missing"),
        ("load notes", "has no number"),
        ("load", "expected a file"),
        ("load -", "expected a file"),
        ("save \"no/folder\"", "cannot write no/folder"),
        ("help prnt", "did you mean `print`?"),
    ] {
        let run = finish(&mut scratch.command("repl basic"), format!("10 print 5\n{line}\nrun"));
        run.expect(2, cause);
        assert_eq!(run.stdout, b"5\n");
    }
}

#[test]
fn help_describes_the_keywords() {
    assert_eq!(session(&[], "help GOSUB").success(), b"gosub E         Calls line E.\n");
    let all = String::from_utf8(session(&[], "help").success()).unwrap();
    assert!(all.contains("\nsave \"FILE\"") && all.contains("\ndim "), "{all}");
}
