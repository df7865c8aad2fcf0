//! The BASIC sector against the hosted language.

use super::{assert_same, boot, has_stem, hosted, prints_as_hosted, programs};
use crate::support::{DRIVES, Drive, Qemu, Scratch};

/// Every statement and command of the sector, with no error and no input.
const SESSION: &str = r#"10 a=3
  30   print a;" ";
20 print "][ello";
25 print "deleted"
40 a=a-1
50 if a goto 2*(10+5)
60 print
999 print 0-1;" ";(0-7)/2;" ";65535/2;" ";70000
25
list
run
print 1 + 2*3 - 8/2/2
z=-5
print z;" ";32768/65535;" ";2*-3
goto 61
goto 1000
new
list
run
print z
print "no closing quote
"#;

/// What the screen shows when `lines` are typed and print what they do hosted.
fn transcript(lines: &str) -> String {
    let (folder, mut screen, mut typed, mut shown) =
        (Scratch::new(), String::new(), String::new(), 0);
    for line in lines.split_inclusive('\n') {
        typed += line;
        let output = String::from_utf8(hosted(&folder, "repl basic", &typed)).unwrap();
        screen += &format!(">{line}{}", &output[shown..]);
        shown = output.len();
    }
    last_rows(&(screen + ">"))
}

fn last_rows(text: &str) -> String {
    let rows: Vec<_> = text.lines().map(str::trim_end).collect();
    rows[rows.len().saturating_sub(25)..].join("\n")
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_typed_session_shows_what_it_prints_hosted() {
    let listed = &SESSION[..SESSION.find("print 1 +").unwrap()];
    let screens = [listed, SESSION].map(transcript);
    for drive in DRIVES {
        let mut pc = boot(&Scratch::new(), "--lang basic", drive);
        pc.type_keys(listed);
        pc.wait_for_screen(&screens[0]);
        pc.type_keys(&SESSION[listed.len()..]);
        pc.wait_for_screen(&screens[1]);
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_session_over_com1_prints_the_same() {
    let session = format!("{SESSION}input a\n 6*7\r\n10 input b\n20 print a+b\nrun\na/2\nprint b");
    let folder = Scratch::new();
    for drive in DRIVES {
        // As in a terminal, the first 0x04 ends the unfinished line and the second the input.
        let booted = boot(&folder, "--lang basic --console serial", drive)
            .converse(format!("{session}\x04"));
        assert_same(&booted, &hosted(&folder, "repl basic", &session), "the session");
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn an_error_returns_to_the_prompt_with_the_program_intact() {
    let mut pc = boot(&Scratch::new(), "--lang basic", Drive::HardDisk);
    pc.type_keys("10 print 7/a\n");
    let too_long = format!("20 print \"{}", "x".repeat(54));
    for line in ["run", "next", "print (1", "1000 print 1", "65535 print 1"] {
        pc.type_keys(format!("{line}\n"));
        pc.wait_for_screen(&format!(">{line}\nerror\n>"));
    }
    pc.type_keys(&too_long);
    pc.wait_for_screen(&format!(">{too_long}error\n>"));
    pc.type_keys("\x08\x08\x08a=9\x082\nlist\nrun\n");
    pc.wait_for_screen(">list\n10 print 7/a\n>run\n3\n>");
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_file_runs_on_the_screen_and_leaves_the_prompt() {
    let folder =
        Scratch::with("a.bas", "10 REM Squares, é\n20 Input N\n30 PRINT \"Is \";N*N\n40 END\n");
    assert_eq!(hosted(&folder, "run a.bas", "10+2\n"), b"?Is 144\n");
    for drive in DRIVES {
        let mut pc = boot(&folder, "a.bas", drive);
        pc.wait_for_screen("?");
        pc.type_keys("10+2\nprint n\n");
        pc.wait_until("the prompt", |pc| {
            pc.screen().trim_end() == "?10+2\nIs 144\n>print n\n12\n>"
        });
        pc.type_keys("system\n");
        pc.wait_until("the end", Qemu::has_stopped);
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_language_tests_print_the_same_over_com1() {
    let refused = ["arrays", "deep_gosub", "gosub", "input", "print", "rnd", "wrapping_index"];
    for (program, drive) in
        programs("tests/programs/basic", "bas").iter().zip(DRIVES.iter().cycle())
    {
        if has_stem(program, &refused) {
            let run = Scratch::new().run(&format!("boot {} -o disk.img", program.display()));
            run.expect(2, "the boot sector has no");
        } else {
            prints_as_hosted(program, *drive);
        }
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_largest_program_is_loaded_whole() {
    let text: String = (1..=999).map(|n| format!("{n} print \"é{n:-<49}\";{n:03}\n")).collect();
    assert_eq!(text.lines().last().unwrap().len(), "999 ".len() + 63);
    let folder = Scratch::with("a.bas", text);
    for drive in DRIVES {
        prints_as_hosted(&folder.path("a.bas"), drive);
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_loader_reports_a_disk_that_is_cut_short() {
    let folder = Scratch::with("a.bas", "10 print 1");
    folder.run("boot a.bas -o disk.img").success();
    folder.write("short.img", &folder.read("disk.img")[..8192]);
    Qemu::boot(&folder.path("short.img"), Drive::HardDisk).wait_for_screen("cannot read the disk");
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn random_arithmetic_gives_the_same_values() {
    fn expression(random: &mut fastrand::Rng, depth: u32) -> String {
        let edges = ["0", "1", "2", "255", "32767", "32768", "65535", "a", "b", "c", ""];
        match depth {
            0 if random.bool() => random.choice(edges).unwrap().into(),
            0 => random.u16(..).to_string(),
            _ => {
                let [left, right] = [(); 2].map(|()| expression(random, depth - 1));
                match random.u8(..5) {
                    // No odd number is 0.
                    0 => format!("{left}/(({right})*2+1)"),
                    1 => format!("({left}-{right})"),
                    other => format!("{left}{}{right}", ["+", "-", "*"][usize::from(other - 2)]),
                }
            }
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    let lines = (1..=999).map(|n| {
        let start = ["print ", "a=", "print ", "b=", "print ", "c="][n % 6];
        format!("{n} {start}{}\n", expression(&mut random, 2))
    });
    let folder = Scratch::with("a.bas", lines.collect::<String>());
    prints_as_hosted(&folder.path("a.bas"), Drive::HardDisk);
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn rnd_varies_from_0_to_255() {
    let folder = Scratch::with("a.bas", "10 print rnd\n20 n=n+1\n30 if n-200 goto 10\n");
    let output = boot(&folder, "a.bas --console serial", Drive::HardDisk).converse("");
    let mut values: Vec<u8> =
        str::from_utf8(&output).unwrap().lines().map(|n| n.parse().unwrap()).collect();
    assert_eq!(values.len(), 200);
    values.sort_unstable();
    values.dedup();
    assert!(values.len() > 20, "{values:?}");
}
