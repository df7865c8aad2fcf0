//! Splits text into tokens.

use std::ops::Range;

use crate::sources::Span;

/// A run of characters outside comments with no blank, except between quotes.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a [u8],
    pub span: Span,
}

/// What the last character read was part of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Blank,
    Comment,
    Word,
    String,
}

impl Mode {
    /// The mode after one more character.
    pub fn after(self, byte: u8) -> Self {
        match (self, byte) {
            (Self::Comment, b'#' | b'\n') => Self::Blank,
            (Self::String, b'"') => Self::Word,
            (Self::Comment | Self::String, _) => self,
            (_, b'#') => Self::Comment,
            (_, b'"') => Self::String,
            (_, ..=b' ' | b'[' | b']') => Self::Blank,
            _ => Self::Word,
        }
    }

    pub fn in_token(self) -> bool {
        matches!(self, Self::Word | Self::String)
    }
}

/// The offsets of each token. A string that is not closed runs to the end.
pub fn split(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut mode = Mode::Blank;
    let mut bytes = text.iter().enumerate();
    std::iter::from_fn(move || {
        let mut seek = |in_token| {
            bytes.find_map(|(at, &byte)| {
                mode = mode.after(byte);
                (mode.in_token() == in_token).then_some(at)
            })
        };
        Some(seek(true)?..seek(false).unwrap_or(text.len()))
    })
}

/// A program's text after includes and preprocessing, with the place that each byte came from.
#[derive(Debug, Default)]
pub struct Text {
    bytes: Vec<u8>,
    /// Where each stretch starts in `bytes`, and its origin.
    pieces: Vec<(u32, Span)>,
}

impl Text {
    /// Appends a copy of `origin`, or what the block at `origin` printed.
    pub fn push(&mut self, bytes: &[u8], origin: Span) {
        if !bytes.is_empty() {
            self.pieces.push((self.bytes.len() as u32, origin));
            self.bytes.extend_from_slice(bytes);
        }
    }

    /// The bytes that it takes, its map included.
    pub fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&*self.pieces)
    }

    pub fn tokens(&self) -> impl Iterator<Item = Token<'_>> {
        let mut pieces = &*self.pieces;
        split(&self.bytes).map(move |bytes| {
            while pieces.get(1).is_some_and(|&(start, _)| start as usize <= bytes.start) {
                pieces = &pieces[1..];
            }
            let (start, mut span) = pieces[0];
            if !span.printed {
                let whole = span.part(bytes.start - start as usize..bytes.end - start as usize);
                span = Span { end: whole.end.min(span.end), ..whole };
            }
            Token { text: &self.bytes[bytes], span }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_strings_hide_each_other() {
        let text = "a#\"#b \"# \n\" ~\"x y\"]c # d\n\"e f";
        let tokens: Vec<_> = split(text.as_bytes()).map(|bytes| &text[bytes]).collect();
        assert_eq!(tokens, ["a", "b", "\"# \n\"", "~\"x y\"", "c", "\"e f"]);
    }
}
