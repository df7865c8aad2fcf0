//! The sessions in the tour and in the manual print what they show.
//!
//! A block after `<!-- file: NAME -->` is saved under that name. In a `console` block, a line that
//! starts with `$` is a command for the shell, one that starts with `(debug)` is its input, and the
//! rest is its output, whose end `...` may stand for.

#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{Drive, Qemu, Scratch, finish, repository};

/// Runs the sessions of a page in one folder, and gives that and the page.
fn follow(page: &str) -> (Scratch, String) {
    let (page, scratch) = (fs::read_to_string(repository(page)).unwrap(), Scratch::new());
    let parts: Vec<_> = page.split("```").collect();
    let mut commands = 0;
    for [prose, block] in parts.as_chunks().0 {
        let (kind, text) = block.split_once('\n').unwrap();
        let name = prose.strip_suffix(" -->\n").and_then(|rest| rest.rsplit_once("<!-- file: "));
        if let Some((_, name)) = name {
            // A file that this process had open for writing could still be busy in a forked child.
            shell(&scratch, &format!("cat > {name}"), text);
        } else if kind == "console" {
            for session in format!("\n{text}").split("\n$ ").skip(1) {
                check(&scratch, session);
                commands += 1;
            }
        }
    }
    assert!(commands > 0);
    (scratch, page)
}

fn shell(scratch: &Scratch, command: &str, input: &str) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_bootlace")).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("PATH='{programs}':$PATH; exec 2>&1; {command}")]);
    shell.current_dir(scratch.path("")).env("BOOTLACE_CACHE", "off");
    String::from_utf8(finish(&mut shell, input).stdout).unwrap()
}

fn check(scratch: &Scratch, session: &str) {
    let mut lines = session.lines();
    let command = lines.next().unwrap();
    let (typed, shown): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("(debug) "));
    let output = shell(scratch, command, &typed.join("\n").replace("(debug) ", ""));
    let output = output.lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    match shown.join("\n").strip_suffix("...") {
        Some(start) => assert!(output.starts_with(start) && !output.contains("error"), "{output}"),
        None => assert_eq!(output, shown.join("\n"), "{command}"),
    }
}

#[test]
fn the_sessions_print_what_the_pages_show() {
    for page in ["tour", "forth", "debugger", "executables"] {
        follow(&format!("docs/{page}.md"));
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_disk_of_the_tour_shows_what_it_promises() {
    let (scratch, page) = follow("docs/tour.md");
    let (_, rest) = page.split_once("```sh\n").unwrap();
    let words: Vec<_> = rest.split(' ').take_while(|&word| word != "-nic").collect();
    let promised = rest.split_once("shows\n`").unwrap().1.split('`').next().unwrap();
    let mut qemu = Command::new(words[0]);
    Qemu::boot_on(qemu.args(&words[1..]), &scratch.path("collatz.img"), Drive::HardDisk)
        .wait_for_screen(promised);
}
