//! What the messages of every language have in common.

use crate::support::{Scratch, finish};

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
    finish(scratch.command("run").arg("no\nsuch\x1b.zs"), "")
        .expect(2, "no\u{fffd}such\u{fffd}.zs");
}
