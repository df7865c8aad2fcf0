//! The zerostrap sectors against the hosted machine.

use std::fs;

use super::{assert_same, boot, has_stem, hosted, prints_as_hosted, programs};
use crate::support::{DRIVES, Drive, Qemu, Scratch, repository};

const MAX_TEXT: usize = 32_759;

/// Shows `R` and then each scan code, and stops once Enter is released. It passes over the release
/// of the Esc that started it.
const KEY_CODES: &str = "1874 753664@w 753666 9000@w
#1
, 9004@w 2 9004@r 256@& 9004@r 385@-@* ? 1 1?
#2
9004@r 255@& 0 1792@-@- 9000@r@w 9000@r 0 2@-@- 9000@w
1 9004@r 412@- ?
";

/// Fills mode 13h with each pixel's address.
const PIXELS: &str =
    "655360 9000@w #1\n9000@r 9000@r@w 9000@r 0 1@-@- 9000@w 1 9000@r 719360@- ?\n";

fn example(name: &str) -> Scratch {
    Scratch::with(name, fs::read(repository("examples/zerostrap").join(name)).unwrap())
}

fn hosted_screen(folder: &Scratch, args: &str, keys: &str) -> Vec<u8> {
    folder.write("keys", keys);
    hosted(folder, &format!("run {args} --keys keys --dump-screen screen"), "");
    folder.read("screen")
}

fn final_pixels(mut pc: Qemu) -> Vec<u8> {
    pc.wait_until("the end", Qemu::has_stopped);
    pc.memory(0xA0000, 64_000)
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_editor_shows_the_same_screens() {
    let folder = example("editor.zs");
    let keys = "Hello, wordl\x08\x08ld!\nA <second> line\x1b[A\x1b[H\x1b[3~J\x1b[B\x1b[F~";
    let [blank, edited] = ["", keys].map(|keys| {
        String::from_utf8(hosted_screen(&folder, "--pc text editor.zs", keys)).unwrap()
    });
    assert!(edited.starts_with("Jello, world!\nA <second> line~\n"), "{edited}");
    for drive in DRIVES {
        let mut pc = boot(&folder, "editor.zs", drive);
        pc.wait_for_screen(&blank);
        pc.type_keys(keys);
        pc.wait_for_screen(&edited);
        pc.type_keys("\x1b");
        pc.wait_until("the end", Qemu::has_stopped);
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn mode_13h_shows_the_same_pixels() {
    // Every step of the whole picture would take minutes.
    let text = String::from_utf8(example("mandelbrot.zs").read("mandelbrot.zs")).unwrap();
    let coarse = text.replace("steps 256 <", "steps 8 <").replace("y 1 + y!", "y 20 + y!");
    let folder = Scratch::with("a.zs", coarse);
    let expected = hosted_screen(&folder, "--pc 13h a.zs", "");
    assert!(expected.iter().any(|&pixel| pixel > 32));
    for drive in DRIVES {
        assert!(final_pixels(boot(&folder, "a.zs --video 13h", drive)) == expected, "{drive:?}");
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_typed_program_reads_the_same_scan_codes() {
    let keys = "a\x1b[AZ\n";
    let folder = Scratch::with("a.zs", KEY_CODES);
    let expected = String::from_utf8(hosted_screen(&folder, "--pc text a.zs", keys)).unwrap();
    for drive in DRIVES {
        let mut pc = boot(&folder, "--lang zerostrap", drive);
        pc.type_keys(format!("\x08\x08typo\x08\x08\x08\x08{KEY_CODES}"));
        pc.wait_for_screen(KEY_CODES);
        pc.type_keys("\x1b");
        pc.wait_until("the start", |pc| pc.screen().trim_end() == "R");
        pc.type_keys(keys);
        pc.wait_until("the end", Qemu::has_stopped);
        assert_eq!(pc.screen(), expected, "{drive:?}");
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn every_other_kind_of_sector_draws_the_same_pixels() {
    let folder = Scratch::with("a.zs", PIXELS);
    let expected = hosted_screen(&folder, "--pc 13h a.zs", "");
    for drive in DRIVES {
        let mut typed = boot(&folder, "--lang zerostrap --video 13h", drive);
        typed.type_keys(format!("{PIXELS}\x1b"));
        let mut sent = boot(&folder, "--lang zerostrap --video 13h --console serial", drive);
        sent.send(PIXELS);
        let loaded = boot(&folder, "a.zs --video 13h --console serial", drive);
        for (kind, pc) in [("typed", typed), ("sent", sent), ("loaded", loaded)] {
            assert!(final_pixels(pc) == expected, "{kind}, {drive:?}");
        }
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_language_tests_print_the_same_over_com1() {
    // These need 4 GiB, fail on purpose, never halt, and are refused.
    let others = ["memory_of_4_gib", "tables_are_fixed", "at_standstill", "at_end_mark"];
    let folders = ["tests/programs/zerostrap", "tests/programs/zerostrap/ends"];
    let mut all = folders.map(|folder| programs(folder, "zs")).concat();
    all.push(repository("examples/zerostrap/hello.zs"));
    all.retain(|program| !has_stem(program, &others));
    for (program, drive) in all.iter().zip(DRIVES.into_iter().cycle()) {
        prints_as_hosted(program, drive);
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_program_sent_over_com1_reads_what_follows_it() {
    let text = fs::read(repository("tests/programs/zerostrap/echo.zs")).unwrap();
    let input: Vec<u8> = (0..=255).filter(|&byte| byte != 4).collect();
    let folder = Scratch::with("a.zs", &text);
    for drive in DRIVES {
        let pc = boot(&folder, "--lang zerostrap --console serial", drive);
        let booted = pc.converse([&text[..], b"\x1b", &input].concat());
        assert_same(&booted, &hosted(&folder, "run a.zs", &input), "echo.zs");
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_largest_program_is_loaded_whole() {
    // Every sector holds macros that print a checksum's worth, and the very last byte is run.
    let mut text = String::new();
    let mut calls = String::new();
    for n in (0..1200).map(|n| n * 7919 % 1200) {
        text += &format!("#m{n} {} . ;\n", 33 + n % 90);
        calls += &format!("m{n} ");
    }
    let last = "1857 753664@w";
    let fill =
        |text: String| format!("{text}{}{last}", " ".repeat(MAX_TEXT - text.len() - last.len()));
    let folder = Scratch::with("serial.zs", fill(text.clone() + &calls));
    folder.write("screen.zs", fill(text));
    let expected = hosted(&folder, "run serial.zs", "");
    assert_eq!(expected.len(), 1200);
    for drive in DRIVES {
        let booted = boot(&folder, "serial.zs --console serial", drive).converse("");
        assert_same(&booted, &expected, "serial.zs");
        let mut pc = boot(&folder, "screen.zs", drive);
        pc.wait_until("the end", Qemu::has_stopped);
        assert_eq!(pc.screen().trim_end(), "A");
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn an_error_stops_the_machine_and_does_not_reset_it() {
    for error in ["1 0@/", "nothing", "404 1?", "終"] {
        let folder = Scratch::with("a.zs", format!("1857 753664@w {error} 1858 753664@w"));
        for console in ["screen", "serial"] {
            let mut pc = boot(&folder, &format!("a.zs --console {console}"), Drive::HardDisk);
            pc.wait_until("the end", Qemu::has_stopped);
            assert_eq!(pc.screen().trim_end(), "A", "{error}");
        }
    }
}
