//! Every kind of image on Bochs, whose BIOS and devices owe nothing to QEMU's.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::OpenOptionsExt;
use std::process::{Child, Command, Stdio};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use super::kinds::{self, Kind};
use crate::support::{Scratch, finish};

const PATIENCE: Duration = Duration::from_secs(60);
const SETTINGS: &str = "
display_library: term
memory: guest=128, host=128
romimage: file=/usr/share/bochs/BIOS-bochs-latest, options=fastboot
vgaromimage: file=/usr/share/vgabios/vgabios.bin
cpu: reset_on_triple_fault=0
sound: driver=dummy
speaker: enabled=0
panic: action=fatal
log: log
";
const FLOPPY: &str = "floppya: 1_44=disk.img, status=inserted\nboot: floppy";
/// Bochs wants a geometry that is the image's size exactly.
const HARD_DISK: &str = "ata0-master: type=disk, path=disk.img, cylinders=5, heads=16, spt=36
boot: disk";
const STICK: &str = "ata0-master: type=disk, path=disk.img, cylinders=8, heads=16, spt=32
boot: disk";

/// A running machine. Debian builds Bochs with its debugger, which reads the screen for us.
struct Bochs {
    process: Child,
    /// The lines that the debugger has been given.
    lines: usize,
    folder: Scratch,
}

impl Drop for Bochs {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Bochs {
    /// Boots `image`, and gives the machine, its keyboard and COM1 once the boot sector runs.
    fn boot(image: &[u8], drive: &str) -> (Self, File, TcpStream) {
        let folder = Scratch::with("disk.img", image);
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let com1 = format!("enabled=1, mode=socket-client, dev={}", listener.local_addr().unwrap());
        folder.write("settings", format!("{SETTINGS}{drive}\ncom1: {com1}\n"));
        let mut command = Command::new("bochs");
        command.args(["-q", "-f", "settings"]).env("TERM", "vt100").current_dir(folder.path(""));
        let said = File::create(folder.path("said")).unwrap();
        command.stdin(Stdio::piped()).stdout(said.try_clone().unwrap()).stderr(said);
        let mut pc = Self { process: command.spawn().expect("cannot run bochs"), lines: 0, folder };

        let said = pc.order(&["lbreak 0x7C00", "c", "delete 1"]);
        let terminal = said.split("connected to screen \"").nth(1).unwrap().split('"').next();
        const NO_CONTROLLING_TERMINAL: i32 = 0o400;
        let mut options = OpenOptions::new();
        options.read(true).write(true).custom_flags(NO_CONTROLLING_TERMINAL);
        let terminal = options.open(terminal.unwrap()).unwrap();
        let mut drawing = terminal.try_clone().unwrap();
        spawn(move || io::copy(&mut drawing, &mut io::sink()));
        (pc, terminal, listener.accept().unwrap().0)
    }

    /// Has the waiting debugger carry out `commands` and let the machine go on. Gives all that
    /// Bochs has said.
    fn order(&mut self, commands: &[&str]) -> String {
        writeln!(self.process.stdin.as_mut().unwrap(), "{}\nc", commands.join("\n")).unwrap();
        self.lines += commands.len() + 1;
        self.await_text(&format!("<bochs:{}> c", self.lines), |_| {})
    }

    fn await_text(&mut self, text: &str, meanwhile: impl Fn(u32)) -> String {
        let start = Instant::now();
        loop {
            meanwhile(self.process.id());
            sleep(Duration::from_millis(5) + start.elapsed() / 2);
            let said = String::from_utf8_lossy(&self.folder.read("said")).into_owned();
            if said.contains(text) {
                return said;
            }
            let is_running = self.process.try_wait().unwrap().is_none();
            assert!(is_running && start.elapsed() < PATIENCE, "Bochs has said\n{said}");
        }
    }

    /// The characters of the text screen, with no line ends.
    fn screen(&mut self) -> String {
        // The debugger loses a signal that comes just before the machine goes on.
        self.await_text(&format!("<bochs:{}>", self.lines + 1), |id| {
            finish(Command::new("sh").arg("-c").arg(format!("kill -INT {id}")), "").success();
        });
        self.order(&["writemem \"screen\" 0xB8000 4000"]);
        self.folder.read("screen").into_iter().step_by(2).map(char::from).collect()
    }

    fn await_screen(&mut self, what: &str, shows: impl Fn(&str) -> bool) -> String {
        let start = Instant::now();
        loop {
            let screen = self.screen();
            if shows(&screen) {
                return screen;
            }
            assert!(start.elapsed() < PATIENCE, "{what}: the screen shows\n{screen}");
            sleep(Duration::from_millis(10));
        }
    }
}

fn check(image: &[u8], drive: &str, kind: &Kind) {
    let (mut pc, mut keyboard, mut com1) = Bochs::boot(image, drive);
    if kind.is_serial {
        com1.set_read_timeout(Some(PATIENCE)).unwrap();
        write!(com1, "{}\x04", kind.keys).unwrap();
        let (mut com1, mut heard) = (BufReader::new(com1), Vec::new());
        let last = *kind.answer.as_bytes().last().unwrap();
        while !heard.ends_with(kind.answer.as_bytes()) {
            let more = com1.read_until(last, &mut heard).is_ok_and(|len| len > 0);
            assert!(more, "{}: COM1 sent {}", kind.args, heard.escape_ascii());
        }
        return;
    }
    // Bochs loses keys that come too fast, so each waits for the echo of the one before. A blank
    // has no echo that can be seen.
    let mut screen = pc.await_screen(&kind.args, |screen| screen.contains(kind.prompt));
    for key in kind.keys.bytes() {
        keyboard.write_all(&[key]).unwrap();
        if key != b' ' {
            screen = pc.await_screen(&kind.args, |now| now != screen);
        }
    }
    pc.await_screen(&kind.args, |screen| screen.contains(kind.answer));
}

fn check_all(options: &str, drive: &str) {
    let (folder, kinds) = kinds::all(options);
    for kind in kinds {
        folder.run(&kind.args).expect(0, "");
        check(&folder.read("disk.img"), drive, &kind);
    }
}

#[test]
#[ignore = "needs bochs"]
fn every_kind_of_image_boots_from_a_floppy() {
    check_all("", FLOPPY);
}

#[test]
#[ignore = "needs bochs"]
fn every_kind_of_image_boots_from_a_hard_disk() {
    check_all("", HARD_DISK);
}

#[test]
#[ignore = "needs bochs"]
fn every_kind_of_image_for_a_stick_boots() {
    check_all("--usb", STICK);
}
