//! `bootlace m1` and `bootlace hex2` in the place of mescc-tools.

use std::os::unix::fs::symlink;
use std::process::Command;

use super::permissions;
use crate::support::{Scratch, finish};

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_script_for_mescc_tools_builds_a_program_through_links() {
    const ELF: &str = "
        :base 7F454C46 020101 000000000000000000 0200 3E00 01000000 &start 00000000
        %segment>base 00000000 0000000000000000 00000000 4000 3800 0100 000000000000
        :segment 01000000 05000000 0000000000000000 &base 00000000 &base 00000000
        %end>base 00000000 %end>base 00000000 0100000000000000";
    const SCRIPT: &str = "
        ./M1 --version && ./hex2 -V
        ./M1 -f defs -f exit.s --LittleEndian -A amd64 -o hold
        ./hex2 --file elf --file hold --little-endian --architecture amd64 \
            --BaseAddress 0x00600000 --exec_enable --output program
        ./program";
    let folder = Scratch::with("elf", ELF);
    folder.write("defs", "DEFINE mov_eax, B8\nDEFINE mov_edi, BF\nDEFINE syscall 0F05");
    folder.write("exit.s", "<\n:start mov_edi, %42 mov_eax, %60 syscall :end");
    for name in ["M1", "hex2"] {
        symlink(env!("CARGO_BIN_EXE_bootlace"), folder.path(name)).unwrap();
    }
    let run = finish(Command::new("sh").args(["-ec", SCRIPT]).current_dir(folder.path("")), "");
    assert_eq!((run.status, run.stderr.as_str()), (Some(42), ""));
    assert_eq!(run.stdout, b"M1 1.7.0\nhex2 1.7.0\n");
    assert_eq!(permissions(&folder, "program"), 0o750);
}

#[test]
fn the_defaults_are_knight_big_endian_and_the_standard_streams() {
    let folder = Scratch::new();
    let text = finish(&mut folder.command("m1"), ":a 258 \"hi\" $a").success();
    assert_eq!(text, b":a 0102 68 69 00 00 $a\n");
    assert_eq!(
        finish(&mut folder.command("hex2 -B 010"), &text).success(),
        b"\x01\x02hi\0\0\0\x08"
    );
    let run = finish(&mut folder.command("hex2 -A x86 -B 1 -f -"), ":a $a");
    run.expect(0, "pass `--little-endian`");
    assert_eq!(run.stdout, [0, 1]);
}

#[test]
fn the_last_of_two_flags_wins() {
    let folder = Scratch::with("a", "@1");
    let args = "m1 -f a -A riscv64 -A x86 --big-endian --little-endian --little-endian -b -O";
    assert_eq!(folder.run(args).success(), b"001000\n");
}

#[test]
fn a_number_that_octal_changes_is_a_warning() {
    let run = Scratch::with("a", "@255\n@256").run("m1 -f a --octal");
    run.expect(0, "`@256` changes its value in octal");
    assert_eq!(run.stdout, b"000377\n000400\n");
}

#[test]
fn a_failure_has_status_1_and_keeps_the_output() {
    let folder = Scratch::with("a", "\n &nowhere nothing");
    folder.write("out", "kept");
    folder.run("m1 -f a -o out").expect(1, "a:2:11");
    folder.run("hex2 -f a -o out").expect(1, "a:2:11");
    folder.run("hex2 -f missing -o out").expect(1, "cannot read missing");
    folder.run("m1 -o out").expect(1, "there is no input");
    assert_eq!(folder.read("out"), b"kept");
}

#[test]
fn only_a_file_is_made_executable_and_only_if_that_is_wanted() {
    let folder = Scratch::with("a", "90");
    folder.run("hex2 -f a --non-executable -o data").success();
    assert_eq!(permissions(&folder, "data") & 0o111, 0);
    assert_eq!(folder.run("hex2 -f a -o /dev/stdout").success(), [0x90]);
}
