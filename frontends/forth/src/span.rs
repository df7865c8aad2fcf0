//! Pieces of source, and the words around them.

use std::ops::Range;
use std::sync::Arc;

use bootlace_runtime::source::{Position, Source, printable};

/// The most bytes that are searched for the words before a piece.
const LOOK_BACK: usize = 1 << 16;

/// A file, or a piece of one.
#[derive(Debug)]
pub struct Text {
    pub source: Source,
    /// The number of its first line.
    first_line: u32,
}

impl Text {
    pub fn new(source: Source, first_line: u32) -> Arc<Self> {
        Arc::new(Self { source, first_line })
    }
}

/// Some bytes of a text.
#[derive(Clone, Debug)]
pub struct Span {
    pub text: Arc<Text>,
    pub bytes: Range<usize>,
}

impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.text, &other.text) && self.bytes == other.bytes
    }
}

fn is_blank(byte: &u8) -> bool {
    *byte <= b' '
}

impl Span {
    /// The word that starts at an offset in a text.
    pub fn word(text: Arc<Text>, start: usize) -> Self {
        let len = text.source.text()[start..].iter().take_while(|byte| !is_blank(byte)).count();
        Self { text, bytes: start..start + len }
    }

    pub fn content(&self) -> &[u8] {
        &self.text.source.text()[self.bytes.clone()]
    }

    pub fn position(&self) -> Position {
        let position = self.text.source.position(self.bytes.clone());
        Position { line: (position.line - 1).saturating_add(self.text.first_line), ..position }
    }

    /// Other bytes of the same text.
    pub fn part(&self, bytes: Range<usize>) -> Self {
        Self { text: self.text.clone(), bytes }
    }

    /// Whether it is this word, in either case.
    pub fn is(&self, word: &str) -> bool {
        self.content().eq_ignore_ascii_case(word.as_bytes())
    }

    /// Its content as a message shows it.
    pub fn quoted(&self) -> String {
        format!("`{}`", printable(self.content()))
    }

    /// Whether nothing stands before it on its line, not even a blank.
    pub fn starts_line(&self) -> bool {
        matches!(self.text.source.text()[..self.bytes.start], [] | [.., b'\n'])
    }

    /// What follows it on its line.
    pub fn rest_of_line(&self) -> &[u8] {
        let rest = &self.text.source.text()[self.bytes.end..];
        rest.split(|&byte| byte == b'\n').next().unwrap_or_default()
    }

    /// The words that follow it on its line.
    pub fn words_after(&self) -> impl Iterator<Item = Self> + '_ {
        let mut next = self.bytes.end;
        self.rest_of_line().split(is_blank).filter_map(move |word| {
            let start = next;
            next += word.len() + 1;
            (!word.is_empty()).then(|| self.part(start..start + word.len()))
        })
    }

    /// The words before it on its line, nearest first.
    pub fn words_before(&self) -> impl Iterator<Item = Self> + '_ {
        self.words_in(self.before().rsplit(|&byte| byte == b'\n').next().unwrap_or_default())
    }

    /// The words before it on any line, nearest first.
    pub fn earlier_words(&self) -> impl Iterator<Item = Self> + '_ {
        self.words_in(self.before())
    }

    fn before(&self) -> &[u8] {
        &self.text.source.text()[self.bytes.start.saturating_sub(LOOK_BACK)..self.bytes.start]
    }

    /// The words of some bytes that end where it starts, last first.
    fn words_in<'a>(&'a self, before: &'a [u8]) -> impl Iterator<Item = Self> + 'a {
        let mut next = self.bytes.start;
        before.rsplit(is_blank).filter_map(move |word| {
            let end = next;
            next = end.saturating_sub(word.len() + 1);
            (!word.is_empty()).then(|| self.part(end - word.len()..end))
        })
    }
}
