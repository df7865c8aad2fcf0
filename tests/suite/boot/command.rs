//! What `bootlace boot` writes, says and refuses.

use std::process::Command;

use crate::support::{Scratch, finish};

/// Asserts that `boot` refuses a file with this cause, and writes nothing.
#[track_caller]
fn refuses(name: &str, text: impl AsRef<[u8]>, cause: &str) {
    let folder = Scratch::with(name, text);
    folder.run(&format!("boot {name} --listing listing -o disk.img")).expect(2, cause);
    assert!(!folder.path("disk.img").exists() && !folder.path("listing").exists());
}

fn image(name: &str, text: impl AsRef<[u8]>) -> Vec<u8> {
    let run = Scratch::with(name, text).run(&format!("boot {name} --console serial -o -"));
    run.expect(0, "boot sector: ");
    run.stdout
}

#[test]
fn the_sectors_keep_to_their_sizes_and_report_them() {
    let folder = Scratch::with("a.zs", "");
    let limits = [
        ("a.zs", 320),
        ("a.zs --video 13h", 320),
        ("--lang zerostrap", 340),
        ("--lang basic", 510),
        ("--lang basic --console serial", 510),
    ];
    for (args, limit) in limits {
        let report = folder.run(&format!("boot {args} -o disk.img")).success();
        let disk = folder.read("disk.img");
        assert_eq!((disk.len(), &disk[510..512]), (1_474_560, &[0x55, 0xAA][..]));
        let size = disk[..510].iter().rposition(|&byte| byte != 0).unwrap() + 1;
        assert!(size <= limit, "{args}: {size} bytes");
        assert!(report.starts_with(format!("boot sector: {size} bytes, SHA-256 ").as_bytes()));
    }
}

#[test]
#[ignore = "needs sha256sum"]
fn the_hash_is_that_of_the_first_sector() {
    let folder = Scratch::new();
    let report = String::from_utf8(folder.run("boot --lang basic -o disk.img").success()).unwrap();
    let sum = finish(&mut Command::new("sha256sum"), &folder.read("disk.img")[..512]).success();
    assert!(report.contains(str::from_utf8(&sum[..64]).unwrap()), "{report}");
}

#[test]
fn the_qemu_command_survives_any_name() {
    let folder = Scratch::new();
    let report = finish(folder.command("boot --lang basic -o").arg("it's a:b,c.img"), "").success();
    let command = r"qemu-system-i386 -nic none -drive 'format=raw,file=./it'\''s a:b,,c.img'";
    assert!(report.ends_with(format!("try it: {command}\n").as_bytes()));
}

#[test]
fn the_listing_accounts_for_every_byte() {
    let folder = Scratch::with("a.zs", "");
    for args in ["a.zs", "--lang zerostrap --console serial", "--lang basic"] {
        folder.run(&format!("boot {args} --listing listing -o disk.img")).success();
        let listing = String::from_utf8(folder.read("listing")).unwrap();
        let rows = listing.lines().filter(|line| line.starts_with("  "));
        let mut bytes: Vec<u8> = (rows.flat_map(|row| row[8..32].split_whitespace()))
            .map(|byte| u8::from_str_radix(byte, 16).unwrap())
            .collect();
        bytes.resize(510, 0);
        assert_eq!(bytes, folder.read("disk.img")[..510]);
        assert!(!listing.contains("(bad)"), "{listing}");
    }
    let run = folder.run("boot a.zs --listing - -o disk.img");
    let words: Vec<_> = str::from_utf8(&run.stdout).unwrap().split_whitespace().collect();
    for row in ["7C0A B8 02 00 mov ax,2 # open the A20 gate", "32-bit code", "FF E2 jmp edx"] {
        assert!(words.join(" ").contains(row), "{row}");
    }
}

