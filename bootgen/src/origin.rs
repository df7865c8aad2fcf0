//! Where generated text came from, so that every stage reports positions in the original files.

use bootlace_runtime::source::{Diagnostic, Position, Source};

use crate::Error;

/// Some bytes of a source file, and the macro call that brought them here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub file: u32,
    pub start: u32,
    pub len: u32,
    /// The number of an expansion, from 1, or 0 outside any macro.
    pub expansion: u32,
}

impl Origin {
    pub fn new(file: usize, start: usize, len: usize) -> Self {
        Self { file: file as u32, start: start as u32, len: len as u32, expansion: 0 }
    }
}

/// The files of one run, and the macro calls made so far.
#[derive(Debug)]
pub struct Files {
    pub sources: Vec<Source>,
    calls: Vec<Origin>,
}

impl Files {
    /// How many calls an error shows at each end of a long chain.
    const CHAIN_ENDS: usize = 4;

    pub fn new(sources: Vec<Source>) -> Self {
        Self { sources, calls: Vec::new() }
    }

    /// Records a macro call and returns the number of its expansion.
    pub fn record_call(&mut self, call: Origin) -> u32 {
        self.calls.push(call);
        self.calls.len() as u32
    }

    pub fn position(&self, at: Origin) -> Position {
        self.sources[at.file as usize].position(at.start as usize..(at.start + at.len) as usize)
    }

    pub fn diagnostic(&self, at: Origin, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.position(at), message)
    }

    pub fn error(&self, at: Origin, message: impl Into<String>) -> Error {
        let caller = |at: &Origin| Some(self.calls[at.expansion.checked_sub(1)? as usize]);
        let mut calls: Vec<Origin> = std::iter::successors(caller(&at), caller).collect();
        let omitted = calls.len().saturating_sub(2 * Self::CHAIN_ENDS);
        if omitted > 0 {
            calls.drain(Self::CHAIN_ENDS..Self::CHAIN_ENDS + omitted);
        }
        let describe = |call| {
            let place = self.position(call);
            format!("in {}, called at {place}", &place.excerpt[place.highlight.clone()])
        };
        let mut notes: Vec<String> = calls.into_iter().map(describe).collect();
        if omitted > 0 {
            notes.insert(Self::CHAIN_ENDS, format!("... {omitted} more calls"));
        }
        Error { reason: None, diagnostic: self.diagnostic(at, message), notes }
    }
}

/// The input or output of a stage.
#[derive(Debug, Default)]
pub struct Text {
    pub bytes: Vec<u8>,
    /// The file that `bytes` is a copy of, if any.
    file: Option<usize>,
    /// Otherwise the offset and origin of each token, in order.
    marks: Vec<(u32, Origin)>,
}

impl Text {
    pub fn of_file(files: &Files, file: usize) -> Self {
        Self { bytes: files.sources[file].text().to_vec(), file: Some(file), marks: Vec::new() }
    }

    /// The offset and origin of each token that was written, in order.
    pub fn tokens(&self) -> &[(u32, Origin)] {
        &self.marks
    }

    /// Notes where the bytes that are appended next come from.
    pub fn start_token(&mut self, origin: Origin) {
        self.marks.push((self.bytes.len() as u32, origin));
    }

    /// Appends a token, after a space unless it starts a line.
    pub fn push(&mut self, token: &[u8], origin: Origin) {
        if self.bytes.last().is_some_and(|&last| last != b'\n') {
            self.bytes.push(b' ');
        }
        self.start_token(origin);
        self.bytes.extend_from_slice(token);
    }

    /// Ends the line, unless it is empty.
    pub fn end_line(&mut self) {
        if self.bytes.last().is_some_and(|&last| last != b'\n') {
            self.bytes.push(b'\n');
        }
    }

    pub fn origin(&self, start: usize, len: usize) -> Origin {
        match self.file {
            Some(file) => Origin::new(file, start, len),
            None => self.marks[self.marks.partition_point(|mark| mark.0 as usize <= start) - 1].1,
        }
    }
}

/// The length of the comment that starts `text`, without its newline.
pub fn comment_len(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| byte != b'\n').count()
}

/// The length of the string that starts `text`, with both quotes, if it is closed.
pub fn string_len(text: &[u8]) -> Option<usize> {
    text[1..].iter().position(|&byte| byte == text[0]).map(|inside| inside + 2)
}

/// A token as a message shows it.
pub fn quoted(token: &[u8]) -> String {
    let cut = if token.len() > 60 { "..." } else { "" };
    format!("`{}{cut}`", bootlace_runtime::source::printable(&token[..token.len().min(60)]))
}
