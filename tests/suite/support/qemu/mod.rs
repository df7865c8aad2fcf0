//! A PC under QEMU, with software emulation and no network.

mod keys;
mod monitor;

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use serde_json::json;
use yore::code_pages::CP437G;

use super::Scratch;
use super::command::PATIENCE;
use monitor::Monitor;

/// How the image is attached.
#[derive(Clone, Copy, Debug)]
pub enum Drive {
    Floppy,
    HardDisk,
    Usb,
}

pub const DRIVES: [Drive; 2] = [Drive::Floppy, Drive::HardDisk];

/// A running machine, which is switched off on drop.
pub struct Qemu {
    process: Process,
    monitor: Monitor,
    folder: Scratch,
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Qemu {
    /// Boots a 32-bit PC from `image`.
    pub fn boot(image: &Path, drive: Drive) -> Self {
        Self::boot_on(&mut Command::new("qemu-system-i386"), image, drive)
    }

    /// Boots from `image`, and returns once the BIOS has loaded its first sector.
    pub fn boot_on(qemu: &mut Command, image: &Path, drive: Drive) -> Self {
        let folder = Scratch::new();
        fs::copy(image, folder.path("disk.img")).unwrap();
        let (interface, order) = match drive {
            Drive::Floppy => ("floppy", "a"),
            Drive::HardDisk => ("ide", "c"),
            Drive::Usb => {
                qemu.args("-device qemu-xhci -device usb-storage,drive=stick".split(' '));
                ("none,id=stick", "c")
            }
        };
        qemu.args("-accel tcg -nic none -display none -no-reboot -serial stdio".split(' '))
            .args(["-qmp", "unix:monitor,server=on,wait=off", "-boot", order])
            .args(["-drive", &format!("format=raw,file=disk.img,if={interface}")])
            .current_dir(folder.path(""))
            .stdin(Stdio::piped())
            .stdout(File::create(folder.path("serial")).unwrap());
        let child = qemu.spawn().unwrap_or_else(|error| panic!("cannot run {qemu:?}: {error}"));
        let process = Process(child);
        let mut pc = Self { process, monitor: Monitor::connect(&folder.path("monitor")), folder };
        // A second stage may soon replace the boot sector, and a BIOS may write on its start.
        let disk = pc.folder.read("disk.img");
        let is_loaded = |pc: &mut Self, offset: usize| {
            let bytes = &disk[offset..][..16];
            bytes != [0; 16] && pc.memory(0x7C00 + offset as u64, 16) == bytes
        };
        pc.wait_until("the boot sector", |pc| is_loaded(pc, 0) || is_loaded(pc, 512));
        pc
    }

    /// Sends bytes to COM1, and then the byte that ends the input.
    pub fn send(&mut self, input: impl AsRef<[u8]>) {
        let mut line = self.process.0.stdin.take().expect("the input has ended");
        let input = [input.as_ref(), b"\x04"].concat();
        // The machine may stop without reading it all.
        spawn(move || line.write_all(&input));
    }

    /// What has come from COM1 so far.
    pub fn serial(&self) -> Vec<u8> {
        self.folder.read("serial")
    }

    /// Sends `input` to COM1, and gives all that comes back before the processor stops for good.
    pub fn converse(mut self, input: impl AsRef<[u8]>) -> Vec<u8> {
        self.send(input);
        self.wait_until("the end", Self::has_stopped);
        self.serial()
    }

    /// Whether the processor is halted with interrupts off.
    pub fn has_stopped(&mut self) -> bool {
        const INTERRUPTS: u64 = 1 << 9;
        let registers = self.monitor.human("info registers");
        let flags = registers.split_once("FL=").unwrap().1.split(' ').next().unwrap();
        registers.contains("HLT=1") && u64::from_str_radix(flags, 16).unwrap() & INTERRUPTS == 0
    }

    /// Types bytes as `--keys` does, each once the one before has been read.
    pub fn type_keys(&mut self, text: impl AsRef<[u8]>) {
        keys::chords(text.as_ref()).iter().for_each(|chord| self.press(chord));
    }

    /// Holds down keys, which have QEMU's names, and lets them go.
    pub fn press(&mut self, chord: &[impl AsRef<str>]) {
        self.wait_until("a key to be read", Self::keyboard_is_idle);
        let event = |key: &str, down: bool| json!({"type": "key", "data": {"down": down, "key": {"type": "qcode", "data": key}}});
        let presses = chord.iter().map(|key| event(key.as_ref(), true));
        let releases = chord.iter().rev().map(|key| event(key.as_ref(), false));
        let events: Vec<_> = presses.chain(releases).collect();
        self.monitor.execute("input-send-event", json!({"events": events}));
    }

    /// Whether both the controller and the BIOS's queue of keys are empty.
    fn keyboard_is_idle(&mut self) -> bool {
        let status = self.port(0x64);
        let head_and_tail = self.memory(0x41A, 4);
        status & 1 == 0 && head_and_tail[..2] == head_and_tail[2..]
    }

    /// Moves the mouse by a distance that looks like the scan code of a letter.
    pub fn move_mouse(&mut self) {
        self.monitor.human("mouse_move 30 -30");
    }

    /// Reads a byte from an I/O port.
    pub fn port(&mut self, port: u16) -> u8 {
        let byte = self.monitor.human(&format!("i /b {port:#x}"));
        u8::from_str_radix(byte.trim().rsplit_once("0x").unwrap().1, 16).unwrap()
    }

    /// Bytes of physical memory.
    pub fn memory(&mut self, address: u64, len: usize) -> Vec<u8> {
        self.monitor.execute("pmemsave", json!({"val": address, "size": len, "filename": "dump"}));
        self.folder.read("dump")
    }

    /// The text screen, in the form of `--dump-screen`.
    pub fn screen(&mut self) -> String {
        let line = |row: &[u8]| {
            let character = |&code| if code == 0 { ' ' } else { CP437G.decode_byte(code) };
            row.iter().step_by(2).map(character).collect::<String>().trim_end().to_owned() + "\n"
        };
        self.memory(0xB8000, 80 * 25 * 2).chunks(80 * 2).map(line).collect()
    }

    /// Waits until the text on the screen ends with `text`, but for blank space.
    #[track_caller]
    pub fn wait_for_screen(&mut self, text: &str) {
        self.wait_until(text, |pc| pc.screen().trim_end().ends_with(text.trim_end()));
    }

    #[track_caller]
    pub fn wait_until(&mut self, what: &str, mut done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !done(self) {
            if start.elapsed() > PATIENCE {
                let (screen, serial) = (self.screen(), self.serial().escape_ascii().to_string());
                panic!("still waiting for\n{what}\nThe screen shows\n{screen}COM1 sent\n{serial}");
            }
            sleep((start.elapsed() / 8).min(Duration::from_millis(100)));
        }
    }
}
