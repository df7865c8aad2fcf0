//! Source that is refused, and runs that trap.

use bootlace::{Error, Instance, InstanceOptions, Strategy, TrapKind};

use super::commands::ENVIRONMENTS;
use super::{STRATEGIES, load};
use crate::support::{bootlace, finish};

/// Source, the place of its fault, and part of the message. None needs the preprocessor.
pub const MISTAKES: &[(&str, &str, &str)] = &[
    ("1\n 2 ? 3", "2:4", "this `?` has no `.` to close it"),
    ("@@ 1 ? .", "1:1", "this `@@` has no `.`"),
    ("f: 1 @' .", "1:1", "this `f:` has no `.`"),
    ("1 ? . .", "1:7", "this `.` has nothing to close"),
    (";", "1:1", "this `;` has no `?` of its own"),
    ("? ; ; .", "1:5", "this `;` has no `?`"),
    ("? @ ; . .", "1:5", "this `;` has no `?`"),
    ("@ . ? !@ .", "1:7", "this `!@` is outside every loop"),
    ("f: 1\ng: .", "1:1", "a function cannot be defined inside `f:`"),
    ("? g: . .", "1:1", "a function cannot be defined inside `?`"),
    ("12a", "1:1", "`12a` is not a number"),
    ("0xff", "1:1", "numbers look like 12, -12, +xff or +b101"),
    ("+xFF", "1:1", "hexadecimal digits are 0-9 and a-f"),
    ("-b102", "1:1", "binary digits are 0 and 1"),
    ("+x", "1:1", "`+x` is not a number"),
    ("1.5", "1:1", "`1.5` is not a number"),
    ("1 \"abc\n2", "1:3", "this string has no closing quote"),
    ("\"a\"\"b\"", "1:1", "needs a blank after its string"),
    ("1 +++", "1:3", "`+++` is not a command"),
    ("# é # é", "1:7", "`é` is not a command"),
    ("$10", "1:1", "`$10` is not a command"),
    ("$:", "1:1", "`$:` is not a command"),
    ("~p $p>", "1:4", "`$p>` is not a command"),
    ("'", "1:1", "`'` is not a command"),
    ("+''", "1:1", "is not a command"),
    ("5'", "1:1", "`5` has no `'` form"),
    ("-->'", "1:1", "`-->` has no `'` form"),
    ("$0'", "1:1", "`$0` has no `'` form"),
    ("<-'", "1:1", "`<-` has no `'` form"),
    ("f: .\nf g", "2:3", "unknown function `g`"),
    (">there", "1:1", "unknown label `there`"),
    ("$p ~p", "1:1", "unknown pointer `p` in environment 0"),
    ("~8 ~p ~32 $:p", "1:11", "in environment 32: it belongs to environment 8"),
    ("f: .\nf: .", "2:1", "the function `f` is already defined"),
    ("~:a f: ~:a .", "1:8", "the label `a` is already defined"),
    ("~p ~p:3", "1:4", "environment 0 already has a pointer `p`"),
    ("~64", "1:1", "there is no environment `64`"),
    ("1 >08", "1:3", "there is no environment `08`"),
    ("~p:+x10", "1:1", "is not a plain decimal number"),
    ("~p:01", "1:1", "is not a plain decimal number"),
    ("~p:4294967297", "1:1", "environment 0 may declare at most 1073741824 cells"),
    ("~p:1073741824 ~q", "1:15", "may declare at most"),
    ("\n ~\"no such file.cmn\"", "2:2", "cannot include `no such file.cmn`: there is no such file"),
    ("~\"tests\"", "1:1", "cannot include `tests`: it is not a regular file"),
    ("~\"a\"b", "1:1", "an include stands between blanks"),
    ("1 [ 2", "1:3", "this preprocessor block has no `]`"),
];

