//! What the images assume of a PC: its BIOS, its drive and its other devices.

use std::process::Command;

use super::kinds::{self, Kind};
use crate::support::{DRIVES, Drive, Qemu, Scratch, finish, repository};

fn qemu(options: &str) -> Command {
    let mut qemu = Command::new("qemu-system-x86_64");
    qemu.args(options.split_whitespace());
    qemu
}

/// A PC with the ROM of `awkward.M1pp`, whose constants these are.
fn awkward(folder: &Scratch, drive: Drive, patches: bool, broken: bool) -> Command {
    let number = if matches!(drive, Drive::Floppy) { 0 } else { 0x80 };
    let constants = [("DRIVE", number), ("PATCHES", patches.into()), ("BROKEN", broken.into())];
    let line = |(name, value): (_, u8)| format!("%const({name}, {value})\n");
    folder.write("constants.M1pp", constants.map(line).concat());
    let mut asm = folder.command("asm -o -");
    let shared = ["x86.M1", "stages/x86.M1", "prelude.M1pp"];
    asm.args(shared.map(|file| repository("bootgen/sectors").join(file))).arg("constants.M1pp");
    let mut rom = finish(asm.arg(repository("tests/suite/boot/awkward.M1pp")), "").success();
    rom.resize(511, 0);
    rom.push(rom.iter().copied().fold(0, u8::wrapping_sub));
    folder.write("awkward.rom", rom);
    let mut qemu = qemu("-option-rom");
    qemu.arg(folder.path("awkward.rom"));
    qemu
}

fn switch_on(folder: &Scratch, args: &str, mut qemu: Command, drive: Drive) -> Qemu {
    folder.run(args).expect(0, "");
    Qemu::boot_on(&mut qemu, &folder.path("disk.img"), drive)
}

fn check(mut pc: Qemu, kind: &Kind) {
    if kind.is_serial {
        pc.send(&kind.keys);
        pc.wait_until(&kind.args, |pc| String::from_utf8_lossy(&pc.serial()).contains(kind.answer));
        // BASIC leaves DTR and RTS to the BIOS.
        assert!(kind.args.contains("bas") || pc.port(0x3FC) & 3 == 3, "{}", kind.args);
    } else {
        pc.wait_until(&kind.args, |pc| pc.screen().contains(kind.prompt));
        pc.type_keys(&kind.keys);
        pc.wait_until(&kind.args, |pc| pc.screen().contains(kind.answer));
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn every_kind_of_image_boots_from_a_usb_disk() {
    for options in ["", "--usb"] {
        let (folder, kinds) = kinds::all(options);
        for kind in kinds {
            check(switch_on(&folder, &kind.args, qemu(""), Drive::Usb), &kind);
        }
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn every_kind_of_image_boots_under_an_awkward_bios() {
    for (options, drive) in [("", Drive::Floppy), ("--usb", Drive::HardDisk)] {
        let (folder, kinds) = kinds::all(options);
        for kind in kinds {
            let qemu = awkward(&folder, drive, !options.is_empty(), false);
            check(switch_on(&folder, &kind.args, qemu, drive), &kind);
        }
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_loader_reads_a_drive_of_any_geometry() {
    let (folder, kinds) = kinds::all("");
    let kind = kinds.iter().find(|kind| kind.args.contains("a.cmn")).unwrap();
    for (heads, sectors) in [(4, 17), (1, 63), (16, 32)] {
        let mut qemu = awkward(&folder, Drive::HardDisk, false, false);
        let geometry = [("cyls", 2880 / heads / sectors), ("heads", heads), ("secs", sectors)];
        for (name, value) in geometry {
            qemu.arg("-global").arg(format!("ide-hd.{name}={value}"));
        }
        check(switch_on(&folder, &kind.args, qemu, Drive::HardDisk), kind);
    }
    check(
        switch_on(&folder, &kind.args, qemu("-global floppy.drive-type=288"), Drive::Floppy),
        kind,
    );
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_loader_says_when_it_cannot_read() {
    let folder = Scratch::with("a.cmn", "");
    for drive in DRIVES {
        let qemu = awkward(&folder, drive, false, true);
        let mut pc = switch_on(&folder, "boot a.cmn -o disk.img", qemu, drive);
        pc.wait_until("the end", Qemu::has_stopped);
        assert_eq!(pc.screen().trim_end(), "cannot read the disk");
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn a_mouse_types_nothing() {
    // Each shows `R`, and then the first byte that it reads. The scan code of `t` looks like `¶`.
    let folder =
        Scratch::with("a.zs", "1874 753664@w\n#1\n, 9000@w 2 9000@r ? 1 1?\n#2\n9000@r 753666@w\n");
    folder.write("a.cmn", "\"R\" -> <- ->");
    for (program, shown) in [("a.zs", "R¶"), ("a.cmn", "Rt\nt")] {
        let qemu = awkward(&folder, Drive::HardDisk, false, false);
        let mut pc =
            switch_on(&folder, &format!("boot {program} -o disk.img"), qemu, Drive::HardDisk);
        pc.wait_until("the start", |pc| pc.screen().trim_end() == "R");
        pc.move_mouse();
        pc.type_keys(if program == "a.zs" { "t" } else { "t\n" });
        pc.wait_until("the end", Qemu::has_stopped);
        assert_eq!(pc.screen().trim_end(), shown);
    }
}

#[test]
#[ignore = "needs qemu-system-x86_64"]
fn the_partition_of_a_stick_boots_as_a_drive_of_its_own() {
    let (folder, kinds) = kinds::all("--usb");
    folder.run(&kinds[0].args).expect(0, "");
    let disk = folder.read("disk.img");
    assert_eq!(disk[..3], [0xEB, 0x58, 0x90]);
    assert_eq!(disk[440..446], [0; 6]);
    assert_eq!(disk[446..462], [0x80, 0, 1, 1, 0xDA, 63, 32, 1, 0, 8, 0, 0, 0, 8, 0, 0]);
    assert_eq!(disk.len(), 2 * 2048 * 512);
    folder.write("partition.img", &disk[2048 * 512..]);
    check(Qemu::boot(&folder.path("partition.img"), Drive::Usb), &kinds[0]);
}
