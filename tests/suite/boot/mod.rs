//! The commands `m1pp`, `asm` and `boot`, and what the images do under QEMU and Bochs.

mod assembler;
mod basic;
mod bochs;
mod command;
mod firmware;
mod kinds;
mod rebuild;
mod stages;
mod zerostrap;

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Drive, Qemu, Scratch, finish, repository};

/// Writes `disk.img` with `boot`, and switches on a PC that has it.
#[track_caller]
fn boot(folder: &Scratch, args: &str, drive: Drive) -> Qemu {
    folder.run(&format!("boot {args} -o disk.img")).expect(0, "");
    Qemu::boot(&folder.path("disk.img"), drive)
}

/// The standard output of a command that succeeds, perhaps with warnings.
#[track_caller]
fn hosted(folder: &Scratch, args: &str, input: impl AsRef<[u8]>) -> Vec<u8> {
    let run = finish(&mut folder.command(args), input);
    run.expect(0, "");
    run.stdout
}

/// Asserts that two outputs are equal, and shows them as text if not.
#[track_caller]
fn assert_same(booted: &[u8], hosted: &[u8], what: &str) {
    assert_eq!(booted.escape_ascii().to_string(), hosted.escape_ascii().to_string(), "{what}");
}

/// The files with this extension in a folder of the repository, in order.
fn programs(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    assert!(!paths.is_empty(), "{folder} has no .{extension} file");
    paths.sort();
    paths
}

/// Asserts that a program prints over COM1 what it prints hosted, given the input in its `.in`.
fn prints_as_hosted(program: &Path, drive: Drive) {
    let name = program.file_name().unwrap().to_str().unwrap();
    let folder = Scratch::with(name, fs::read(program).unwrap());
    let input = fs::read(program.with_extension("in")).unwrap_or_default();
    let booted = boot(&folder, &format!("{name} --console serial"), drive).converse(&input);
    assert_same(&booted, &hosted(&folder, &format!("run {name}"), input), name);
}

fn has_stem(path: &Path, stems: &[&str]) -> bool {
    stems.iter().any(|stem| path.file_stem().unwrap() == *stem)
}
