//! Source text, positions in it, and messages about it.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;
use std::sync::OnceLock;

/// A place in a source file, with enough of its line to show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    /// The name of the file.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The character in the line, from 1.
    pub column: u32,
    /// The line, or the part of a very long one around the place.
    pub excerpt: String,
    /// The bytes of `excerpt` to point at.
    pub highlight: Range<usize>,
}

impl Display for Position {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", printable(self.file.as_bytes()), self.line, self.column)
    }
}

/// An error or a warning about a program that has not run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// One line for the user. Without a position, it names the file itself.
    pub message: String,
    /// The place, if the file is text.
    pub position: Option<Box<Position>>,
}

impl Diagnostic {
    /// A message with no place in a text.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), position: None }
    }

    /// A message about a place.
    pub fn at(position: Position, message: impl Into<String>) -> Self {
        Self { message: message.into(), position: Some(Box::new(position)) }
    }
}

/// A text file in one plain form, however it was saved.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: Vec<u8>,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// The largest source file, in bytes.
    pub const MAX_LEN: usize = 64 << 20;
    /// The bytes of a line that a position keeps on each side of the place.
    const CONTEXT: usize = 160;

    /// Reads a file's bytes. A byte-order mark is dropped, UTF-16 becomes UTF-8, CRLF and CR
    /// become LF, and a first line of the form `#!/path` is emptied. Other bytes stay as they are.
    pub fn new(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let name = name.into();
        let refuse = |cause: &str| Diagnostic::new(format!("{name}: {cause}"));
        if bytes.len() > Self::MAX_LEN {
            return Err(refuse("the file is larger than the limit of 64 MiB"));
        }
        let decoded;
        let bytes = match bytes {
            [0xEF, 0xBB, 0xBF, rest @ ..] => rest,
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(refuse("the file is UTF-32: save it as UTF-8"));
            }
            [0xFF, 0xFE, rest @ ..] | [0xFE, 0xFF, rest @ ..] => {
                let unit = if bytes[0] == 0xFF { u16::from_le_bytes } else { u16::from_be_bytes };
                let (pairs, []) = rest.as_chunks() else {
                    return Err(refuse("the file is UTF-16 but ends in the middle of a character"));
                };
                let units: Vec<u16> = pairs.iter().map(|&pair| unit(pair)).collect();
                decoded = String::from_utf16_lossy(&units);
                decoded.as_bytes()
            }
            [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
                return Err(refuse(
                    "the file looks like UTF-16 with no byte-order mark: save it as UTF-8",
                ));
            }
            _ => bytes,
        };
        let skipped = match bytes.starts_with(b"#!/") || bytes.starts_with(b"#! /") {
            true => bytes.iter().take_while(|byte| !matches!(byte, b'\r' | b'\n')).count(),
            false => 0,
        };
        let mut text = Vec::with_capacity(bytes.len());
        let mut rest = &bytes[skipped..];
        while rest.contains(&b'\r') {
            let (line, after) =
                rest.split_at(rest.iter().take_while(|&&byte| byte != b'\r').count());
            text.extend_from_slice(line);
            text.push(b'\n');
            rest = after.strip_prefix(b"\r\n").unwrap_or(&after[1..]);
        }
        text.extend_from_slice(rest);
        Ok(Self::verbatim(name, text))
    }

    /// Takes text exactly as it is. It must be shorter than 4 GiB.
    pub fn verbatim(name: impl Into<String>, text: Vec<u8>) -> Self {
        Self { name: name.into(), text, line_starts: OnceLock::new() }
    }

    /// The name of the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The position of some bytes of the text, cut at the end of their first line.
    pub fn position(&self, span: Range<usize>) -> Position {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = self.text.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
            [0].into_iter().chain(breaks.map(|(at, _)| at as u32 + 1)).collect()
        });
        let at = span.start.min(self.text.len());
        let line = starts.partition_point(|&start| start as usize <= at);
        let line_start = starts[line - 1] as usize;
        let line_end = starts.get(line).map_or(self.text.len(), |&next| next as usize - 1);
        let end = span.end.clamp(at, line_end).min(at + Self::CONTEXT);
        let mut excerpt =
            printable(&self.text[line_start.max(at.saturating_sub(Self::CONTEXT))..at]);
        let start = excerpt.len();
        excerpt += &printable(&self.text[at..end]);
        let highlight = start..excerpt.len();
        excerpt += &printable(&self.text[end..line_end.min(end + Self::CONTEXT)]);
        let column = String::from_utf8_lossy(&self.text[line_start..at]).chars().count() as u32 + 1;
        Position { file: self.name.clone(), line: line as u32, column, excerpt, highlight }
    }
}

/// Guest bytes as text that cannot control a terminal.
pub fn printable(bytes: &[u8]) -> String {
    let harmless =
        |c: char| if c.is_control() && c != '\t' { char::REPLACEMENT_CHARACTER } else { c };
    String::from_utf8_lossy(bytes).chars().map(harmless).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_forms_give_the_same_text() {
        let clean = "a é\nb\n";
        let utf16 = |unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{feff}a é\r\nb\r\n".encode_utf16().flat_map(unit).collect()
        };
        let forms = [
            "\u{feff}a é\nb\n".into(),
            "a é\r\nb\r\n".into(),
            "a é\rb\r".into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ];
        for form in forms {
            assert_eq!(Source::new("f", &form).unwrap().text(), clean.as_bytes());
        }
        assert_eq!(Source::new("f", b"#!/bin/x\r\nb").unwrap().text(), b"\nb");
        assert!(Source::new("f", b"a\0b\0").unwrap_err().message.contains("UTF-16"));
    }

    #[test]
    fn positions_count_characters_and_hide_controls() {
        let position = Source::new("f", "x\né \x1b word\n".as_bytes()).unwrap().position(7..99);
        assert_eq!(position.to_string(), "f:2:5");
        assert_eq!(&position.excerpt[position.highlight], "word");
        assert!(!position.excerpt.contains('\x1b'));
    }
}
