//! `bootlace debug` and `run --trace`.

use crate::support::{ENGINES, Finished, Scratch, Tmux, finish};

const FORTH: &str = "\
variable total
: add ( n -- )
   total +! ;
: sum ( n -- )
   0 do i add loop ;
4 sum
total ?
";

const ZEROSTRAP: &str = "\
#cell 70000 ;
#bump cell @r 0 1 @- @- cell @w ;
#twice bump bump ;
twice
65 .
";

const BASIC: &str = "\
10 dim a(3)
20 i=0
30 gosub 100
40 if i-3 goto 30
50 end
100 i=i+1
110 a(i)=i*i
120 return
";

/// Debugs a program with commands that are separated by semicolons. Every engine must agree.
#[track_caller]
pub fn session(name: &str, text: &str, commands: &str) -> Finished {
    let scratch = Scratch::with(name, text);
    let [first, others @ ..] = ENGINES.map(|engine| {
        let mut command = scratch.command(&format!("debug --engine {engine} {name}"));
        finish(&mut command, commands.replace("; ", "\n"))
    });
    others.iter().for_each(|other| assert_eq!(*other, first));
    first
}

/// Asserts that the debugger has said these things, in this order.
#[track_caller]
pub fn said(run: &Finished, texts: &[&str]) {
    let mut rest = &run.stderr[..];
    for text in texts {
        let found = rest.split_once(text);
        rest = found.unwrap_or_else(|| panic!("no `{text}` in its turn in:\n{}", run.stderr)).1;
    }
}

#[test]
fn a_stop_shows_the_place_the_line_and_the_stack() {
    let run = session("a.fth", FORTH, "break add; run; continue 2; where; print; delete; continue");
    let expected = "\
Breakpoint 1 is at `add`.
Breakpoint 1
in `add`, at a.fth:3:4
   3 |    total +! ;
     |    ^^^^^
data stack: <1> 0
Breakpoint 1
in `add`, at a.fth:3:4
   3 |    total +! ;
     |    ^^^^^
data stack: <1> 2
in `add`, at a.fth:3:4
in `add`, called at a.fth:5:11
in `sum`, called at a.fth:6:3
total = 1
Deleted all breakpoints and watchpoints.
The program has ended with status 0.
";
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (Some(0), &b"6 "[..], expected));
}

#[test]
fn forth_is_stepped_by_token() {
    let run = session("a.fth", FORTH, "break 6; run; s; s; s 2; n; n; stack; s 3; finish; f; list");
    let places = ["6:1", "6:3", "5:4", "5:9", "5:11", "5:15"].map(|at| format!("at a.fth:{at}\n"));
    said(&run, &places.each_ref().map(String::as_str));
    said(
        &run,
        &["return stack: <2> 4 0", "a.fth:3:4\n", "a.fth:5:15\n", "a.fth:7:1", "7 > total ?"],
    );
}

#[test]
fn a_breakpoint_may_lie_in_a_file_that_is_included_later() {
    let scratch = Scratch::with("a.fth", "include lib.fth\n5 twice .");
    scratch.write("lib.fth", "\\ Doubles.\n: twice\n\n  2 * ;");
    let run = finish(&mut scratch.command("debug a.fth"), "b lib.fth:3\nb thrice\nrun\nc");
    said(&run, &["in `twice`, at lib.fth:4:3", "<1> 5", "status 0", "never came to 2, `thrice`"]);
}

#[test]
fn zerostrap_has_macros_and_named_cells() {
    let run =
        session("a.zs", ZEROSTRAP, "break bump; run; bt; finish; p cell; n; x cell 2; b 5; c");
    said(&run, &["Breakpoint 1\n", "a.zs:2:7", "in `bump`, called at a.zs:3:8", "a.zs:3:13"]);
    said(&run, &["cell = 1", "Breakpoint 1\n", "70000: 1 0", "Breakpoint 2\n", "a.zs:5:1"]);
}

#[test]
fn basic_stops_at_its_own_line_numbers() {
    let run = session("a.bas", BASIC, "break 105; run; where; n; n; s; n; print; print a(1)");
    said(&run, &["a.bas:7:5", "called at a.bas:3:4", "a.bas:8:5", "a.bas:4:4"]);
    said(&run, &["a.bas:4:4", "a.bas:3:4", "Breakpoint 1\n", "i = 2", "a() = 0 1 0 0", "a(1) = 1"]);
}

#[test]
fn a_watchpoint_stops_after_each_change() {
    let run = session("a.fth", FORTH, "watch total; run; c; info");
    said(&run, &["once it is defined", "total was 0, is 1", "total was 1, is 3", "stops: 2"]);
    let run = session("a.zs", ZEROSTRAP, "watch 70000; run; c; c");
    said(&run, &["70000 was 0, is 1", "70000 was 1, is 2", "has ended"]);
    let run = session("a.bas", BASIC, "break 20; run; watch a(3); c; p i");
    said(&run, &["a(3) was 0, is 9", "120 return", "i = 3"]);
}

/// A debugger that stepped through these loops would not finish in the patience of the tests.
#[test]
fn a_program_runs_at_native_speed_up_to_a_stop() {
    let text = "variable v  variable w\n: spin 0 2000000000 0 do i xor loop w ! ;\n\
                : done 1 v ! ;\n: main spin\n done ;\nmain";
    let scratch = Scratch::with("a.fth", text);
    for (commands, stop) in [
        ("break done\nrun", "in `done`"),
        ("watch v\nrun", "v was 0, is 1"),
        ("break main\nrun\nnext", "a.fth:5:2"),
        ("break spin\nrun\nfinish", "a.fth:5:2"),
    ] {
        finish(&mut scratch.command("debug a.fth"), commands).expect(0, stop);
    }
}

