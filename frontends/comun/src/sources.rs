//! The files of one program, and places in them.

use std::ops::Range;

use bootlace_runtime::source::{Diagnostic, Position, Source, printable};

/// Some bytes of a file. The files are numbered through as if they stood one after another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
    /// Whether this is a preprocessor block, standing for text that it printed.
    pub printed: bool,
}

impl Span {
    /// The bytes at these offsets from its start.
    pub fn part(self, bytes: Range<usize>) -> Self {
        Self { start: self.start + bytes.start as u32, end: self.start + bytes.end as u32, ..self }
    }
}

/// What is wrong with the source, and where.
#[derive(Debug, PartialEq, Eq)]
pub struct Error {
    pub span: Span,
    pub message: String,
}

impl Error {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }
}

/// The main file and those that it includes.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<(Span, Source)>,
}

impl Sources {
    /// Adds a file and gives the span of its text.
    pub fn add(&mut self, source: Source) -> Span {
        // The gap keeps the end of one file apart from the start of the next.
        let start = self.files.last().map_or(0, |(span, _)| span.end + 1);
        let span = Span { start, end: start + source.text().len() as u32, printed: false };
        self.files.push((span, source));
        span
    }

    /// Each file, with the span of its text.
    pub fn files(&self) -> &[(Span, Source)] {
        &self.files
    }

    /// Whether `span` lies in one of the files.
    pub fn contains(&self, span: Span) -> bool {
        let after = self.files.partition_point(|(file, _)| file.start <= span.start);
        self.files[..after].last().is_some_and(|(file, _)| span.end <= file.end)
    }

    /// The file that holds `span`, and the offsets in it.
    pub fn find(&self, span: Span) -> (&Source, Range<usize>) {
        let after = self.files.partition_point(|(file, _)| file.start <= span.start);
        let (file, source) = &self.files[after - 1];
        (source, (span.start - file.start) as usize..(span.end - file.start) as usize)
    }

    pub fn text(&self, span: Span) -> &[u8] {
        let (source, bytes) = self.find(span);
        &source.text()[bytes]
    }

    pub fn position(&self, span: Span) -> Position {
        let (source, bytes) = self.find(span);
        source.position(bytes)
    }

    pub fn diagnostic(&self, Error { span, message }: Error) -> Diagnostic {
        let note = if span.printed { ", in text that this block printed" } else { "" };
        Diagnostic::at(self.position(span), message + note)
    }
}

/// Source text for a message: in backquotes, and cut if it is long.
pub fn quoted(text: &[u8]) -> String {
    const LONGEST: usize = 80;
    let shown = text.iter().take(LONGEST).take_while(|&&byte| byte != b'\n').count();
    format!("`{}{}`", printable(&text[..shown]), if shown < text.len() { "..." } else { "" })
}
