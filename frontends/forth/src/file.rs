//! An open file.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use bootlace_runtime::OpenFile;
use bootlace_runtime::source::Source;

use crate::source_map::{Span, Text};

/// The written bytes that a file may hold back.
const MAX_PENDING: usize = 16 << 10;

/// What a file identifier stands for.
#[derive(Debug)]
pub enum File {
    Host(HostFile),
    /// A text that cannot be changed: a file that is being interpreted, in the plain form that
    /// [`Source`] gives it, or the names in a folder.
    Source(Reader),
}

/// A file of the host. It holds bytes that are read ahead or bytes that are pending, never both.
#[derive(Debug)]
pub struct HostFile {
    reader: BufReader<Box<dyn OpenFile>>,
    /// What has been written but not delivered.
    pending: Vec<u8>,
    /// Whether writes may wait. Those to a pipe or a device are awaited by someone, and those to a
    /// file that is open only for reading must fail at once.
    pub is_buffered: bool,
    /// Whether a read has met the end since the last seek.
    has_ended: bool,
    pub name: String,
    /// What tells it from other files, if it is a regular one.
    pub identity: Option<(u64, u64)>,
    /// Whether the guest has had the same file open under another identifier.
    pub is_shared: bool,
}

impl HostFile {
    pub fn new(file: Box<dyn OpenFile>, name: String, is_writable: bool) -> Self {
        let identity = file.identity();
        Self {
            reader: BufReader::new(file),
            pending: Vec::new(),
            is_buffered: is_writable && identity.is_some(),
            has_ended: false,
            name,
            identity,
            is_shared: false,
        }
    }

    /// Delivers what is pending. If that fails, the error is reported once.
    pub fn flush(&mut self) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let written = self.reader.get_mut().write_all(&self.pending);
        self.pending.clear();
        written.map_err(crate::host::failed("write to", self.name.as_ref()))
    }

    /// Empties both buffers, so that the host's file is just as the guest has left it.
    pub fn settle(&mut self) -> io::Result<&mut Box<dyn OpenFile>> {
        self.flush()?;
        if !self.reader.buffer().is_empty() {
            let position = self.reader.stream_position()?;
            self.reader.seek(SeekFrom::Start(position))?;
        }
        Ok(self.reader.get_mut())
    }

    /// The bytes that have been read ahead.
    pub fn read_ahead(&self) -> &[u8] {
        self.reader.buffer()
    }

    /// Counts some of those as read.
    pub fn skip(&mut self, len: usize) {
        self.reader.consume(len);
    }

    /// Adds to what is pending, where nothing has been read since the last write.
    pub fn hold(&mut self, bytes: &[u8]) {
        self.pending.extend_from_slice(bytes);
    }

    fn flushed(&mut self) -> io::Result<&mut BufReader<Box<dyn OpenFile>>> {
        self.flush()?;
        Ok(&mut self.reader)
    }

    fn write(&mut self, bytes: &[u8], end: &[u8]) -> io::Result<()> {
        if self.pending.is_empty() || self.pending.len() + bytes.len() > MAX_PENDING {
            self.settle()?;
        }
        if !self.is_buffered || bytes.len() > MAX_PENDING {
            return self.reader.get_mut().write_all(&[bytes, end].concat());
        }
        self.pending.extend_from_slice(bytes);
        self.pending.extend_from_slice(end);
        Ok(())
    }
}

impl Drop for HostFile {
    /// Every ending that can report an error has flushed already.
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

/// A position in a text.
#[derive(Clone, Debug)]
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

impl File {
    /// The bytes that are ready to be read. None means the end of the file.
    fn ahead(&mut self) -> io::Result<&[u8]> {
        match self {
            Self::Host(file) => {
                file.flush()?;
                let bytes = file.reader.fill_buf()?;
                file.has_ended = bytes.is_empty();
                Ok(bytes)
            }
            Self::Source(reader) => Ok(reader.rest()),
        }
    }

    fn consume(&mut self, len: usize) {
        match self {
            Self::Host(file) => file.reader.consume(len),
            Self::Source(reader) => reader.next += len,
        }
    }

