//! Symbols as bytes. `docs/comun-bytecode.md` gives the format.

use std::sync::Arc;

use bootlace_runtime::source::{Source, printable};

use super::Symbols;
use crate::command::is_name;
use crate::names::Names;
use crate::sources::{Sources, Span};

const VERSION: u32 = 1;

impl Symbols {
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Writer(Vec::new());
        out.number(VERSION);
        out.number(self.sources.files().len() as u32);
        for (_, file) in self.sources.files() {
            out.bytes(file.name().as_bytes());
            out.bytes(file.text());
        }
        out.number(self.spans.len() as u32);
        let mut previous = 0;
        for span in &self.spans {
            let Some(Span { start, end, printed }) = *span else {
                out.number(0);
                continue;
            };
            out.number(1 + 2 * (end - start) + u32::from(printed));
            let distance = start.wrapping_sub(std::mem::replace(&mut previous, start)) as i32;
            out.number((distance << 1 ^ distance >> 31) as u32);
        }
        for names in [&self.functions, &self.externals].into_iter().chain(&self.pointers) {
            out.number(names.len());
            for (name, &value) in names.iter() {
                out.bytes(name.as_bytes());
                out.number(value);
            }
        }
        out.0
    }

    /// Reads the symbols of a program of `len` instructions. An error says why they are of no use.
    pub fn decode(bytes: &[u8], len: usize) -> Result<Self, &'static str> {
        let mut reader = Reader(bytes);
        if reader.number().is_some_and(|version| version > VERSION) {
            return Err("a later version of Bootlace wrote them");
        }
        reader.symbols(len).filter(|_| reader.0.is_empty()).ok_or("they are damaged")
    }
}

struct Writer(Vec<u8>);

impl Writer {
    /// Writes unsigned LEB128.
    fn number(&mut self, mut value: u32) {
        while value > 0x7F {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u32);
        self.0.extend_from_slice(bytes);
    }
}

/// The bytes that are left. Every count is followed by at least a byte for each item, so a wrong
/// count soon runs out of them.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn number(&mut self) -> Option<u32> {
        let len = 1 + self.0.iter().take(5).position(|&byte| byte < 0x80)?;
        let bytes = self.0.split_off(..len)?;
        bytes.iter().rfold(0, |value, &byte| value << 7 | u64::from(byte & 0x7F)).try_into().ok()
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.number()? as usize;
        self.0.split_off(..len)
    }

    fn symbols(&mut self, len: usize) -> Option<Symbols> {
        let mut sources = Sources::default();
        for _ in 0..self.number()? {
            sources.add(Source::verbatim(printable(self.bytes()?), self.bytes()?.into()));
        }
        let spans = self.spans(&sources).filter(|spans| spans.len() == len)?;
        let ascends = |names: &Names<u32>| names.iter().is_sorted_by(|a, b| a.1 < b.1);
        let in_code = |names: &Names<u32>| names.iter().all(|(_, &entry)| (entry as usize) < len);
        let functions = self.names().filter(ascends).filter(in_code)?;
        let externals = self.names().filter(ascends)?;
        let pointers = [self.names()?, self.names()?, self.names()?, self.names()?];
        Some(Symbols { sources: Arc::new(sources), spans, functions, pointers, externals })
    }

    fn spans(&mut self, sources: &Sources) -> Option<Vec<Option<Span>>> {
        let mut start = 0u32;
        let count = self.number()?;
        let mut span = || {
            let Some(shape) = self.number()?.checked_sub(1) else { return Some(None) };
            let distance = self.number()?;
            start = start.wrapping_add(distance >> 1 ^ (distance & 1).wrapping_neg());
            let span = Span { start, end: start.checked_add(shape / 2)?, printed: shape % 2 == 1 };
            sources.contains(span).then_some(Some(span))
        };
        (0..count).map(|_| span()).collect()
    }

    fn names(&mut self) -> Option<Names<u32>> {
        let mut names = Names::default();
        for _ in 0..self.number()? {
            names.insert(self.bytes().filter(|name| is_name(name))?, self.number()?).ok()?;
        }
        Some(names)
    }
}
