//! M1: replaces names, strings and numbers by digits, and leaves labels for hex2.
//!
//! The text that it writes is that of mescc-tools' `M1` down to the blanks, since bootstrap scripts
//! keep checksums of it.

mod number;

use bootlace_runtime::source::Diagnostic;
use rustc_hash::FxHashMap;

use number::Number;
pub use number::parse as parse_number;

use crate::Error;
use crate::hex2::MAX_BYTES;
use crate::origin::{Files, Origin, Text, comment_len, quoted, string_len};
use crate::target::{Architecture, Radix, Target, size_of_operand};

/// Bytes of hex2 text for all files together.
const MAX_OUTPUT: usize = 4 * MAX_BYTES;
/// Words in all files together, with a definition as one.
const MAX_WORDS: usize = 4 << 20;

#[derive(Clone, Copy)]
struct Atom<'a> {
    text: &'a [u8],
    origin: Origin,
}

/// What was written last, in this file or an earlier one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Nothing,
    Word,
    Newline,
}

/// The definitions of all files. Each holds before its `DEFINE` as well as after.
pub struct M1<'a> {
    files: &'a Files,
    target: Target,
    warnings: &'a mut Vec<Diagnostic>,
    definitions: FxHashMap<&'a [u8], &'a [u8]>,
    words: usize,
    written: usize,
    last: Last,
    /// Each use of a defined name, in order.
    pub mnemonics: Vec<Origin>,
}

impl<'a> M1<'a> {
    pub fn new(files: &'a Files, target: Target, warnings: &'a mut Vec<Diagnostic>) -> Self {
        let (definitions, words, written, mnemonics) = Default::default();
        Self {
            files,
            target,
            warnings,
            definitions,
            words,
            written,
            last: Last::Nothing,
            mnemonics,
        }
    }

    /// The first pass over a file.
    pub fn define(&mut self, text: &'a Text) -> Result<(), Error> {
        let mut atoms = atoms(text, self.files);
        while let Some(atom) = atoms.next().transpose()? {
            self.words += usize::from(atom.text != b"\n");
            if self.words > MAX_WORDS {
                let message = format!("M1 text may have at most {MAX_WORDS} words");
                return Err(self.files.error(atom.origin, message));
            }
            if atom.text != b"DEFINE" {
                continue;
            }
            let mut operand = || match atoms.next().transpose()? {
                Some(operand) if operand.text != b"\n" => Ok(operand),
                _ => Err(self.files.error(atom.origin, "`DEFINE` takes a name and a value")),
            };
            let (name, value) = (operand()?, operand()?.text);
            let value = if let [b'"' | b'\'', inside @ .., _] = value { inside } else { value };
            let earlier = self.definitions.insert(name.text, value);
            if earlier.is_some_and(|earlier| !earlier.eq_ignore_ascii_case(value)) {
                self.warn(name, "is defined again, and the last definition wins");
            }
        }
        Ok(())
    }

    /// The second pass over a file.
    pub fn translate(&mut self, text: &'a Text) -> Result<Text, Error> {
        let mut output = Text::default();
        let mut atoms = atoms(text, self.files);
        while let Some(atom) = atoms.next().transpose()? {
            match atom.text {
                b"\n" if self.last == Last::Nothing => {}
                b"\n" => self.end_line(&mut output.bytes),
                b"DEFINE" => {
                    atoms.nth(1);
                    self.end_line(&mut output.bytes);
                }
                _ => {
                    if std::mem::replace(&mut self.last, Last::Word) == Last::Word {
                        output.bytes.push(b' ');
                    }
                    output.start_token(atom.origin);
                    self.word(atom, &mut output.bytes)
                        .map_err(|cause| self.files.error(atom.origin, cause))?;
                }
            }
            if self.written + output.bytes.len() > MAX_OUTPUT {
                return Err(self.files.error(atom.origin, crate::hex2::too_large()));
            }
        }
        if self.last == Last::Word {
            self.end_line(&mut output.bytes);
        }
        self.written += output.bytes.len();
        Ok(output)
    }

    fn end_line(&mut self, output: &mut Vec<u8>) {
        if std::mem::replace(&mut self.last, Last::Newline) != Last::Newline {
            output.push(b'\n');
        }
    }

