//! hex2 for x86: turns hex into bytes and fills in the references to labels.

use std::collections::HashMap;

use bootlace_runtime::source::Diagnostic;

use crate::Error;
use crate::origin::{Files, Origin, Text, comment_len, quoted};

/// The largest output.
pub const MAX_BYTES: usize = 16 << 20;
/// The most labels and references together.
const MAX_NAMES: usize = 2 << 20;

pub fn too_large() -> String {
    format!("the output passes the limit of {} MiB", MAX_BYTES >> 20)
}

/// Linked bytes, and what a listing needs to know about them.
#[derive(Debug, Default)]
pub struct Linked {
    pub bytes: Vec<u8>,
    /// Each word of the M1 text, in order.
    pub marks: Vec<Mark>,
}

/// Where the bytes of a word start.
#[derive(Debug)]
pub struct Mark {
    pub offset: usize,
    pub origin: Origin,
    /// Its name, if the word is a label.
    pub label: Option<Box<[u8]>>,
}

struct Reference<'a> {
    sigil: u8,
    offset: usize,
    target: &'a [u8],
    /// The `b` of `%a>b`.
    from: Option<&'a [u8]>,
    origin: Origin,
}

struct Linker<'a> {
    files: &'a Files,
    linked: Linked,
    offsets: HashMap<&'a [u8], usize>,
    references: Vec<Reference<'a>>,
}

pub fn link(
    texts: &[Text],
    base: u32,
    files: &Files,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Linked, Error> {
    let (linked, offsets, references) = Default::default();
    let mut linker = Linker { files, linked, offsets, references };
    for text in texts {
        linker.read(text, warnings)?;
    }
    for reference in std::mem::take(&mut linker.references) {
        linker.resolve(&reference, base).map_err(|cause| files.error(reference.origin, cause))?;
    }
    Ok(linker.linked)
}

fn size_of_reference(sigil: u8) -> Option<usize> {
    match sigil {
        b'!' => Some(1),
        b'@' | b'$' => Some(2),
        b'~' => Some(3),
        b'%' | b'&' => Some(4),
        _ => None,
    }
}

impl<'a> Linker<'a> {
    fn read(&mut self, text: &'a Text, warnings: &mut Vec<Diagnostic>) -> Result<(), Error> {
        let files = self.files;
        let odd = |at| files.error(text.origin(at, 1), "this hex digit is half of a byte");
        // The first digit of a byte and its place. White space may part it from the second.
        let mut half: Option<(u8, usize)> = None;
        let mut at = 0;
        while let rest @ [first, ..] = &text.bytes[at..] {
            let word =
                || &rest[..rest.iter().take_while(|byte| !byte.is_ascii_whitespace()).count()];
            let mut len = 1;
            if let Some(digit) = char::from(*first).to_digit(16) {
                match half.take() {
                    Some((high, _)) => self.linked.bytes.push(high << 4 | digit as u8),
                    None => {
                        self.mark(text, at, None);
                        half = Some((digit as u8, at));
                    }
                }
            } else if matches!(first, b'#' | b';') {
                len = comment_len(rest);
            } else if *first == b':' || size_of_reference(*first).is_some() {
                if let Some((_, at)) = half {
                    return Err(odd(at));
                }
                len = word().len();
                let origin = text.origin(at, len);
                if len == 1 {
                    return Err(files.error(origin, format!("{} needs a name", quoted(word()))));
                }
                if self.offsets.len() + self.references.len() == MAX_NAMES {
                    let message = format!("there may be at most {MAX_NAMES} labels and references");
                    return Err(files.error(origin, message));
                }
                self.mark(text, at, word().strip_prefix(b":"));
                self.label_or_reference(word(), origin, warnings);
            } else if !first.is_ascii_whitespace() && !matches!(first, b'<' | b'^') {
                // `<` and `^` align, on architectures other than x86.
                let message = format!("{} is not hex, a label or a reference", quoted(word()));
                return Err(files.error(text.origin(at, word().len()), message));
            }
            if self.linked.bytes.len() > MAX_BYTES {
                return Err(files.error(text.origin(at, len), too_large()));
            }
            at += len;
        }
        half.map_or(Ok(()), |(_, at)| Err(odd(at)))
    }

    fn mark(&mut self, text: &Text, at: usize, label: Option<&[u8]>) {
        if text.starts_token(at) {
            let (offset, origin) = (self.linked.bytes.len(), text.origin(at, 1));
            self.linked.marks.push(Mark { offset, origin, label: label.map(Box::from) });
        }
    }

    fn label_or_reference(
        &mut self,
        word: &'a [u8],
        origin: Origin,
        warnings: &mut Vec<Diagnostic>,
    ) {
        let (sigil, name, offset) = (word[0], &word[1..], self.linked.bytes.len());
        if let Some(size) = size_of_reference(sigil) {
            let mut names = name.splitn(2, |&byte| byte == b'>');
            let (target, from) = (names.next().unwrap_or(name), names.next());
            self.references.push(Reference { sigil, offset, target, from, origin });
            return self.linked.bytes.resize(offset + size, 0);
        }
        if self.offsets.insert(name, offset).is_some() {
            crate::warn(warnings, || {
                let message =
                    format!("the label {} is repeated, and the last one wins", quoted(name));
                self.files.diagnostic(origin, message)
            });
        }
    }

    fn resolve(&mut self, reference: &Reference<'_>, base: u32) -> Result<(), String> {
        let address = |name: &[u8]| match self.offsets.get(name) {
            Some(&offset) => Ok(i64::from(base) + offset as i64),
            None => Err(format!("unknown label {}", quoted(name))),
        };
        let &Reference { sigil, offset, target, from, .. } = reference;
        let size = size_of_reference(sigil).expect("a reference has such a sigil");
        let bits = 8 * size;
        let end = i64::from(base) + (offset + size) as i64;
        let (to, from) = (address(target)?, from.map_or(Ok(end), address)?);
        let (what, value, range) = match sigil {
            b'$' | b'&' => ("address of", to, 0..1 << bits),
            _ => ("offset to", to - from, -1 << (bits - 1)..1 << (bits - 1)),
        };
        if !range.contains(&value) {
            let name = quoted(target);
            return Err(format!("the {what} {name} is {value}, which does not fit in {bits} bits"));
        }
        self.linked.bytes[offset..offset + size].copy_from_slice(&value.to_le_bytes()[..size]);
        Ok(())
    }
}
