//! `bootlace repl forth`, and the session under it.

use std::io;

use bootlace::{Engine, InstanceOptions, Session, Streams};

use super::{STRATEGIES, source};
use crate::support::{Scratch, Tmux, finish};

/// The output of a line, or its error.
fn enter(session: &mut Session, number: u32, line: &str) -> String {
    let mut output = Vec::new();
    match session.enter(number, line, &mut Streams::new(io::empty(), &mut output)) {
        Ok(()) => String::from_utf8(output).unwrap(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn no_error_kills_the_prompt_or_loses_a_word() {
    let dialogue = [
        ("1 2 loaded", ""),
        (": sum + +", ""),
        ("; sum .", "8 "),
        (": sum oops ;", "<stdin>:4:7: undefined word: oops"),
        ("1 1 1 sum .", "3 "),
        ("1 sum", "<stdin>:2:7: stack underflow"),
        ("5 0 @", "<stdin>:7:5: invalid memory address"),
        ("depth .", "0 "),
        (": deep recurse ; deep", "<stdin>:9:8: return stack overflow"),
        (": wide begin 0 again ; wide", "<stdin>:10:14: stack overflow"),
        (": spin begin again ; ' spin catch", "out of fuel"),
        ("1 0 /", "<stdin>:12:5: division by zero"),
        (": lost r> r> r> r> r> r> ; lost", "<stdin>:13:17: return stack underflow"),
        ("0 [if] skipped", ""),
        ("[then] s\" : half nonsense\" evaluate", "<stdin>:15:28: undefined word: nonsense"),
        (": try s\" : open nonsense\" ['] evaluate catch postpone [ ; try 9 constant later", ""),
        ("oops", "<stdin>:17:1: undefined word: oops"),
        ("later .", "9 "),
        ("1 2 3 quit 4", ""),
        ("sum . [defined] half . [defined] deep .", "6 0 -1 "),
    ];
    for strategy in STRATEGIES {
        let module = source(&Engine::new(strategy), "5 constant loaded");
        let options = InstanceOptions::default().stack_depth(5000);
        let mut session = Session::new(&module, &options).unwrap();
        for (number, (line, expected)) in (1..).zip(dialogue) {
            session.set_fuel(Some(100_000));
            let actual = enter(&mut session, number, line);
            let is_error = expected.contains(':');
            assert!(
                actual == expected || is_error && actual.starts_with(expected),
                "{line}: {actual}"
            );
            assert!(!session.has_ended());
        }
        assert_eq!(enter(&mut session, 99, "bye 1 ."), "");
        assert!(session.has_ended());
    }
}

#[test]
fn a_line_may_be_stopped_at_any_point() {
    let module = source(&Engine::default(), ": kept 42 ;");
    let line =
        "marker m  variable v  : f {: a :} a 0 do i v +! loop ;  3 f  9 allocate drop free m";
    for fuel in (0..4000).step_by(7) {
        let mut session = Session::new(&module, &InstanceOptions::default()).unwrap();
        assert_eq!(enter(&mut session, 0, ""), "");
        session.set_fuel(Some(fuel));
        enter(&mut session, 1, line);
        session.set_fuel(Some(100_000));
        assert_eq!(enter(&mut session, 2, ": g kept 1+ ; g ."), "43 ", "after {fuel} blocks");
    }
}

#[test]
fn a_system_that_has_been_overwritten_starts_afresh() {
    let module = source(&Engine::default(), "");
    let mut session = Session::new(&module, &InstanceOptions::default()).unwrap();
    assert!(enter(&mut session, 1, "1048576 here over - erase").contains("unassigned opcode"));
    assert_eq!(enter(&mut session, 2, "6 7 * ."), "42 ");
    assert!(session.warnings()[0].message.contains("started afresh"));
}

#[test]
fn a_pipe_gets_no_prompt_and_a_status() {
    let scratch = Scratch::with("a.fth", ": twice 2 * ;\noops");
    let run = finish(&mut scratch.command("repl forth a.fth"), "21 twice .\nnope\n1 .");
    run.expect(1, "a.fth:2:1");
    run.expect(1, "<stdin>:2:1");
    assert_eq!(run.stdout, b"42 1 ");
}

#[test]
#[ignore = "needs tmux"]
fn a_terminal_has_editing_history_and_ctrl_c() {
    let scratch = Scratch::new();
    let tmux =
        Tmux::start(&scratch.path(""), (80, 40), "trap : INT; bootlace repl forth; echo status $?");
    tmux.wait_for("Ctrl-D");
    tmux.keys(&[": spin 6 7 * . cr", "Enter"]);
    tmux.wait_for("compiled");
    tmux.keys(&["begin again ; ", "Enter"]);
    tmux.wait_for(" ok");
    tmux.keys(&["pin", "Home", "s", "Enter"]);
    tmux.wait_for("42");
    tmux.keys(&["C-c"]);
    tmux.wait_for("interrupted");
    tmux.keys(&["Up", "Home", "' ", "End", " 0<> . 100 11 + .", "Enter"]);
    tmux.wait_for("-1 111  ok");
    tmux.keys(&["bye", "Enter"]);
    tmux.wait_for("status 0");
}

#[test]
fn the_stack_is_shown_on_request() {
    let typed = "1 2\nshow-stack on\n: f\n3 ;\nf\nshow-stack off";
    let run = finish(&mut Scratch::new().command("repl forth"), typed);
    assert_eq!(run.success(), b"<2> 1 2 \n<2> 1 2 \n<3> 1 2 3 \n");
}

#[test]
fn only_what_is_open_can_be_cancelled() {
    let module = source(&Engine::default(), "");
    let mut session = Session::new(&module, &InstanceOptions::default()).unwrap();
    for open in [": f 1", ": f [", "0 [if]", ": f {: a"] {
        assert_eq!(enter(&mut session, 1, open), "");
        assert!(session.cancel() && !session.cancel(), "{open}");
        assert_eq!(enter(&mut session, 2, "7 [defined] f ."), "0 ");
        assert!(!session.cancel());
        assert_eq!(enter(&mut session, 3, ". depth ."), "7 0 ");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_terminal_completes_words_drops_a_definition_and_keeps_its_history() {
    let scratch = Scratch::new();
    let script =
        "export BOOTLACE_HISTORY=kept; bootlace repl forth; echo again; bootlace repl forth";
    let tmux = Tmux::start(&scratch.path(""), (80, 40), script);
    let answers = |keys: &[&str], text: &str| {
        tmux.keys(keys);
        tmux.wait_until(text, |shown| shown.trim_end().ends_with(text));
    };
    answers(&[""], "leaves.\n>");
    answers(&["42 constant wombat", "Enter"], " ok\n>");
    answers(&["WOM", "Tab", " .", "Enter"], "> wombat .\n42  ok\n>");
    answers(&[": half 1", "Enter"], " compiled\n>");
    answers(&["2", "C-c"], "Dropped what was open.\n>");
    answers(&["help nip", "Enter"], "Removes the second cell.\n ok\n>");
    answers(&["show-stack on 5 6 +", "Enter"], "<1> 11  ok\n>");
    tmux.keys(&["C-d"]);
    tmux.wait_until("again", |shown| shown.contains("again") && shown.trim_end().ends_with('>'));
    answers(&["Up"], "leaves.\n> show-stack on 5 6 +");
}