    fn word(&mut self, atom: Atom<'_>, output: &mut Vec<u8>) -> Result<(), String> {
        if let Some(&value) = self.definitions.get(atom.text) {
            self.mnemonics.push(atom.origin);
            self.copy(value, output);
            return Ok(());
        }
        match atom.text {
            [b'\'', inside @ .., _] => self.copy(inside, output),
            [b'"', inside @ .., _] => self.string(inside, output),
            [b'<'] | [b':' | b'^', ..] => output.extend(atom.text),
            [b'<', count @ ..] => match number::parse(count).map(usize::try_from) {
                Some(Ok(count @ ..=MAX_BYTES)) => self.zeros(count, output),
                _ => return Err(format!("`<` takes a count of zero bytes, up to {MAX_BYTES}")),
            },
            word => match number::read(word, self.target.architecture)? {
                Some(Number::Bytes { value, size }) => self.number(value, size, atom, output),
                Some(Number::Field(bits)) => {
                    output.push(b'.');
                    self.number(bits.into(), 4, atom, output);
                }
                None if size_of_operand(word[0]).is_some() => output.extend(word),
                None => return Err(format!("unknown name {}", quoted(word))),
            },
        }
        Ok(())
    }

    /// Passes on text that is hex2 already. A comment in it must not swallow the words after it.
    fn copy(&mut self, hex2: &[u8], output: &mut Vec<u8>) {
        output.extend(hex2);
        let mut last_line = hex2.iter().rev().take_while(|&&byte| byte != b'\n');
        if last_line.any(|byte| matches!(byte, b'#' | b';')) {
            self.end_line(output);
        }
    }

    fn string(&self, text: &[u8], output: &mut Vec<u8>) {
        for &byte in text.iter().chain(&[0]) {
            self.digits(byte.into(), output);
            output.push(b' ');
        }
        // mescc-tools fills a string out to whole words on Knight, though only when it writes hex.
        if (self.target.architecture, self.target.radix) == (Architecture::Knight, Radix::Hex) {
            self.zeros(3 - text.len() % 4, output);
        }
    }

    fn zeros(&self, count: usize, output: &mut Vec<u8>) {
        output.resize(output.len() + count * self.target.radix.digits_in_byte(), b'0');
    }

    /// Writes a number in the digits of `size` bytes. Three octal digits hold nine bits, and
    /// mescc-tools deals the number out in such groups, of which hex2 then keeps eight bits each.
    fn number(&mut self, value: i64, size: usize, atom: Atom<'_>, output: &mut Vec<u8>) {
        let Target { radix, byte_order, .. } = self.target;
        let value =
            if size == 4 { i64::from(value as i32) } else { value & ((1 << (8 * size)) - 1) };
        let group = |place| value >> (place * radix.digit_bits() * radix.digits_in_byte());
        byte_order.places(size).for_each(|place| self.digits(group(place), output));
        if (0..size).any(|place| group(place) as u8 != (value >> (8 * place)) as u8) {
            self.warn(atom, "changes its value in octal, as it does in mescc-tools");
        }
    }

    /// Writes the low bits of `value` as the digits of one byte.
    fn digits(&self, value: i64, output: &mut Vec<u8>) {
        let radix = self.target.radix;
        let digit = |place| (value >> (place * radix.digit_bits())) as usize & (radix as usize - 1);
        output.extend((0..radix.digits_in_byte()).rev().map(|place| crate::DIGITS[digit(place)]));
    }

    fn warn(&mut self, atom: Atom<'_>, message: &str) {
        let message = || format!("{} {message}", quoted(atom.text));
        crate::warn(self.warnings, || self.files.diagnostic(atom.origin, message()));
    }
}

fn atoms<'a>(text: &'a Text, files: &'a Files) -> impl Iterator<Item = Result<Atom<'a>, Error>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &text.bytes[at..]);
            let len = match rest.first()? {
                b'#' | b';' => {
                    at += comment_len(rest);
                    continue;
                }
                b'\n' => 1,
                byte if byte.is_ascii_whitespace() => {
                    at += 1;
                    continue;
                }
                b'"' | b'\'' => match string_len(rest) {
                    Some(len) => len,
                    None => {
                        return Some(Err(
                            files.error(text.origin(at, 1), "this quote is not closed")
                        ));
                    }
                },
                _ => rest.iter().take_while(|byte| !byte.is_ascii_whitespace()).count(),
            };
            at += len;
            return Some(Ok(Atom { text: &rest[..len], origin: text.origin(start, len) }));
        }
    })
}