    /// Reads until `bytes` holds `room`, and stops before any for which `stops` holds.
    fn read_until(
        &mut self,
        bytes: &mut Vec<u8>,
        room: usize,
        stops: impl Fn(&u8) -> bool,
    ) -> io::Result<()> {
        while bytes.len() < room {
            let ahead = self.ahead()?;
            let ahead = &ahead[..ahead.len().min(room - bytes.len())];
            let stop = ahead.iter().position(&stops);
            let len = stop.unwrap_or(ahead.len());
            bytes.extend_from_slice(&ahead[..len]);
            self.consume(len);
            if len == 0 || stop.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Reads up to `room` bytes into an empty vector.
    pub fn read(&mut self, bytes: &mut Vec<u8>, room: usize) -> io::Result<()> {
        self.read_until(bytes, room, |_| false)
    }

    /// Reads a line that ends in LF, CRLF or CR, and says whether there was one. The end of a line
    /// that fills the room is left for the next call, as the standard says.
    pub fn read_line(&mut self, line: &mut Vec<u8>, room: usize) -> io::Result<bool> {
        if self.ahead()?.is_empty() {
            return Ok(false);
        }
        self.read_until(line, room, |byte| matches!(byte, b'\r' | b'\n'))?;
        if line.len() < room {
            for end in [b'\r', b'\n'] {
                if self.ahead()?.first() == Some(&end) {
                    self.consume(1);
                }
            }
        }
        Ok(true)
    }

    /// Whether a read has met the end.
    pub fn has_ended(&self) -> bool {
        match self {
            Self::Host(file) => file.has_ended,
            Self::Source(reader) => reader.rest().is_empty(),
        }
    }

    /// Writes `bytes` and then `end`.
    pub fn write(&mut self, bytes: &[u8], end: &[u8]) -> io::Result<()> {
        self.host_file()?.write(bytes, end)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Host(file) => file.flush(),
            Self::Source(_) => Ok(()),
        }
    }

    pub fn resize(&mut self, len: u64) -> io::Result<()> {
        self.host_file()?.settle()?.resize(len)
    }

    pub fn host_file(&mut self) -> io::Result<&mut HostFile> {
        match self {
            Self::Host(file) => Ok(file),
            Self::Source(_) => Err(io::Error::other("the file is being interpreted")),
        }
    }

    pub fn position(&mut self) -> io::Result<u64> {
        match self {
            Self::Host(file) => Ok(file.reader.stream_position()? + file.pending.len() as u64),
            Self::Source(reader) => Ok(reader.next as u64),
        }
    }

    pub fn seek(&mut self, position: u64) -> io::Result<()> {
        match self {
            Self::Host(file) => {
                file.flushed()?.seek(SeekFrom::Start(position))?;
                file.has_ended = false;
            }
            Self::Source(reader) if position > reader.text.source.text().len() as u64 => {
                return Err(ErrorKind::InvalidInput.into());
            }
            Self::Source(reader) => reader.next = position as usize,
        }
        Ok(())
    }

    pub fn size(&mut self) -> io::Result<u64> {
        match self {
            Self::Host(file) => file.flushed()?.get_ref().size(),
            Self::Source(reader) => Ok(reader.text.source.text().len() as u64),
        }
    }

    /// The file as source, from where it stands.
    pub fn interpret(&mut self) -> io::Result<&mut Reader> {
        if let Self::Host(file) = self {
            let mut bytes = Vec::new();
            file.flushed()?.take(Source::MAX_LEN as u64 + 1).read_to_end(&mut bytes)?;
            *self = Self::Source(Reader::new(text(&file.name, &bytes)?));
        }
        match self {
            Self::Source(reader) => Ok(reader),
            Self::Host(_) => unreachable!("it has just been read"),
        }
    }
}

/// A file's bytes as source.
pub fn text(name: &str, bytes: &[u8]) -> io::Result<Arc<Text>> {
    let source = Source::new(name, bytes).map_err(|refusal| io::Error::other(refusal.message))?;
    Ok(Text::new(source, 1))
}
