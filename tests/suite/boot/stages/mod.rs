//! The second stages: comun and Forth on a bare PC.

mod comun;
mod forth;
mod screen;

use std::path::Path;
use std::process::Command;

use crate::support::{Drive, Finished, Qemu, Scratch, bootlace, finish};

/// Writes an image with `boot`, and gives the words of the QEMU command that it suggests, up to
/// the network's option.
#[track_caller]
fn write_image(folder: &Scratch, command: &mut Command) -> Vec<String> {
    let run = finish(command.arg("-o").arg(folder.path("disk.img")), "");
    run.expect(0, "");
    let summary = String::from_utf8(run.stdout).unwrap();
    let words = summary.split(' ').skip_while(|word| !word.starts_with("qemu-system-"));
    words.take_while(|&word| word != "-nic").map(Into::into).collect()
}

/// Runs a `boot` command, and switches on the PC that it suggests.
#[track_caller]
fn switch_on(command: &mut Command, drive: Drive) -> Qemu {
    let folder = Scratch::new();
    let words = write_image(&folder, command);
    Qemu::boot_on(Command::new(&words[0]).args(&words[1..]), &folder.path("disk.img"), drive)
}

/// What a program sends over COM1.
#[track_caller]
fn booted(program: &Path, input: &[u8], drive: Drive) -> Vec<u8> {
    assert!(!input.contains(&4), "byte 4 would end the input");
    switch_on(bootlace(["boot", "--console", "serial"]).arg(program), drive).converse(input)
}

fn hosted(program: &Path, input: &[u8]) -> Finished {
    finish(bootlace(["run", "--engine", "interp"]).arg(program), input)
}

/// Asserts that a program prints on a bare PC what it prints hosted. If it fails hosted, a line
/// about the error must follow, which is the result.
#[track_caller]
fn compare(program: &Path, input: &[u8], drive: Drive) -> Option<String> {
    let (booted, hosted) = (booted(program, input, drive), hosted(program, input));
    let (output, rest) = booted.split_at(hosted.stdout.len().min(booted.len()));
    super::assert_same(output, &hosted.stdout, &program.display().to_string());
    let rest = String::from_utf8_lossy(rest);
    match (hosted.status, rest.strip_prefix("\nerror").and_then(|rest| rest.strip_suffix('\n'))) {
        (Some(0), _) if rest.is_empty() => None,
        (Some(1), Some(error)) => Some(format!("error{error}")),
        _ => panic!("{program:?} goes on with {rest:?}, and hosted with {:?}", hosted.stderr),
    }
}

/// [`compare`] for a file that has this name and content.
#[track_caller]
fn compare_text(name: &str, content: impl AsRef<[u8]>, input: &[u8]) -> Option<String> {
    compare(&Scratch::with(name, content).path(name), input, Drive::HardDisk)
}

/// [`compare`] for a program under `tests/programs`, with the input in its `.in`.
#[track_caller]
fn compare_file(program: &Path, drive: Drive) -> Option<String> {
    compare(program, &std::fs::read(program.with_extension("in")).unwrap_or_default(), drive)
}

/// Whether a program under `tests/programs` runs with no options and no arguments.
fn is_plain(program: &Path) -> bool {
    !program.with_extension("args").exists()
}

/// What an image sends over COM1 on a PC of the test's choosing.
fn on_machine(args: &[&str], qemu: &str) -> String {
    let folder = Scratch::new();
    write_image(&folder, bootlace(["boot", "--console", "serial"]).args(args));
    let words: Vec<_> = qemu.split(' ').collect();
    let mut qemu = Command::new(words[0]);
    let pc = Qemu::boot_on(qemu.args(&words[1..]), &folder.path("disk.img"), Drive::HardDisk);
    String::from_utf8(pc.converse("")).unwrap()
}
