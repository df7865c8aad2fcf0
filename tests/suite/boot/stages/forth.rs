//! The Forth stage against the hosted machine.

use std::fs;

use super::{compare_file, compare_text, is_plain, on_machine, switch_on};
use crate::boot::{has_stem, programs};
use crate::forth::gforth::installed;
use crate::support::{DRIVES, Drive, Scratch, bootlace, repository};

/// What the prompt sends over COM1 in answer to `input`.
fn prompt(input: impl AsRef<[u8]>, drive: Drive) -> String {
    let pc = switch_on(&mut bootlace(["boot", "--lang", "forth", "--console", "serial"]), drive);
    String::from_utf8(pc.converse(input)).unwrap()
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_programs_print_what_they_print_hosted() {
    let folder = "tests/programs/forth";
    let mut all = [programs(folder, "fth"), programs(folder, "fbc")].concat();
    // These need files, or more memory than a booted machine has.
    all.retain(|path| {
        is_plain(path)
            && !has_stem(
                path,
                &["harness", "includes", "learnt-bound-trap", "library_objects", "library_small"],
            )
    });
    for (program, drive) in all.iter().zip(DRIVES.into_iter().cycle()) {
        assert_eq!(compare_file(program, drive), None, "{program:?}");
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn every_opcode_does_what_it_does_hosted() {
    assert_eq!(compare_text("a.fth", include_str!("opcodes.fth"), b"one\r\ntwo\nrest"), None);
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn floats_are_what_they_are_hosted() {
    assert_eq!(compare_text("a.fth", include_str!("floats.fth"), b""), None);
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_tests_of_the_word_sets_pass() {
    let harness = fs::read_to_string(repository("frontends/forth/library/ttester.fs")).unwrap();
    for program in programs("tests/programs/forth/words", "fth") {
        let text = fs::read_to_string(&program).unwrap();
        let text = text.replace("require test/ttester.fs", &harness).replace("require ", "\\ ");
        let input = fs::read(program.with_extension("in")).unwrap_or_default();
        assert_eq!(compare_text("a.fth", text, &input), None, "{program:?}");
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn a_compiled_image_starts_at_main() {
    let folder = Scratch::with("a.fth", ".( loading) include b.fth : main 6 seven * . key emit ;");
    folder.write("b.fth", "7 constant seven");
    folder.run("compile a.fth -o a.fbc").success();
    assert_eq!(super::booted(&folder.path("a.fbc"), b"x", Drive::Floppy), b"42 x");
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn an_uncaught_error_prints_its_line_and_its_cause() {
    let errors = [
        ("1 .\n\n1 0 /\n2 .", "error at line 3: division by zero"),
        ("drop\n", "error at line 1: stack underflow"),
        (": r recurse 1 ;\nr", "error at line 2: return stack overflow"),
        (": f begin 1 again ; f", "error at line 1: stack overflow"),
        ("0 @", "error at line 1: invalid memory address"),
        (": a 1 abort\" no good\" ;\n\na", "error at line 3: no good"),
    ];
    for (source, error) in errors {
        assert_eq!(compare_text("a.fth", source, b"").as_deref(), Some(error));
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn a_trap_in_an_image_without_the_system_prints_its_cause() {
    let traps: [(&[u8], _); 7] = [
        (&[0x08, b'a', 0x81, 0x07], "unknown opcode"),
        (&[0x31], "stack underflow"),
        (&[0x02, 0x10, 0xFE], "stack overflow"),
        (&[0x17], "return stack underflow"),
        (&[0x0C, 0xFE], "return stack overflow"),
        (&[0x10, 0x80], "invalid memory address"),
        (&[0x02, 0x02, 0x24], "division by zero"),
    ];
    for (image, cause) in traps {
        assert_eq!(compare_text("a.fbc", image, b""), Some(format!("error: {cause}")));
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_prompt_survives_errors_and_has_no_files() {
    let session = [
        (": square", " compiled"),
        ("dup * ; 12 square .", "144  ok"),
        ("nothing", "error: undefined word: nothing"),
        ("1 0 /", "error: division by zero"),
        (": r recurse 1 ; r", "error: return stack overflow"),
        ("0 $7E10 !", "error: invalid memory address"),
        ("$3FFFFF8 @ . $3FFFFF9 @", "0 error: invalid memory address"),
        ("s\" a\" r/o open-file . .", "-21 0  ok"),
        ("s\" a\" ' included catch . 2drop 3 square .", "-21 9  ok"),
    ];
    let lines = |part: fn(&(&str, &str)) -> String| session.iter().map(part).collect::<String>();
    for drive in DRIVES {
        let said = prompt(lines(|(typed, _)| format!("{typed}\r\n")), drive);
        assert_eq!(said, lines(|(_, answer)| format!("{answer}\n")));
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64 and gforth"]
fn the_core_tests_pass_at_the_prompt() {
    let harness = repository("tests/programs/forth/include/tester.fth");
    let files = [harness, installed("test/coretest.fs")];
    let text = files.map(|path| fs::read(path).unwrap()).concat();
    let text = [&text[..], b"\nreport\n"].concat();
    let hosted = Scratch::with("a.fth", &text).run("run a.fth").success();
    let report = str::from_utf8(&hosted).unwrap().lines().last().unwrap();
    let passed = report.strip_suffix(" passed, 0 failed").and_then(|count| count.parse().ok());
    assert!(passed > Some(500), "{report}");

    let said = prompt(text, Drive::HardDisk);
    assert!(said.ends_with(&format!("\n{report}\n ok\n")) && !said.contains("error:"), "{said}");
}

#[test]
#[ignore = "needs qemu-system-i386 and qemu-system-x86_64"]
fn a_machine_that_will_not_do_gets_a_message() {
    let said = |qemu| on_machine(&["--lang", "forth"], qemu);
    assert_eq!(said("qemu-system-i386"), "Forth needs a 64-bit processor\n");
    assert_eq!(said("qemu-system-i386 -cpu 486"), "Forth needs a 64-bit processor\n");
    assert_eq!(said("qemu-system-x86_64 -m 88"), "not enough memory\n");
    assert_eq!(said("qemu-system-x86_64 -m 89"), "");
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_time_comes_from_the_battery_clock() {
    let folder = Scratch::with("a.fth", "time&date . . . . 2drop  utime 20 ms utime 2swap d- d.");
    let program = folder.path("a.fth");
    for (year, month, day) in [(2000, 1, 1), (2024, 2, 29), (2024, 3, 1), (2037, 12, 31)] {
        let qemu = format!("qemu-system-x86_64 -rtc base={year}-{month}-{day}T19:05:00");
        let said = on_machine(&[program.to_str().unwrap()], &qemu);
        let waited = said.strip_prefix(&format!("{year} {month} {day} 19 ")).expect(&said);
        assert!(waited.trim().parse::<u64>().unwrap() >= 20_000, "{said}");
    }
}

#[test]
fn what_the_stage_cannot_load_is_refused() {
    let folder = Scratch::with("b.fth", "");
    folder.write("large.fth", ": main ; 70000000 allot");
    folder.run("compile large.fth -o large.fbc").success();
    folder.write("unknown.fth", "1 .\n  nothing");
    folder.write("includes.fth", "\ninclude b.fth");
    folder.write("long.fth", "\\ a comment\n".repeat(50_000));
    let refusals = [
        ("unknown.fth", "unknown.fth:2:3"),
        ("includes.fth", "a booted PC has no files to include"),
        ("includes.fth", "includes.fth:2:"),
        ("long.fth", "the image has room for"),
        ("large.fbc", "bytes of memory, and a booted one has 66060288"),
    ];
    for (name, cause) in refusals {
        folder.run(&format!("boot {name} -o disk.img")).expect(2, cause);
        assert!(!folder.path("disk.img").exists());
    }
}
