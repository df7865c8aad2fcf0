//! Splits hex2 text into bytes, labels and references, and refuses the forms that do not apply.

use std::ops::Range;

use super::reference::Reference;
use crate::Language;
use crate::origin::{comment_len, quoted};
use crate::target::{ByteOrder, Radix, Target, size_of_operand};

pub enum Item<'a> {
    Byte(u8),
    /// `.` and four bytes: bits of the next RISC-V instruction.
    Field(u32),
    Label(&'a [u8]),
    Reference(Reference<'a>),
    /// `<`, on an architecture that aligns.
    Align,
    /// `^`
    BranchMark,
}

/// An error, and the bytes of the text that it is about.
pub type Fault = (Range<usize>, String);

pub struct Reader<'a> {
    text: &'a [u8],
    at: usize,
    language: Language,
    target: Target,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a [u8], language: Language, target: Target) -> Self {
        Self { text, at: 0, language, target }
    }

    /// The next item and the bytes of the text that spell it.
    pub fn next(&mut self) -> Result<Option<(Item<'a>, Range<usize>)>, Fault> {
        while let Some(first) = self.peek() {
            let start = self.at;
            let item = match is_sigil(first) {
                true => self.after_sigil(first)?,
                false => Some(Item::Byte(self.byte()? as u8)),
            };
            if let Some(item) = item {
                return Ok(Some((item, start..self.at)));
            }
        }
        Ok(None)
    }

    /// Passes over white space and comments, and gives the character after them.
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.get(self.at)? {
                b'#' | b';' => self.at += comment_len(&self.text[self.at..]),
                byte if byte.is_ascii_whitespace() => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    /// The text from `start` up to white space.
    fn word(&self, start: usize) -> &'a [u8] {
        let rest = &self.text[start..];
        &rest[..rest.iter().take_while(|byte| !byte.is_ascii_whitespace()).count()]
    }

    fn refuse<T>(&self, start: usize, cause: impl std::fmt::Display) -> Result<T, Fault> {
        let word = self.word(start);
        Err((start..start + word.len(), format!("{} {cause}", quoted(word))))
    }

    /// The value of one byte's digits, which white space may part. In octal it has nine bits.
    fn byte(&mut self) -> Result<u32, Fault> {
        let (start, radix) = (self.at, self.target.radix);
        let mut value = 0;
        for _ in 0..radix.digits_in_byte() {
            let next = self.peek();
            match next.and_then(|byte| char::from(byte).to_digit(radix as u32)) {
                Some(digit) => value = value * radix as u32 + digit,
                None if next.is_none_or(is_sigil) => {
                    let part = if radix == Radix::Hex { "half" } else { "only part" };
                    let message = format!("this {} digit is {part} of a byte", radix.name());
                    return Err((start..start + 1, message));
                }
                None => {
                    let cause = format!("is not {}, a label or a reference", radix.name());
                    return self.refuse(self.at, cause);
                }
            }
            self.at += 1;
        }
        Ok(value)
    }

    fn after_sigil(&mut self, sigil: u8) -> Result<Option<Item<'a>>, Fault> {
        let (start, architecture) = (self.at, self.target.architecture);
        if self.language == Language::Hex0 {
            return self.refuse(start, "is not hex0, which has only digits and comments");
        }
        self.at += 1;
        let owners = match sigil {
            b'<' if architecture.aligns() => return Ok(Some(Item::Align)),
            b'<' if self.target.ignores_alignment => return Ok(None),
            b'^' if architecture.has_branch_mark() => return Ok(Some(Item::BranchMark)),
            b'.' if architecture.has_fields() => return self.field(start).map(Some),
            b'<' => "armv7l, aarch64 and RISC-V",
            b'^' => "armv7l, aarch64 and ppc64le",
            b'.' => "RISC-V",
            _ => return self.named(sigil, start).map(Some),
        };
        let sigil = char::from(sigil);
        Err((start..self.at, format!("{architecture} has no `{sigil}`, which is for {owners}")))
    }

    fn field(&mut self, start: usize) -> Result<Item<'a>, Fault> {
        let mut word = 0u32;
        for _ in 0..4 {
            if self.peek().is_none_or(is_sigil) {
                return Err((start..start + 1, "`.` takes four bytes".into()));
            }
            word = word << 8 ^ self.byte()?;
        }
        let is_little = self.target.byte_order == ByteOrder::Little;
        Ok(Item::Field(if is_little { word.swap_bytes() } else { word }))
    }

    /// A label or a reference.
    fn named(&mut self, sigil: u8, start: usize) -> Result<Item<'a>, Fault> {
        let text = self.word(self.at);
        self.at += text.len();
        if text.is_empty() {
            return self.refuse(start, "needs a name");
        }
        if self.language == Language::Hex1 && text.len() > 1 {
            return self.refuse(start, "is not hex1, whose names have one character");
        }
        let mut names = text.splitn(2, |&byte| byte == b'>');
        let (to, from) = (names.next().unwrap_or(text), names.next());
        let reference = Reference { sigil, to, from };
        let architecture = self.target.architecture;
        match (sigil, from) {
            (b':', None) => Ok(Item::Label(to)),
            (b':', Some(_)) => self.refuse(start, "is no label, since `>` ends a name"),
            (_, Some(_)) if reference.size(architecture) == 0 => {
                self.refuse(start, format!("has a `>`, which {architecture} takes only after `%`"))
            }
            _ => Ok(Item::Reference(reference)),
        }
    }
}

fn is_sigil(byte: u8) -> bool {
    matches!(byte, b':' | b'<' | b'^' | b'.') || size_of_operand(byte).is_some()
}
