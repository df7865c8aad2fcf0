//! An open file.

use std::fs;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use bootlace_runtime::source::Source;

use crate::source_map::{Span, Text};

/// What a file identifier stands for.
#[derive(Debug)]
pub enum File {
    /// A file of the host. Writes are not buffered, so no ending of a run can lose them.
    Host { reader: BufReader<fs::File>, name: String },
    /// A file that is being interpreted, in the plain form that [`Source`] gives it.
    Source(Reader),
}

/// A position in a text.
#[derive(Debug)]
pub struct Reader {
    pub text: Arc<Text>,
    next: usize,
    /// Where the last line began.
    pub line: usize,
}

impl Reader {
    pub fn new(text: Arc<Text>) -> Self {
        Self { text, next: 0, line: 0 }
    }

    /// What has not been read.
    pub fn rest(&self) -> &[u8] {
        self.text.source.text().get(self.next..).unwrap_or_default()
    }

    /// The next line without its end, or `None` after the last.
    pub fn next_line(&mut self) -> Option<Span> {
        let rest = Some(self.rest()).filter(|rest| !rest.is_empty())?;
        let len = rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len());
        (self.line, self.next) = (self.next, self.next + rest.len().min(len + 1));
        Some(Span { text: self.text.clone(), bytes: self.line..self.line + len })
    }
}

fn read_only() -> io::Error {
    io::Error::other("the file is being interpreted")
}

impl File {
    /// The bytes that are ready to be read. None means the end of the file.
    fn ahead(&mut self) -> io::Result<&[u8]> {
        match self {
            Self::Host { reader, .. } => reader.fill_buf(),
            Self::Source(reader) => Ok(reader.rest()),
        }
    }

    fn consume(&mut self, len: usize) {
        match self {
            Self::Host { reader, .. } => reader.consume(len),
            Self::Source(reader) => reader.next += len,
        }
    }

    /// Reads up to `room` bytes, and stops before any for which `stops` holds.
    fn read_until(&mut self, room: usize, stops: impl Fn(&u8) -> bool) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while bytes.len() < room {
            let ahead = self.ahead()?;
            let len = ahead.iter().take(room - bytes.len()).take_while(|byte| !stops(byte)).count();
            if len == 0 {
                break;
            }
            bytes.extend(&ahead[..len]);
            self.consume(len);
        }
        Ok(bytes)
    }

    pub fn read(&mut self, room: usize) -> io::Result<Vec<u8>> {
        self.read_until(room, |_| false)
    }

    /// Reads a line that ends in LF, CRLF or CR, or gives `None` at the end of the file. The end of
    /// a line that fills the room is left for the next call, as the standard says.
    pub fn read_line(&mut self, room: usize) -> io::Result<Option<Vec<u8>>> {
        if self.ahead()?.is_empty() {
            return Ok(None);
        }
        let line = self.read_until(room, |byte| matches!(byte, b'\r' | b'\n'))?;
        if line.len() < room {
            for end in [b'\r', b'\n'] {
                if self.ahead()?.first() == Some(&end) {
                    self.consume(1);
                }
            }
        }
        Ok(Some(line))
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.host_file()?.write_all(bytes)
    }

    pub fn resize(&mut self, len: u64) -> io::Result<()> {
        self.host_file()?.set_len(len)
    }

    /// The host's file, at the position that the guest has reached.
    fn host_file(&mut self) -> io::Result<&mut fs::File> {
        let Self::Host { reader, .. } = self else { return Err(read_only()) };
        if !reader.buffer().is_empty() {
            let position = reader.stream_position()?;
            reader.seek(SeekFrom::Start(position))?;
        }
        Ok(reader.get_mut())
    }

    pub fn position(&mut self) -> io::Result<u64> {
        match self {
            Self::Host { reader, .. } => reader.stream_position(),
            Self::Source(reader) => Ok(reader.next as u64),
        }
    }

    pub fn seek(&mut self, position: u64) -> io::Result<()> {
        match self {
            Self::Host { reader, .. } => _ = reader.seek(SeekFrom::Start(position))?,
            Self::Source(reader) if position > reader.text.source.text().len() as u64 => {
                return Err(ErrorKind::InvalidInput.into());
            }
            Self::Source(reader) => reader.next = position as usize,
        }
        Ok(())
    }

    pub fn size(&self) -> io::Result<u64> {
        match self {
            Self::Host { reader, .. } => Ok(reader.get_ref().metadata()?.len()),
            Self::Source(reader) => Ok(reader.text.source.text().len() as u64),
        }
    }

    /// The file as source, from where it stands.
    pub fn interpret(&mut self) -> io::Result<&mut Reader> {
        if let Self::Host { reader, name } = self {
            let mut bytes = Vec::new();
            reader.take(Source::MAX_LEN as u64 + 1).read_to_end(&mut bytes)?;
            *self = Self::Source(Reader::new(text(name, &bytes)?));
        }
        match self {
            Self::Source(reader) => Ok(reader),
            Self::Host { .. } => unreachable!("it has just been read"),
        }
    }
}

/// A file's bytes as source.
pub fn text(name: &str, bytes: &[u8]) -> io::Result<Arc<Text>> {
    let source = Source::new(name, bytes).map_err(|refusal| io::Error::other(refusal.message))?;
    Ok(Text::new(source, 1))
}