const PREPROCESSOR_MISTAKES: &[(&str, &str, &str)] = &[
    ("# a[", "1:4", "a `[` opens one even in a comment or a string"),
    ("# a[i]", "1:5", "unknown function `i`, in a preprocessor block"),
    ("[ [ ] ]", "1:3", "preprocessor blocks cannot be nested"),
    ("[ 1 ? ] 2", "1:5", "this `?` has no `.` to close it, in a preprocessor block"),
    ("[ \"a ] 1", "1:3", "this string has no closing quote"),
    ("\n[ 1 0 / ]", "2:7", "the preprocessor failed: division by zero"),
    ("[ f: f . f ]", "1:6", "the preprocessor failed: the call stack is full"),
    ("1\n[ @@ . ]", "2:6", "the preprocessor did not end within 50000000 units of fuel"),
    ("[ @@ ] 1 [ . ]", "1:11", "the preprocessor printed more than the limit of 64 MiB"),
    ("[ 1 ] 2 [ 0 \"1x\" --> ]", "1:10", "in text that this block printed"),
    ("[ 2 @' ]\n  g [ -- . ]", "2:3", "unknown function `g`"),
    ("~[ 34 -> 97 -> 34 -> ]", "1:1", "the preprocessor cannot make one"),
];

#[test]
fn a_mistake_is_refused_with_its_place_and_its_cause() {
    for (source, place, cause) in MISTAKES.iter().chain(PREPROCESSOR_MISTAKES) {
        let run = finish(&mut bootlace(["run", "--lang", "comun", "-"]), source);
        run.expect(2, cause);
        run.expect(2, &format!("<stdin>:{place}\n"));
        assert!(run.stdout.is_empty());
    }
}

#[test]
fn traps_are_the_same_in_each_environment() {
    let traps = [
        ("1 0\n/", TrapKind::DivisionByZero),
        ("1 0\n//'", TrapKind::DivisionByZero),
        ("1 0\n%'", TrapKind::DivisionByZero),
        ("1 0\n%%", TrapKind::DivisionByZero),
        ("~p $<p\n$p", TrapKind::OutOfRange),
        ("~p:0 @@ $>p 1\n$:p .", TrapKind::OutOfRange),
        ("@@\n^ .", TrapKind::StackEmpty),
        ("\n$9", TrapKind::StackEmpty),
        ("100\n$", TrapKind::StackEmpty),
        ("-100\n$+0", TrapKind::StackEmpty),
        ("~p:0 -100 $+p\n$p>0", TrapKind::StackEmpty),
        ("@@\n1 .", TrapKind::StackFull),
        ("@@\n$>0 .", TrapKind::StackFull),
        ("f:\nf . f", TrapKind::StackFull),
        (">in f: ~:in\n.", TrapKind::StackEmpty),
    ];
    for (code, kind) in traps {
        for (env, _) in ENVIRONMENTS {
            for strategy in STRATEGIES {
                let module = load(strategy, format!("~{env} {code}")).unwrap();
                let options = InstanceOptions::default().stack_depth(5000);
                let mut instance = Instance::with_options(&module, &options).unwrap();
                let Err(Error::Trap(trap)) = instance.run_with(&b""[..], Vec::new()) else {
                    panic!("`{code}` does not trap in environment {env} on {strategy:?}");
                };
                let place = trap.position().map(|at| (at.line, at.column));
                assert_eq!((trap.kind, place), (kind, Some((2, 1))), "{code}, {env}, {strategy:?}");
            }
        }
    }
}

#[test]
fn memory_is_shared_among_the_environments_in_use() {
    let module = load(Strategy::Auto, "~a:100 ~8 @@ 1 ->' .").unwrap();
    let free_cells = |bytes| {
        let options = InstanceOptions::default().memory(bytes);
        let mut output = Vec::new();
        let result = Instance::with_options(&module, &options)?.run_with(&b""[..], &mut output);
        assert!(matches!(result, Err(Error::Trap(_))));
        Ok::<_, Error>(output.len())
    };
    assert_eq!(free_cells(405 + 5 * 1000).unwrap(), 1000);
    assert_eq!(free_cells(485).unwrap(), 16);
    let refusal = free_cells(484).unwrap_err().to_string();
    assert_eq!(refusal, "the program needs at least 485 bytes of memory");
}

#[test]
fn deep_nesting_needs_no_host_stack() {
    let source = format!("{} 65 -> {}", "1 ? @@ ".repeat(50_000), "!@ . . ".repeat(50_000));
    assert_eq!(super::output(Strategy::Interpreter, source, b""), b"A");
}

#[test]
fn nesting_and_blocks_have_limits() {
    for (piece, expected) in [
        ("@@\n", ":1048577:1: structures are nested more than 1048576 deep"),
        ("[]\n", ":1048577:1: there are more than 1048576 blocks and includes"),
    ] {
        let error = load(Strategy::Interpreter, piece.repeat(1_100_000)).unwrap_err().to_string();
        assert!(error.ends_with(expected), "{error}");
    }
}
