//! Lists machine code beside the comments of its source.
//!
//! The instructions are disassembled from the bytes, so the listing shows what the processor will
//! do even where a mnemonic's definition is wrong.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use iced_x86::{Decoder, DecoderOptions, Formatter, Instruction, IntelFormatter};

use crate::code::{Code, MNEMONICS};
use crate::hex2::Mark;
use crate::origin::Origin;
use crate::{Assembly, hex};

const BYTES_IN_A_ROW: usize = 8;

/// The listing of `code`, which lies at `offset` on the disk.
pub fn list(name: &str, offset: usize, code: &Code) -> String {
    let assembly = &code.assembly;
    let paths: Vec<_> = code.files.iter().map(|file| file.path).collect();
    let mut text = format!(
        "# The {name}: {} bytes at offset {offset} of the disk. To rebuild it in bootgen/sectors:\n\
         #     bootlace asm {} {} --base-address {:#X} -o code.bin\n\n",
        code.bytes().len(),
        MNEMONICS.path,
        paths.join(" "),
        assembly.base,
    );
    let main = code.files.last().map_or("", |file| file.text);
    text.extend(
        main.lines().take_while(|line| line.starts_with('#')).flat_map(|line| [line, "\n"]),
    );

    let mut lister = Lister::new(assembly, text);
    let marks = &assembly.linked.marks;
    let same_row = |a: &Mark, b: &Mark| {
        let place = |mark: &Mark| (mark.origin.file, line_start(assembly, mark.origin));
        a.label.is_none()
            && b.label.is_none()
            && (place(a), a.origin.expansion) == (place(b), b.origin.expansion)
    };
    let mut rows = marks.chunk_by(same_row).map(|row| &row[0]).peekable();
    while let Some(row) = rows.next() {
        lister.row(row, rows.peek().map_or(code.bytes().len(), |next| next.offset));
    }
    lister.text
}

fn line_start(assembly: &Assembly, at: Origin) -> usize {
    let before = &assembly.files.sources[at.file as usize].text()[..at.start as usize];
    before.iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1)
}

fn formatter() -> IntelFormatter {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_show_branch_size(false);
    options.set_branch_leading_zeros(false);
    formatter
}

struct Lister<'a> {
    assembly: &'a Assembly,
    mnemonics: HashSet<Origin>,
    labels: HashMap<u64, &'a [u8]>,
    bitness: u32,
    text: String,
}

/// The mode that a label made by `%bits16`, `%bits32` or `%bits64` announces.
fn bitness(label: &[u8]) -> Option<u32> {
    str::from_utf8(label).ok()?.strip_prefix("bits")?.split_once("__")?.0.parse().ok()
}

impl<'a> Lister<'a> {
    fn new(assembly: &'a Assembly, text: String) -> Self {
        let label = |mark: &'a Mark| {
            let name = mark.label.as_deref().filter(|name| bitness(name).is_none())?;
            Some((u64::from(assembly.base) + mark.offset as u64, name))
        };
        let labels = assembly.linked.marks.iter().filter_map(label).collect();
        let mnemonics = assembly.mnemonics.iter().copied().collect();
        Self { assembly, mnemonics, labels, bitness: 16, text }
    }

    /// Lists the label, instruction or data that starts at `mark` and ends at `end`.
    fn row(&mut self, mark: &Mark, end: usize) {
        if let Some(bitness) = mark.label.as_deref().and_then(bitness) {
            self.bitness = bitness;
            return self.line(format!("\n{bitness}-bit code"), "");
        }
        let source = self.assembly.files.sources[mark.origin.file as usize].text();
        let source = str::from_utf8(source).expect("our own sources are UTF-8");
        let (above, rest) = source.split_at(line_start(self.assembly, mark.origin));
        let above: Vec<_> = above.lines().rev().take_while(|line| line.starts_with('#')).collect();
        if !above.is_empty() {
            self.text.push('\n');
        }
        above.iter().rev().for_each(|line| self.line(line.to_string(), ""));
        let line = rest.lines().next().unwrap_or_default();
        let mut comment = line.find(" # ").map_or("", |start| &line[start + 1..]);

        if let Some(label) = &mark.label {
            return self.line(format!("{}:", label.escape_ascii()), comment);
        }
        let mut offset = mark.offset;
        while offset < end {
            let bytes = &self.assembly.bytes()[offset..end];
            let address = u64::from(self.assembly.base) + offset as u64;
            let (len, meaning) = match self.mnemonics.contains(&mark.origin) {
                true => self.instruction(offset, address),
                false => data(&bytes[..bytes.len().min(BYTES_IN_A_ROW)]),
            };
            // An instruction may take the next row for its operand, in order to skip it.
            let bytes: Vec<_> = bytes.chunks(1).take(len).map(hex).collect();
            let columns = format!("  {address:04X}  {:<24} {meaning}", bytes.join(" "));
            self.line(columns, std::mem::take(&mut comment));
            offset += len;
        }
    }

    fn instruction(&self, offset: usize, address: u64) -> (usize, String) {
        let bytes = &self.assembly.bytes()[offset..];
        let instruction: Instruction =
            Decoder::with_ip(self.bitness, bytes, address, DecoderOptions::NONE).decode();
        let mut text = String::new();
        formatter().format(&instruction, &mut text);
        let target = Some(instruction.near_branch_target()).filter(|&target| target != 0);
        if let Some(label) = target.and_then(|target| self.labels.get(&target)) {
            text += &format!(" <{}>", label.escape_ascii());
        }
        (instruction.len().max(1), text)
    }

    fn line(&mut self, columns: String, comment: &str) {
        let _ = writeln!(self.text, "{}", format!("{columns:<65} {comment}").trim_end());
    }
}

fn data(bytes: &[u8]) -> (usize, String) {
    let shown = |&byte: &u8| if (b' '..=b'~').contains(&byte) { char::from(byte) } else { '.' };
    (bytes.len(), format!("data |{}|", bytes.iter().map(shown).collect::<String>()))
}