#[test]
fn a_trap_leaves_the_state_to_look_at() {
    let text = "variable v\n: f 9 v ! 100 swap / ;\n: g 1 -5000 do 7 i f 2drop loop ;\ng";
    let run = session("a.fth", text, "run; stack; where; p v");
    said(&run, &["division by zero", "data stack: <3> 7 100 0", "in `f`, at a.fth:2:20", "v = 9"]);
    assert_eq!(run.status, Some(1));
    let run =
        session("a.bas", "10 a=5\n20 a=a-1\n30 b=9/a\n40 goto 20", "run; print; step; r; p b");
    said(&run, &["division by zero", "a = 0\nb = 9", "has ended", "division by zero", "b = 9"]);
}

#[test]
fn a_catch_never_sees_a_breakpoint() {
    let text = ": f 1 throw ;\n: g ['] f catch . ;\ng 2 .";
    let run = session("a.fth", text, "break f; run; finish; continue");
    assert_eq!((run.status, &*run.stdout), (Some(0), &b"1 2 "[..]), "{}", run.stderr);
}

#[test]
fn the_program_reads_its_own_input_afresh_in_each_run() {
    let scratch = Scratch::with("a.zs", ", .");
    scratch.write("input", "xy");
    let run =
        finish(&mut scratch.command("debug --input input a.zs"), "\u{feff}run\r\n# again\r\nrun");
    assert_eq!((run.status, &*run.stdout), (Some(0), &b"xx"[..]), "{}", run.stderr);
    scratch.run("debug --input missing a.zs").expect(2, "cannot read missing");
}

#[test]
fn a_bad_command_is_refused_and_the_session_goes_on() {
    for (command, cause) in [
        ("jump", "no command `jump`"),
        ("break", "`break PLACE`"),
        ("break 0", "the first line is 1"),
        ("break 99", "no command from line 99"),
        ("break nowhere", "`nowhere` is not defined"),
        ("step 0", "a number above 0"),
        ("where", "has not started"),
        ("finish", "no call is under way"),
        ("print nothing", "no variable `nothing`"),
        ("x 0xffffffffffffffff", "is outside"),
        ("x 0 99999", "at most 4096"),
        ("delete 3", "no breakpoint or watchpoint 3"),
        ("list 99", "has no line 99"),
        (&"watch cell; ".repeat(9), "at most 8 watchpoints"),
    ] {
        let scratch = Scratch::with("a.zs", ZEROSTRAP);
        let commands = format!("{}\ndelete\nrun", command.replace("; ", "\n"));
        let run = finish(&mut scratch.command("debug a.zs"), commands);
        run.expect(2, cause);
        assert_eq!(run.stdout, b"A");
    }
}

#[test]
fn a_trace_shows_each_command_with_the_state_before_it() {
    let trace = |name: &str, text| {
        let run = Scratch::with(name, text).run(&format!("run --trace {name}"));
        let squeezed = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
        run.stderr.lines().map(squeezed).collect::<Vec<_>>()
    };
    let zerostrap =
        ["a.zs:2:1 72 <0>", "a.zs:2:4 put <1> 72", "a.zs:1:6 . <1> 72", "a.zs:1:8 ; <0>"];
    assert_eq!(trace("a.zs", "#put . ;\n72 put"), zerostrap);
    let basic = ["a.bas:1:4 a=2 a=0", "a.bas:2:4 if a print a a=2", "a.bas:2:9 print a a=2"];
    assert_eq!(trace("a.bas", "10 a=2\n20 if a print a"), basic);
    assert_eq!(
        trace("a.fth", "1 ( one ) 2e\nfdrop")[2],
        "a.fth:2:1 fdrop <1> 1 float stack <1> 2.0"
    );
}

#[test]
fn a_trace_changes_no_result() {
    for (name, text) in [("a.fth", FORTH), ("a.zs", ZEROSTRAP), ("a.bas", BASIC)] {
        let scratch = Scratch::with(name, text);
        let [plain, traced] =
            ["", "--trace"].map(|flag| scratch.run(&format!("run {flag} {name}")));
        assert_eq!((plain.status, plain.stdout), (traced.status, traced.stdout));
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_terminal_has_completion_repetition_input_and_ctrl_c() {
    let text = "variable counter\n: spin .\" spinning\" cr begin 1 counter +! again ;\n\
                pad 9 accept . spin";
    let scratch = Scratch::with("a.fth", text);
    let script = "trap : INT; bootlace debug a.fth; echo status $?";
    let tmux = Tmux::start(&scratch.path(""), (80, 60), script);
    let answers = |keys: &[&str], text: &str| {
        tmux.keys(keys);
        tmux.wait_until(text, |shown| {
            shown.contains(text) && shown.trim_end().ends_with("(debug)")
        });
    };
    answers(&[""], "has not started");
    answers(&["brea", "Tab", " 3", "Enter"], "Breakpoint 1 is at a.fth:3.");
    answers(&["run", "Enter"], "at a.fth:3:1");
    answers(&["n", "Enter"], "at a.fth:3:5");
    answers(&["Enter"], "at a.fth:3:7");
    tmux.keys(&["c", "Enter"]);
    tmux.wait_until("c", |shown| shown.trim_end().ends_with("(debug) c"));
    tmux.keys(&["abcd", "Enter"]);
    tmux.wait_for("4 spinning");
    answers(&["C-c"], "Interrupted\nin `spin`");
    answers(&["p cou", "Tab", "Enter"], "counter = ");
    tmux.keys(&["C-d"]);
    tmux.wait_for("status 0");
}
