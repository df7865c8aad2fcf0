//! Reads lines from a pipe or a file, however it was saved, and never waits past a line's end.

use std::io::{self, BufRead, Cursor, Read};

/// The longest line, in MiB.
const MAX_LINE_MIB: usize = 1;
/// The largest input in UTF-16, which is read whole, in MiB.
const MAX_UTF16_MIB: usize = 64;

pub struct Pipe {
    input: Box<dyn BufRead>,
    started: bool,
    /// Whether the last line ended in CR, so that an LF is the rest of that end.
    after_return: bool,
}

fn too_long(what: &str, mib: usize) -> io::Error {
    io::Error::other(format!("{what} is longer than the limit of {mib} MiB"))
}

impl Pipe {
    pub fn new(input: impl BufRead + 'static) -> Self {
        Self { input: Box::new(input), started: false, after_return: false }
    }

    /// The next line without its end, or `None` after the last.
    pub fn line(&mut self) -> io::Result<Option<Vec<u8>>> {
        if std::mem::replace(&mut self.started, true) {
            return self.split();
        }
        match self.input.fill_buf()? {
            [0xFF, 0xFE, ..] => self.decode(u16::from_le_bytes)?,
            [0xFE, 0xFF, ..] => self.decode(u16::from_be_bytes)?,
            _ => {}
        }
        Ok(self.split()?.map(|line| {
            match line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line) {
                [b'#', b'!', b'/', ..] | [b'#', b'!', b' ', b'/', ..] => Vec::new(),
                line => line.to_vec(),
            }
        }))
    }

    fn decode(&mut self, unit: fn([u8; 2]) -> u16) -> io::Result<()> {
        let (limit, mut bytes) = (MAX_UTF16_MIB << 20, Vec::new());
        if self.input.by_ref().take(limit as u64 + 1).read_to_end(&mut bytes)? > limit {
            return Err(too_long("the UTF-16 text", MAX_UTF16_MIB));
        }
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        self.input = Box::new(Cursor::new(String::from_utf16_lossy(&units)));
        Ok(())
    }

    fn split(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        for byte in self.input.by_ref().bytes() {
            let byte = byte?;
            match (std::mem::replace(&mut self.after_return, byte == b'\r'), byte) {
                (true, b'\n') => {}
                (_, b'\r' | b'\n') => return Ok(Some(line)),
                _ if line.len() == MAX_LINE_MIB << 20 => {
                    return Err(too_long("a line", MAX_LINE_MIB));
                }
                _ => line.push(byte),
            }
        }
        Ok(Some(line).filter(|line| !line.is_empty()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_forms_give_the_same_lines() {
        let utf16 = |unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{feff}\r\né\r\n\r\nb\r\n".encode_utf16().flat_map(unit).collect()
        };
        let forms = ["\né\n\nb\n", "\u{feff}\r\né\r\n\r\nb", "\ré\r\rb\r", "#!/bin/x\né\n\nb"];
        let wide = [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
        for form in forms.map(Vec::from).into_iter().chain(wide) {
            let mut pipe = Pipe::new(Cursor::new(form));
            let lines: Vec<_> = std::iter::from_fn(|| pipe.line().unwrap()).collect();
            assert_eq!(lines, ["", "é", "", "b"].map(Vec::from));
        }
    }

    #[test]
    fn an_endless_line_is_refused() {
        let error = Pipe::new(io::BufReader::new(io::repeat(b'a'))).line().unwrap_err();
        assert_eq!(error.to_string(), "a line is longer than the limit of 1 MiB");
    }
}
