//! The example editor, under scripted keys.

use crate::support::{ENGINES, Scratch, finish, repository};

const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";
const LEFT: &str = "\x1b[D";
const HOME: &str = "\x1b[H";
const END: &str = "\x1b[F";
const DELETE: &str = "\x1b[3~";
const PAGE_UP: &str = "\x1b[5~";
const PAGE_DOWN: &str = "\x1b[6~";
const BACKSPACE: &str = "\x7f";

/// Types the keys and then Esc, and asserts the text, the first row and the status bar's start.
#[track_caller]
fn edits(keys: &[&str], text: &str, first_row: &str, status: &str) {
    let folder = Scratch::with("keys", keys.concat() + "\x1b");
    for engine in ENGINES {
        let args = format!("run --engine {engine} --pc text --keys keys --dump-screen screen");
        let run = finish(folder.command(&args).arg(repository("examples/zerostrap/editor.zs")), "");
        assert_eq!(String::from_utf8(run.success()).unwrap(), text, "on {engine}");
        let screen = String::from_utf8(folder.read("screen")).unwrap();
        let rows: Vec<_> = screen.lines().collect();
        assert_eq!(rows[0], first_row, "on {engine}:\n{screen}");
        assert!(rows[24].starts_with(&format!(" {status}  ")), "on {engine}:\n{screen}");
    }
}

#[test]
fn every_printable_character_can_be_typed() {
    let all: String = (' '..='~').collect();
    edits(&[&all], &all, &all[16..], "Line 1 of 1, column 96");
}

#[test]
fn text_is_inserted_and_deleted_at_the_cursor() {
    let keys = ["acxd", LEFT, BACKSPACE, LEFT, "b", HOME, DELETE, "A", END, "!"];
    edits(&keys, "Abcd!", "Abcd!", "Line 1 of 1, column 6");
}

#[test]
fn lines_split_and_join() {
    edits(&["onetwo", &LEFT.repeat(3), "\n"], "one\ntwo", "one", "Line 2 of 2, column 1");
    let keys = ["a\nb\nc", HOME, BACKSPACE, UP, END, DELETE];
    edits(&keys, "abc", "abc", "Line 1 of 1, column 2");
}

#[test]
fn the_cursor_keeps_its_column_past_a_short_line() {
    edits(&["long\n\nabc", UP, UP, "-"], "lon-g\n\nabc", "lon-g", "Line 1 of 3, column 5");
}

#[test]
fn the_ends_of_the_text_stop_the_cursor() {
    let keys = [BACKSPACE, DELETE, LEFT, UP, "a", RIGHT, DOWN, DELETE];
    edits(&keys, "a", "a", "Line 1 of 1, column 2");
}

#[test]
fn the_view_scrolls_to_hold_the_cursor() {
    let text: String = (1..=30).map(|line| format!("{line}\n")).collect();
    edits(&[&text], &text, "8", "Line 31 of 31, column 1");
    edits(&[&text, PAGE_UP, UP], &text, "6", "Line 6 of 31, column 1");
    edits(&[&text, PAGE_UP, PAGE_UP, PAGE_DOWN], &text, "2", "Line 25 of 31, column 1");
}
