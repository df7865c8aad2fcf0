//! M1 for x86: replaces names, strings and numbers by hex, and leaves labels for hex2.

use std::collections::HashMap;

use bootlace_runtime::source::Diagnostic;

use crate::hex2::MAX_BYTES;
use crate::m1pp::parse_integer;
use crate::origin::{Files, Origin, Text, comment_len, quoted, string_len};
use crate::{Error, hex};

/// Bytes of hex2 text for all files together.
const MAX_OUTPUT: usize = 4 * MAX_BYTES;
/// Words in all files together, with a definition as one.
const MAX_WORDS: usize = 4 << 20;

#[derive(Clone, Copy)]
struct Atom<'a> {
    text: &'a [u8],
    origin: Origin,
}

/// The definitions of all files. Each holds before its `DEFINE` as well as after.
pub struct M1<'a> {
    files: &'a Files,
    definitions: HashMap<&'a [u8], &'a [u8]>,
    words: usize,
    written: usize,
    /// Each use of a defined name, in order.
    pub mnemonics: Vec<Origin>,
}

impl<'a> M1<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self { files, definitions: HashMap::new(), words: 0, written: 0, mnemonics: Vec::new() }
    }

    /// The first pass over a file.
    pub fn define(&mut self, text: &'a Text, warnings: &mut Vec<Diagnostic>) -> Result<(), Error> {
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
            let (name, value) = (operand()?, operand()?);
            let earlier = self.definitions.insert(name.text, value.text);
            if earlier.is_some_and(|earlier| !earlier.eq_ignore_ascii_case(value.text)) {
                crate::warn(warnings, || {
                    let message = "is defined again, and the last definition wins";
                    self.files.diagnostic(name.origin, format!("{} {message}", quoted(name.text)))
                });
            }
        }
        Ok(())
    }

    /// The second pass over a file.
    pub fn translate(&mut self, text: &'a Text) -> Result<Text, Error> {
        let mut output = Text::default();
        let mut atoms = atoms(text, self.files);
        while let Some(Atom { text, origin }) = atoms.next().transpose()? {
            match (text, self.definitions.get(text)) {
                (b"\n", _) => {}
                (b"DEFINE", _) => drop(atoms.nth(1)),
                (_, Some(value)) => {
                    self.mnemonics.push(origin);
                    output.push(string(value).as_deref().unwrap_or(value), origin);
                }
                (_, None) => {
                    let hex2 = literal(text).map_err(|cause| self.files.error(origin, cause))?;
                    output.push(&hex2, origin);
                }
            }
            // A comment inside 'hex' must not swallow the atoms after it.
            output.end_line();
            if self.written + output.bytes.len() > MAX_OUTPUT {
                return Err(self.files.error(origin, crate::hex2::too_large()));
            }
        }
        self.written += output.bytes.len();
        Ok(output)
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

fn string(atom: &[u8]) -> Option<Vec<u8>> {
    match atom {
        [b'\'', inside @ .., _] => Some(inside.to_vec()),
        [b'"', inside @ .., _] => Some((hex(inside) + "00").into()),
        _ => None,
    }
}

/// The hex2 for an atom that is not a defined name.
fn literal(atom: &[u8]) -> Result<Vec<u8>, String> {
    if let Some(hex2) = string(atom) {
        return Ok(hex2);
    }
    let size = match (atom[0], number(&atom[1..])) {
        (b'<', Some(count @ 0..)) if count <= MAX_BYTES as i64 => {
            return Ok(b"00".repeat(count as usize));
        }
        (b'<', _) => return Err(format!("`<` takes a count of zero bytes, up to {MAX_BYTES}")),
        (b'!', Some(value)) => Some((1, value)),
        (b'@', Some(value)) => Some((2, value)),
        (b'~', Some(value)) => Some((3, value)),
        (b'%', Some(value)) => Some((4, value)),
        (b'!' | b'@' | b'~' | b'%' | b'$' | b'&' | b':' | b'^', _) => None,
        _ => return Err(format!("unknown name {}", quoted(atom))),
    };
    match size {
        None => Ok(atom.to_vec()),
        Some((size, value)) if (-1 << (8 * size - 1)..1 << (8 * size)).contains(&value) => {
            Ok(hex(&value.to_le_bytes()[..size]).into())
        }
        Some((size, value)) => Err(format!("{value} does not fit in {} bits", 8 * size)),
    }
}

fn number(text: &[u8]) -> Option<i64> {
    match text {
        [b'0', b'b', digits @ ..] => i64::from_str_radix(str::from_utf8(digits).ok()?, 2).ok(),
        _ => parse_integer(text),
    }
}