#[test]
fn basic_uses_only_the_instructions_of_the_8086() {
    let folder = Scratch::with("a.bas", "");
    for args in ["a.bas", "--lang basic", "--lang basic --usb"] {
        for console in ["screen", "serial"] {
            let run = folder.run(&format!("boot {args} --console {console} --listing - -o disk"));
            let rows = str::from_utf8(&run.stdout).unwrap().lines();
            let code: Vec<_> =
                rows.filter(|row| row.starts_with("  ") && !row.contains("data |")).collect();
            assert!(code.len() > 200);
            for row in code {
                // Every later instruction starts with one of the bytes that the 8086 left unused.
                let opcode = u8::from_str_radix(&row[8..10], 16).unwrap();
                assert!(!matches!(opcode, 0x0F | 0x60..=0x6F | 0xC0 | 0xC1 | 0xC8 | 0xC9), "{row}");
            }
        }
    }
}

#[test]
fn saved_forms_give_the_same_image() {
    for (name, text) in [("a.zs", "\n# café\n65 .\n"), ("a.bas", "\n10 rem café\n20 print 1\n")] {
        let clean = image(name, text);
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let forms = [
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("#!/usr/bin/env bootlace{text}").into(),
            utf16,
        ];
        for form in forms {
            assert!(image(&name.to_uppercase(), &form) == clean, "{}", form.escape_ascii());
        }
    }
    assert!(image("a.bas", b"10 REM caf\xE9\n20 PRINT\t1") == image("a.bas", "20 print 1\n"));
}

#[test]
fn zerostrap_that_the_sector_cannot_run_is_refused() {
    refuses("a.zs", " ".repeat(32_760), "has 32760 bytes, and the image has room for 32759");
    refuses("a.zs", "\n65 .", "has no `.`\n --> a.zs:2:4");
    refuses("a.zs", "#go ;\ngo終", "put a blank before it");
    refuses("a.zs", "#4294967247\n#a ;", "cannot tell `a` from `4294967247`");
    let symbols = || ('$'..='~').filter(|symbol| !symbol.is_ascii_digit());
    // Each `#` starts a name that runs to the end of its word.
    let names = symbols().flat_map(|a| symbols().map(move |b| format!("##{a}{b}\n")));
    refuses("a.zs", names.take(4200).collect::<String>(), "room for 8191 different words");
}

#[test]
fn a_dot_that_is_not_reached_or_not_the_only_output_is_let_through() {
    Scratch::with("a.zs", "#say . ;\n1 9000@w").run("boot a.zs -o disk.img").success();
    let run = Scratch::with("a.zs", "#. 753664@w ;\n65 . 66 .;").run("boot a.zs -o disk.img");
    run.expect(0, "the program will end here\n --> a.zs:2:9");
}

#[test]
fn basic_that_the_sector_cannot_run_is_refused() {
    refuses("a.bas", "10 ifaGOSUB10", "line 10: the boot sector has no `gosub`\n --> a.bas:1:7");
    for word in ["return", "dim a(1)", "cls"] {
        refuses("a.bas", format!("5 print\n20 {word}"), "line 20: the boot sector has no `");
    }
    refuses("a.bas", "30 print 1+a(2)", "line 30: the boot sector has no arrays");
    refuses("a.bas", format!("40 print {}", "0".repeat(58)), "line 40: the statement has 64 bytes");
    refuses("a.bas", "50 print \"é\"", "line 50: the screen shows only printable ASCII");
    refuses("a.bas", "60 rem\n70 list", "line 60: the boot sector keeps this line in another form");
    refuses("a.bas", "80 print 1 2", "line 80: expected the end of the line");
}

#[test]
fn bad_usage_is_refused() {
    let folder = Scratch::with("a.zs", "1");
    folder.run("boot -o disk.img").expect(2, "--lang");
    folder.run("boot b.zs -o disk.img").expect(2, "cannot read b.zs");
    folder.run("boot --lang basic --video 13h -o disk.img").expect(2, "only zerostrap");
    folder.run("boot a.zs -o a.zs").expect(2, "also an input");
    folder.run("boot a.zs --listing a.zs -o disk.img").expect(2, "also an input");
    folder.run("boot a.zs --listing ./disk.img -o disk.img").expect(2, "different files");
    folder.run("boot a.zs --listing - -o -").expect(2, "different files");
    assert_eq!(folder.read("a.zs"), b"1");
    assert!(!folder.path("disk.img").exists());
}
