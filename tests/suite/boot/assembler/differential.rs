//! Random programs give the text of mescc-tools' `M1` and the bytes of its `hex2`.
//!
//! They keep to the forms on which its releases from 1.4.0 to 1.7.0 agree.

use std::process::Command;

use fastrand::Rng;

use crate::support::{Scratch, finish};

const ARCHITECTURES: [&str; 9] = [
    "x86",
    "amd64",
    "armv7l",
    "aarch64",
    "riscv32",
    "riscv64",
    "ppc64le",
    "knight-native",
    "knight-posix",
];
/// A program is this many blocks. Each is so short that a one-byte distance reaches the next.
const BLOCKS: usize = 200;
const NAMES: usize = 12;

struct Generator {
    random: Rng,
    architecture: &'static str,
    /// `--octal`, `--binary` or nothing.
    radix: &'static str,
    text: String,
}

impl Generator {
    fn is(&self, families: &[&str]) -> bool {
        families.iter().any(|family| self.architecture.starts_with(family))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn word(&mut self, word: &str) {
        let space = self.pick(&[" ", " ", " ", "\t", "\n", "\n\n  ", " # a 'comment\n", " ;\"\n"]);
        self.text.extend([word, space]);
    }

    fn digits(&mut self, bytes: usize) -> String {
        let spell = |byte: u8| match self.radix {
            "--octal" => format!("{byte:03o}"),
            "--binary" => format!("{byte:08b}"),
            _ if byte.is_multiple_of(2) => format!("{byte:02x}"),
            _ => format!("{byte:02X}"),
        };
        (0..bytes).map(|_| spell(self.random.u8(..))).collect()
    }

    /// A signed number of this many bits, often at an edge, in any notation.
    fn number(&mut self, bits: u32) -> String {
        let (edge, width) = (1i64 << (bits - 1), self.random.u32(..bits));
        let any = self.random.i64(-1 << width..1 << width);
        let value = self.pick(&[any, any, any, any, -edge, edge - 1, 0x800 % edge]);
        let (sign, size) = (if value < 0 { "-" } else { "" }, value.unsigned_abs());
        match self.random.u8(..5) {
            0 => format!("0x{sign}{size:X}"),
            1 => format!("0b{sign}{size:b}"),
            2 => format!("0{sign}{size:o}"),
            _ => value.to_string(),
        }
    }

    fn immediate(&mut self) -> String {
        if self.is(&["knight"]) {
            return self.number(16);
        }
        let (sigil, bits) = self.pick(&[('!', 8), ('@', 16), ('~', 24), ('%', 32)]);
        format!("{sigil}{}", self.number(if self.is(&["riscv"]) { 32 } else { bits }))
    }

    fn reference(&mut self, block: usize) -> String {
        let near = block + self.random.usize(..2);
        let [far, other] = [(); 2].map(|()| self.random.usize(..=BLOCKS));
        let has_mark = self.is(&["arm", "aarch64", "ppc"]) && self.random.bool();
        let mark = if has_mark { "^" } else { "" };
        match self.pick(&['!', '@', '~', '%', '$', '&', '>']) {
            '>' if self.is(&["riscv"]) => format!("%b{far}>b{other}"),
            '>' => format!("{}b{far}>b{other}", self.pick(&['@', '~', '%', '&'])),
            sigil @ ('!' | '@') => format!("{mark}{sigil}b{near}"),
            sigil => format!("{mark}{sigil}b{far}"),
        }
    }

    fn block(&mut self, block: usize) {
        self.word(&format!(":b{block}"));
        for _ in 0..self.random.usize(..8) {
            let word = match self.random.u8(..9) {
                0 | 1 => self.immediate(),
                2..=4 => self.reference(block),
                5 | 6 => format!("op,[{}]", self.random.usize(..NAMES)),
                7 => {
                    let characters = ['a', 'Z', ' ', '#', ';', '\'', '\n', '\t', '\\', ':'];
                    let len = self.random.usize(..6);
                    format!("\"{}\"", (0..len).map(|_| self.pick(&characters)).collect::<String>())
                }
                _ if self.random.bool() => format!("<{}", self.random.u8(1..6)),
                _ => format!("'{} {}'", self.digits(1), self.digits(2)),
            };
            self.word(&word);
            if self.is(&["riscv"]) && word.starts_with(['@', '$']) {
                let instruction = format!("'{}'", self.digits(4));
                self.word(&instruction);
            }
            // A RISC-V branch must be at an even distance from its label.
            if self.is(&["riscv"]) && word.starts_with(['"', '\'', '<']) {
                self.word("<");
            }
        }
        if self.is(&["arm", "aarch64", "riscv"]) {
            self.word("<");
        }
    }

    /// Two files, each of which defines some of the names that both use.
    fn program(&mut self) -> [String; 2] {
        [0, 1].map(|file| {
            for block in file * BLOCKS / 2..(file + 1) * BLOCKS / 2 {
                if block % 16 == 0 && block / 16 < NAMES {
                    let is_field = self.is(&["riscv"]) && self.random.bool();
                    let size = if self.is(&["riscv"]) { 4 } else { self.random.usize(1..5) };
                    let (dot, digits) = (if is_field { "." } else { "" }, self.digits(size));
                    self.word(&format!("DEFINE op,[{}] {dot}{digits}", block / 16));
                }
                self.block(block);
            }
            if file == 1 {
                self.word(&format!(":b{BLOCKS} <4"));
            }
            std::mem::take(&mut self.text)
        })
    }
}

/// What a command leaves in `out`. It may warn.
#[track_caller]
fn output(folder: &Scratch, mut command: Command, args: &str) -> Vec<u8> {
    command.args(args.split_whitespace()).args(["-o", "out"]).current_dir(folder.path(""));
    finish(&mut command, "").expect(0, "");
    folder.read("out")
}

#[track_caller]
fn assert_same(ours: &[u8], theirs: &[u8], what: &str) {
    let at = ours.iter().zip(theirs).take_while(|(ours, theirs)| ours == theirs).count();
    let from = |bytes: &[u8]| bytes[at..bytes.len().min(at + 40)].escape_ascii().to_string();
    assert_eq!(from(ours), from(theirs), "{what}, at offset {at}");
}

#[test]
#[ignore = "needs mescc-tools"]
fn random_programs_give_the_same_text_and_bytes_on_every_architecture() {
    let folder = Scratch::new();
    for seed in 0..24 * ARCHITECTURES.len() {
        let (architecture, round) = (ARCHITECTURES[seed % 9], seed / 9);
        let order = ["--little-endian", "--big-endian"][round % 2];
        let radix = ["", "", "--octal", "--binary"][round / 2 % 4];
        let random = Rng::with_seed(seed as u64);
        let mut generator = Generator { random, architecture, radix, text: String::new() };
        let [first, second] = generator.program();
        folder.write("a.M1", first);
        folder.write("b.M1", second);
        // `$` holds an address of 15 bits in mescc-tools 1.4.0, except on RISC-V.
        let base = generator.random.u32(..if generator.is(&["riscv"]) { 1 << 29 } else { 1 << 12 });
        let base = format!("--base-address {:#x}", base * 4);
        let flags = format!("--architecture {architecture} {order} {radix}");
        let what = format!("seed {seed}, {flags}");

        let args = format!("{flags} -f a.M1 -f b.M1");
        let text = output(&folder, Command::new("M1"), &args);
        assert_same(&output(&folder, folder.command("m1"), &args), &text, &what);
        folder.write("c.hex2", text);
        let args = format!("{flags} {base} -f c.hex2");
        let bytes = output(&folder, Command::new("hex2"), &args);
        assert_same(&output(&folder, folder.command("hex2"), &args), &bytes, &what);
        if radix.is_empty() {
            let args = format!("{flags} {base} a.M1 b.M1");
            assert_same(&output(&folder, folder.command("asm"), &args), &bytes, &what);
        }
    }
}
