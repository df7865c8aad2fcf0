//! `bootlace m1pp` and `bootlace asm`. The languages themselves are tested in `bootgen`.

mod differential;
mod mescc;

use std::os::unix::fs::PermissionsExt;

use super::rebuild::mescc_tools;
use crate::support::{Scratch, finish};

const MACROS: &str = "# Doubles, café\n%macro TWICE(x)\nx x\n%endm\n%TWICE(!(7))\n";

fn permissions(folder: &Scratch, name: &str) -> u32 {
    folder.path(name).metadata().unwrap().permissions().mode() & 0o777
}

#[test]
fn m1pp_writes_a_file_or_standard_output() {
    let folder = Scratch::with("a.M1pp", MACROS);
    assert_eq!(folder.run("m1pp a.M1pp a.M1").success(), b"");
    assert_eq!(folder.read("a.M1"), b"'07' '07'\n");
    assert_eq!(finish(&mut folder.command("m1pp - -"), MACROS).success(), b"'07' '07'\n");
}

#[test]
fn m1pp_fails_with_the_reason_the_place_and_the_chain() {
    let folder = Scratch::with("a.M1pp", "%macro A()\n  !((/ 1 0))\n%endm\n%A\n");
    folder.write("a.M1", "kept");
    let run = folder.run("m1pp a.M1pp a.M1");
    assert_eq!(run.stderr.lines().next(), Some("m1macro: bad expression"));
    run.expect(1, "a.M1pp:2:6");
    run.expect(1, "in %A, called at a.M1pp:4:1");
    assert_eq!(folder.read("a.M1"), b"kept");
}

#[test]
fn asm_starts_each_file_at_its_own_stage() {
    let folder = Scratch::with("a.HEX2", ":start 90 &end\n");
    folder.write("b.m1", "DEFINE mov_eax,ebx 89D8\nmov_eax,ebx\n");
    folder.write("c.M1pp", format!("{MACROS}:end !start"));
    let run = folder.run("asm a.HEX2 b.m1 c.M1pp --base-address 0x1000 -o -");
    assert_eq!(run.success(), [0x90, 9, 0x10, 0, 0, 0x89, 0xD8, 7, 7, 0xF6]);
}

#[test]
fn asm_reads_hex0_hex1_standard_input_and_files_with_other_names() {
    let folder = Scratch::with("a.hex0", "7F 45 # :not a label\n");
    folder.write("b.hex1", ":a !a");
    folder.write("c.s", "!3");
    let run = |args, input| finish(&mut folder.command(args), input).success();
    assert_eq!(run("asm a.hex0 b.hex1 - -o -", "!2"), [0x7F, 0x45, 0xFF, 2]);
    assert_eq!(run("asm - --lang hex2 -o -", "90"), [0x90]);
    assert_eq!(run("asm a.hex0 c.s --lang m1 -o -", ""), [0x7F, 0x45, 3]);
}

#[test]
fn asm_has_the_byte_order_of_the_architecture_unless_it_is_told() {
    let folder = Scratch::with("a.M1", "@0x102");
    for (flags, bytes) in [
        ("", [2, 1]),
        ("--big-endian", [1, 2]),
        ("--architecture knight-posix", [1, 2]),
        ("--architecture knight --big-endian --little-endian", [2, 1]),
    ] {
        assert_eq!(folder.run(&format!("asm a.M1 {flags} -o -")).success(), bytes, "{flags}");
    }
}

#[test]
fn the_name_of_the_output_says_where_asm_stops() {
    let folder = Scratch::with("a.hex2", ":start 90 # no newline");
    folder.write("b.M1pp", format!("{MACROS}!start &elsewhere"));
    folder.run("asm b.M1pp -o out.M1").success();
    assert_eq!(folder.read("out.M1"), b"'07' '07'\n!start &elsewhere\n");
    folder.run("asm a.hex2 b.M1pp -o out.hex2").success();
    assert_eq!(folder.read("out.hex2"), b":start 90 # no newline\n07 07\n!start &elsewhere\n");
    folder.run("asm a.hex2 -o out.M1").expect(2, "a.hex2 is hex, and cannot be written as M1");

    folder.run("asm a.hex2 -o program").success();
    folder.run("asm a.hex2 --non-executable -o data").success();
    let runs = |name| permissions(&folder, name) & 0o100 != 0;
    assert_eq!(["program", "data", "out.hex2"].map(runs), [true, false, false]);
}

#[test]
fn asm_reports_errors_and_warnings_in_the_original_files() {
    let folder = Scratch::with("a.M1", ":twice\n  :twice\n");
    folder.write("b.M1pp", "\n%macro GO()\n  &nowhere\n%endm\n%GO\n");
    folder.run("asm a.M1 -o out").expect(0, "a.M1:2:3");
    let run = folder.run("asm b.M1pp -o out");
    run.expect(2, "unknown label `nowhere`");
    run.expect(2, "b.M1pp:3:3");
    folder.write("c.txt", "");
    folder.run("asm c.txt -o out").expect(2, "must end in .M1pp, .M1 or .hex2");
    folder.run("asm a.M1 --base-address 010 -o out").expect(2, "expected an address");
}

#[test]
fn no_command_replaces_its_input() {
    let folder = Scratch::with("a.M1pp", MACROS);
    folder.run("m1pp a.M1pp ./a.M1pp").expect(2, "also an input");
    folder.run("asm a.M1pp -o a.M1pp").expect(2, "also an input");
    assert_eq!(folder.read("a.M1pp"), MACROS.as_bytes());
}

#[test]
#[ignore = "needs mescc-tools"]
fn every_form_of_m1_and_hex2_gives_the_bytes_of_mescc_tools() {
    let text = "early # a comment\nDEFINE early 90\nDEFINE mov_eax,[ebx] 8B03 ; another\n\
        :a mov_eax,[ebx] \"text; # \n'more\" \"\" 'DE AD\nbeef' <3\n\
        !0 !-128 !255 !0x7f !010 !0b11 @-1 @65535 @0xABCD ~70000 %-2 %0x7FFFFFFF\n\
        !a @a ~a %a $a &a !b @b %b $b &b %b>a %a>b !b>a\n:b\n";
    let folder = Scratch::with("a.M1", text);
    let ours = folder.run("asm a.M1 --base-address 0x600 -o -").success();
    assert_eq!(ours, mescc_tools(&folder, &["a.M1"], "0x600"));
}
