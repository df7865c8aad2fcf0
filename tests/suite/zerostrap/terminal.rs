//! The PC in a real terminal.

use crate::support::{Scratch, Tmux, repository};

/// Runs `bootlace run`, then prints its status and whether the terminal's modes are as before.
fn start(folder: &Scratch, size: (u32, u32), args: &str) -> Tmux {
    let script = format!(
        "echo before; modes=$(stty -g); sh -c 'echo $$ >pid; exec bootlace run {args}'; \
         status=$?; test \"$(stty -g)\" = \"$modes\"; echo \"status $status, changed $?.\""
    );
    Tmux::start(&folder.path(""), size, &script)
}

fn editor() -> Scratch {
    Scratch::with("editor.zs", std::fs::read(repository("examples/zerostrap/editor.zs")).unwrap())
}

#[track_caller]
fn ends_with_the_terminal_restored(tmux: &Tmux, status: i32) -> String {
    let screen = tmux.wait_for(", changed ");
    assert!(screen.contains(&format!("status {status}, changed 0.")), "{screen}");
    let modes = tmux.command(&["display", "-p", "#{alternate_on} #{cursor_flag} #{wrap_flag}"]);
    assert_eq!(modes, "0 1 1\n");
    screen
}

#[test]
#[ignore = "needs tmux"]
fn the_editor_is_drawn_live_and_ctrl_c_leaves() {
    let folder = editor();
    let tmux = start(&folder, (80, 25), "--pc text editor.zs");
    tmux.wait_for("Line 1 of 1, column 1");
    tmux.keys(&["Hello!", "Enter", "wxrld", "Left", "Left", "Left", "BSpace", "o", "Up", "End"]);
    assert!(tmux.wait_for("Line 1 of 2, column 7").starts_with("Hello!\nworld\n"));
    tmux.keys(&["C-c"]);
    assert!(ends_with_the_terminal_restored(&tmux, 0).starts_with("before\nstatus"));
}

#[test]
#[ignore = "needs tmux"]
fn a_short_terminal_keeps_the_last_row_and_output_follows_the_screen() {
    let folder = editor();
    let tmux = start(&folder, (80, 24), "--pc text editor.zs");
    tmux.wait_for("Line 1 of 1, column 1");
    tmux.keys(&["saved", "Enter", "Escape"]);
    let screen = ends_with_the_terminal_restored(&tmux, 0);
    assert!(screen.contains("ends\nsaved\nwarning: a terminal of 80 by 24 hides"), "{screen}");
}

#[test]
#[ignore = "needs tmux"]
fn a_busy_program_is_drawn_and_can_be_left() {
    let folder = Scratch::with("a.zs", "#1\n673720360 655360@w 0@r 1@- 0@w 1 1?");
    let tmux = start(&folder, (320, 100), "--pc 13h a.zs");
    tmux.wait_for(&"▀".repeat(320));
    let coloured = tmux.command(&["capture-pane", "-p", "-e"]);
    assert!(["38;5;196m", "38;2;255;0;0m"].iter().any(|red| coloured.contains(red)), "{coloured}");
    tmux.keys(&["C-c"]);
    ends_with_the_terminal_restored(&tmux, 0);
}

#[test]
#[ignore = "needs tmux"]
fn a_trap_and_a_time_limit_give_the_terminal_back() {
    let folder = editor();
    folder.write("a.zs", "1857 753664@w oops");
    let screen = ends_with_the_terminal_restored(&start(&folder, (80, 25), "--pc text a.zs"), 1);
    assert!(screen.starts_with("before\nA\nerror: unknown macro `oops`"), "{screen}");
    let waiting = start(&folder, (80, 25), "--pc text --timeout 0.5 editor.zs");
    assert!(ends_with_the_terminal_restored(&waiting, 3).contains("time limit"));
}

#[test]
#[ignore = "needs tmux"]
fn a_signal_gives_the_terminal_back_and_saves_the_screen() {
    let folder = editor();
    let tmux = start(&folder, (80, 25), "--pc text --dump-screen dump editor.zs");
    tmux.wait_for("Line 1 of 1");
    let pid = String::from_utf8(folder.read("pid")).unwrap();
    tmux.command(&["run-shell", &format!("kill {}", pid.trim())]);
    ends_with_the_terminal_restored(&tmux, 128 + 15);
    assert!(String::from_utf8(folder.read("dump")).unwrap().contains("Line 1 of 1"));
}

#[test]
#[ignore = "needs tmux"]
fn a_program_that_waits_for_a_key_is_put_to_sleep() {
    let folder = Scratch::with("a.zs", "#1\n1 , 256@& 256@- ?");
    let tmux = start(&folder, (80, 25), "--pc text --timeout 1 --fuel 100000 a.zs");
    // Awake, it would use this fuel within milliseconds. Asleep, it polls 5,000 times a second.
    assert!(ends_with_the_terminal_restored(&tmux, 3).contains("time limit"));
}

#[test]
#[ignore = "needs tmux"]
fn an_endless_animation_without_the_pc_says_what_it_needs() {
    let folder = Scratch::with("a.zs", "#1\n655360@r 1@- 655360@w 1 1?");
    start(&folder, (80, 25), "a.zs").wait_for("run it with --pc 13h");
}
