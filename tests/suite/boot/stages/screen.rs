//! The screen and the keyboard of the second stages.

use super::switch_on;
use crate::support::{DRIVES, Drive, Qemu, Scratch, bootlace};

fn comun(source: &str, drive: Drive) -> Qemu {
    switch_on(&mut Scratch::with("a.cmn", source).command("boot a.cmn"), drive)
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn a_line_can_be_edited_until_enter_and_control_d_ends_the_input() {
    let printable: String = (' '..='~').collect();
    let (first, second) = printable.split_at(48);
    for drive in DRIVES {
        let mut pc = comun("\">\" -> @@ <- <? !! ? !@ . -> . 0 \"end\" -->", drive);
        pc.wait_for_screen(">");
        pc.type_keys(format!("\x08\x08x\x08{first}\n{second}\n"));
        pc.press(&["caps_lock"]);
        pc.type_keys("aB1\tz\x08\x1b[A\n");
        pc.press(&["ctrl", "d"]);
        pc.wait_until("the end", Qemu::has_stopped);
        let shown = format!(">{first}\n{first}\n{second}\n{second}\nAb1\nAb1\nend");
        assert_eq!(pc.screen().trim_end(), shown);
    }
}

#[test]
#[ignore = "needs qemu-system-i386"]
fn the_screen_wraps_scrolls_and_shows_a_trap() {
    let source = "\"A\" @@ ->' 9 -> ->' 10 -> ++ $0 \"z\" > ? !@ . .\n\
                  85 @' \"x\" -> -- . 6 @' 8 -> -- . \"y\" -> 13 -> \"z\" -> 1 0 /";
    let mut pc = comun(source, Drive::HardDisk);
    pc.wait_for_screen(": division by zero");
    let screen = pc.screen();
    let rows: Vec<_> = screen.lines().collect();
    let letters: Vec<_> = ('f'..='z').map(|letter| format!("{letter}       {letter}")).collect();
    assert_eq!(rows[..21], letters);
    assert_eq!(rows[21..23], [format!("{}y", "x".repeat(79)), "zxxxx".into()]);
    assert!(rows[23].starts_with("error at address "), "{screen}");
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_forth_prompt_can_be_typed_at_and_can_place_its_cursor() {
    for drive in DRIVES {
        let mut pc = switch_on(&mut bootlace(["boot", "--lang", "forth"]), drive);
        pc.wait_for_screen("Bootlace Forth");
        pc.type_keys(": Sq dup * ;\n12 sq ,\x08.\n0 @\n");
        pc.wait_for_screen(
            ": Sq dup * ;\n ok\n12 sq .\n144  ok\n0 @\nerror: invalid memory address",
        );
        pc.type_keys("page 1 . 12 10 at-xy 27 emit .( [1;31m) 2 . 99 0 at-xy\n");
        pc.wait_for_screen("2  ok");
        assert_eq!(pc.screen().trim_end(), format!("1{}{}2  ok", "\n".repeat(10), " ".repeat(12)));
    }
}
