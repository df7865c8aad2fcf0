//! Messages that point at the mistake behind an error, and a check that lists every error.

use bootlace::{Dialect, Engine, Error, InstanceOptions};

use super::{STRATEGIES, run, source};
use crate::support::{ENGINES, Scratch};

#[test]
fn an_error_points_at_its_cause() {
    for (text, place, cause) in [
        ("1 dupp", "1:3", "undefined word: dupp (did you mean `dup`?)"),
        (": square ;\n: f sqaure ;", "2:5", "(did you mean `square`?)"),
        (": f {: width :} widht ;", "1:17", "(did you mean `width`?)"),
        (": fact dup fact ;", "1:12", "use `recurse`"),
        ("wordlist set-current : f ; f", "1:28", "not in the search order"),
        (".\"hello\"", "1:1", "`.\"` needs a space after it"),
        (": f dup;", "1:5", "`;` needs a space before it"),
        (": f\n  0= if 1\n;", "2:6", "this `if` has no `then` before the `;` on line 3"),
        (": f if 1 else 2 ;", "1:10", "this `else` has no `then`"),
        (": f 9 0 do\n if loop ;", "2:2", "this `if` has no `then` before the `loop`"),
        (": f 9 0 ?do i ;", "1:9", "this `?do` has no `loop`"),
        (": f begin 1 ;", "1:5", "this `begin` has no `until`, `again` or `repeat`"),
        (": f case 1 of endof ;", "1:5", "this `case` has no `endcase`"),
        (": f case 1 of 2 ;", "1:12", "this `of` has no `endof`"),
        (": f [: 1 ;", "1:5", "this `[:` has no `;]`"),
        (": f try 1 ;", "1:5", "this `try` has no `endtry`"),
        (": f 1 then ;", "1:7", "nothing is open for `then` to close"),
        (": f leave ;", "1:5", "`leave` is outside any `do`"),
        ("1 drop  : f 1\n\n2\n", "1:9", "the input ends inside a definition: f (it has no `;`)"),
        (": f 1\n: g 2 ;", "1:1", "this definition has no `;` before the `:` on line 2"),
        (": f 1\nvariable v", "1:1", "no `;` before the `variable` on line 2"),
        (": main 1 .\nmain", "1:1", "no `;` before the `main` on line 2"),
        (": f {: a\nb\n", "1:5", "the list of locals is not closed"),
    ] {
        for (strategy, dialect) in STRATEGIES.into_iter().zip([Dialect::Standard, Dialect::Gforth])
        {
            let module = source(&Engine::new(strategy).dialect(dialect), text);
            let error = run(&module, &InstanceOptions::default()).unwrap_err().to_string();
            let is_right =
                error.starts_with(&format!("test.fth:{place}: ")) && error.contains(cause);
            assert!(is_right, "{text}: {error}");
        }
    }
}

#[test]
fn a_missing_unloop_is_found_by_a_check_and_explains_a_failure() {
    let scratch = Scratch::with("a.fth", ": find5 9 0 do\n  i 5 = if exit then loop ;\nfind5");
    let warning = "warning: this `do` has no `unloop` before the `exit` on line 2\n --> a.fth:1:13";
    scratch.run("check a.fth").expect(0, warning);
    for engine in ENGINES {
        scratch.run(&format!("run --engine {engine} a.fth")).expect(1, warning);
    }
    scratch.write("a.fth", ": f 7 >r ;\n: g f ; g");
    scratch.run("run a.fth").expect(1, "this `>r` has no `r>` before the `;` on line 1");
    scratch.write("a.fth", ": f 9 0 do i if unloop exit then loop ;  : jump >r ;  ' f jump");
    scratch.run("check a.fth").success();
}

#[test]
fn a_comment_that_is_never_closed_is_reported() {
    let scratch = Scratch::with("a.fth", "1 .\n( oops\n: main 2 . ;\nmain\n");
    let warning = "this `(` is never closed, so the rest of the file is a comment\n --> a.fth:2:1";
    for (command, status) in [("run", 0), ("check", 0), ("build -o app", 2)] {
        scratch.run(&format!("{command} a.fth")).expect(status, warning);
    }
    scratch.write("a.fth", ": f ( n -- n dup ;\n: g ( -- ) 1 ;\ng");
    scratch.run("run a.fth").expect(1, "closed only by the `)` of another comment, on line 2");
    scratch.write("a.fth", ": f .\" hello ;\n");
    scratch.run("run a.fth").expect(1, "this `.\"` has no `\"`");
    scratch.write("a.fth", "( two\n lines ) 1 drop ( one )");
    scratch.run("check a.fth").success();
}

/// The line of each error that a check finds, and why it has given up.
fn errors(text: &str) -> (Vec<u32>, Option<String>) {
    let Err(Error::Compile(first)) = source(&Engine::default(), text).check() else {
        panic!("no error in {text}");
    };
    let all = [&first].into_iter().chain(first.later_errors());
    (
        all.map(|error| error.position.as_ref().unwrap().line).collect(),
        first.gave_up().map(Into::into),
    )
}

#[test]
fn a_check_lists_each_mistake_once_and_none_of_their_consequences() {
    for (text, lines) in [
        (": a one two ;\n: b a three one ;\nb .\nfour", &[1, 1, 2, 4][..]),
        (": a if ;\n: b a ;\n: c begin ;\nb c\n: d e ;", &[1, 3, 5]),
        (": a if 1 thn ;\n: b oops ;", &[1, 2]),
        (": a 1\n: b \\ ;\n 2 if then ;\n: c a b oops ;", &[1, 4]),
        (": a then\n 1 if ( ; ) then ;\noops", &[1, 3]),
        (": a .\"x y\" ;\n: b dup;\n: c a b oops ;", &[1, 2, 3]),
        ("size constant n\ncreate t n cells allot\n: f t n oops ;", &[1, 3]),
        ("1 if\n: f {: x :} y x ;\n: g x", &[1, 2, 3, 3]),
        ("square\n dup if * then\n;\n: f ;\nthen", &[1, 5]),
        ("oops\ndrop drop 0 @\n: f frob ;", &[1, 3]),
    ] {
        assert_eq!(errors(text), (lines.to_vec(), None), "{text}");
    }
}

#[test]
fn a_check_says_why_it_has_given_up() {
    let many: String = (0..60).map(|n| format!("unknown{n}\n")).collect();
    for (text, count, reason) in [
        ("oops\ninclude missing.fth\nfrob", 2, "could not be included"),
        ("oops [if]\nfrob [then]", 1, "an `[if]` depends"),
        ("s\" oops\" evaluate\nfrob", 1, "cannot go on"),
        ("oops\n: f begin again ; f\nfrob", 1, "still running"),
        (&many, 50, "more than 50 errors"),
        (&"oops\n".repeat(1100), 1, "too much of it"),
    ] {
        let (lines, gave_up) = errors(text);
        assert!(lines.len() == count && gave_up.unwrap().contains(reason), "{text}");
    }
}

#[test]
fn a_check_goes_on_through_included_files() {
    let scratch = Scratch::with("a.fth", "include b.fth\n: g f two ;");
    scratch.write("b.fth", ": f one ;");
    let run = scratch.run("check a.fth");
    ["b.fth:1:5", "a.fth:2:7"].iter().for_each(|place| run.expect(2, place));
    assert_eq!(run.stderr.matches("error: ").count(), 2, "{}", run.stderr);
}
