//! The calls behind the File-Access word set.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use bootlace_forth_machine::memory::{self, MEMORY};
use bootlace_runtime::source::Source;
use bootlace_runtime::{Device, DeviceStop, FileAccess, FileSystem, OpenMode, State};

use super::{END, Host, Outcome, cause};
use crate::file::{File, HostFile, Reader};
use crate::source_map::Text;

pub const STDIN: u64 = 1;
const STDOUT: u64 = 2;
const STDERR: u64 = 3;
const FIRST_FILE: u64 = 4;
const MAX_FILES: usize = 2048;
const MAX_PATH: u64 = 4096;
/// The bytes of the buffer for reading that are kept between calls.
const MAX_KEPT: usize = 16 << 10;
/// The bits of a file access method.
const READS: u64 = 1;
const WRITES: u64 = 2;

/// The file name in guest memory.
pub fn path(address: u64, len: u64, state: &mut State) -> Outcome<PathBuf> {
    let bytes = state.bytes(MEMORY, address, len)?;
    if len > MAX_PATH {
        return Err(io::Error::other("the file name is longer than 4096 bytes").into());
    }
    #[cfg(unix)]
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
    #[cfg(not(unix))]
    let name = &*String::from_utf8_lossy(bytes);
    Ok(name.into())
}

/// Says what was being done, and to which file.
pub fn failed(verb: &str, path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| {
        io::Error::new(error.kind(), format!("cannot {verb} {}: {}", path.display(), cause(&error)))
    }
}

/// Reads standard input up to `room` bytes or, for a line, to its end. A line is `None` if the
/// input has ended.
pub fn read_input(
    room: usize,
    is_line: bool,
    state: &mut State,
    device: &mut dyn Device,
) -> Result<Option<Vec<u8>>, DeviceStop> {
    let mut bytes = Vec::new();
    while bytes.len() < room {
        match state.input(device)? {
            None if is_line && bytes.is_empty() => return Ok(None),
            None => break,
            Some(b'\n') if is_line => {
                bytes.pop_if(|last| *last == b'\r');
                break;
            }
            Some(byte) => bytes.push(byte),
        }
    }
    Ok(Some(bytes))
}

impl Host {
    pub(super) fn slot(&mut self, id: u64) -> Option<&mut Option<File>> {
        self.files.get_mut(usize::try_from(id.checked_sub(FIRST_FILE)?).ok()?)
    }

    /// An open file, which sees all that the guest has written under other identifiers.
    pub(super) fn file(&mut self, id: u64) -> io::Result<&mut File> {
        if let Some(&mut Some(File::Host(HostFile { is_shared: true, identity, .. }))) =
            self.slot(id)
        {
            let others = self.host_files().filter(|(other, _)| *other != id);
            for (_, file) in others.filter(|(_, file)| file.identity == identity) {
                file.settle()?;
            }
        }
        let unknown = || io::Error::other(format!("{} is not an open file", id as i64));
        self.slot(id).and_then(Option::as_mut).ok_or_else(unknown)
    }

    fn host_files(&mut self) -> impl Iterator<Item = (u64, &mut HostFile)> {
        (FIRST_FILE..).zip(&mut self.files).filter_map(|(id, file)| match file {
            Some(File::Host(file)) => Some((id, file)),
            _ => None,
        })
    }

    /// Delivers all that the guest has written, and gives the first error.
    #[inline]
    pub fn flush_files(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.has_written) {
            return Ok(());
        }
        self.host_files().map(|(_, file)| file.flush()).fold(Ok(()), Result::and)
    }

    /// Gives a file its identifier.
    pub(super) fn adopt(&mut self, file: File) -> Outcome {
        let index = self.files.iter().position(Option::is_none).unwrap_or(self.files.len());
        if index == MAX_FILES {
            return Err(io::Error::other(format!("{MAX_FILES} files are open already")).into());
        }
        if index == self.files.len() {
            self.files.push(None);
        }
        self.files[index] = Some(file);
        Ok(FIRST_FILE + index as u64)
    }

    /// The files, for a change to one of them.
    fn changeable(&self) -> io::Result<&dyn FileSystem> {
        match self.is_read_only {
            true => Err(io::Error::new(ErrorKind::PermissionDenied, "a check changes no file")),
            false => self.access.system(),
        }
    }

    pub(super) fn open(&mut self, path: &Path, method: u64, create: bool) -> Outcome {
        self.flush_files()?;
        let writes = create || method & WRITES != 0;
        let mode = OpenMode { reads: method & READS != 0, writes, creates: create };
        let files = if writes { self.changeable() } else { self.access.system() };
        let verb = if create { "create" } else { "open" };
        let file = files.and_then(|files| files.open(path, mode)).map_err(failed(verb, path))?;
        let mut file = HostFile::new(file, path.display().to_string(), writes);
        for (_, other) in self.host_files() {
            if file.identity.is_some() && other.identity == file.identity {
                (other.is_shared, file.is_shared) = (true, true);
                other.settle()?;
            }
        }
        self.adopt(File::Host(file))
    }

    pub(super) fn open_folder(&mut self, path: &Path) -> Outcome {
        let names = self.access.system().and_then(|files| files.list(path));
        let mut names = names.map_err(failed("open", path))?;
        names.sort();
        let mut text = b".\n..\n".to_vec();
        for name in names {
            text.extend(name.as_encoded_bytes().iter().chain(b"\n"));
        }
        let text = Text::new(Source::verbatim(path.display().to_string(), text), 1);
        self.adopt(File::Source(Reader::new(text)))
    }

    pub(super) fn make_folder(&self, path: &Path) -> Outcome<()> {
        Ok(self
            .changeable()
            .and_then(|files| files.make_folder(path))
            .map_err(failed("create", path))?)
    }

    pub(super) fn close(&mut self, id: u64) -> Outcome<()> {
        if !(STDIN..=STDERR).contains(&id) {
            let flushed = self.file(id)?.flush();
            self.slot(id).map(Option::take);
            flushed?;
        }
        Ok(())
    }

    pub(super) fn read(
        &mut self,
        address: u64,
        room: u64,
        id: u64,
        is_line: bool,
        state: &mut State,
        device: &mut dyn Device,
    ) -> Outcome {
        let room = state.bytes(MEMORY, address, room)?.len();
        let mut bytes = std::mem::take(&mut self.buffer);
        let is_there = match id {
            STDIN => {
                self.flush_files()?;
                let read = read_input(room, is_line, state, device)?;
                self.input_has_ended =
                    read.as_ref().is_none_or(|read| !is_line && read.len() < room);
                read.map(|read| bytes = read).is_some()
            }
            _ if is_line => self.file(id)?.read_line(&mut bytes, room)?,
            _ => self.file(id)?.read(&mut bytes, room).map(|()| true)?,
        };
        memory::write(state, address, &bytes)?;
        let len = bytes.len() as u64;
        bytes.clear();
        bytes.shrink_to(MAX_KEPT);
        self.buffer = bytes;
        self.open_reading(id, state);
        Ok(if is_there { len } else { END })
    }

    pub(super) fn write(
        &mut self,
        address: u64,
        len: u64,
        id: u64,
        is_line: bool,
        state: &mut State,
        device: &mut dyn Device,
    ) -> Outcome<()> {
        let (bytes, end) = (state.bytes(MEMORY, address, len)?, &b"\n"[..is_line.into()]);
        match id {
            STDOUT => {
                [bytes, end].concat().into_iter().try_for_each(|byte| state.output(byte, device))?
            }
            STDERR if self.is_read_only => {}
            // It belongs to the process, so only a guest that may open any file has it.
            STDERR if matches!(self.access, FileAccess::All) => {
                let bytes = [bytes, end].concat();
                state.flush(device)?;
                io::stderr().write_all(&bytes)?;
            }
            _ => {
                self.has_written = true;
                self.file(id)?.write(bytes, end)?;
                self.open_writing(id, state);
            }
        }
        Ok(())
    }

    pub(super) fn flush(
        &mut self,
        id: u64,
        state: &mut State,
        device: &mut dyn Device,
    ) -> Outcome<()> {
        match id {
            STDIN..=STDERR => state.flush(device)?,
            _ => self.file(id)?.flush()?,
        }
        Ok(())
    }

    pub(super) fn delete(&self, path: &Path) -> Outcome<()> {
        Ok(self
            .changeable()
            .and_then(|files| files.remove(path))
            .map_err(failed("delete", path))?)
    }

    pub(super) fn rename(&self, from: &Path, to: &Path) -> Outcome<()> {
        let renamed = self.changeable().and_then(|files| files.rename(from, to));
        Ok(renamed.map_err(failed("rename", from))?)
    }

    pub(super) fn status(&self, path: &Path) -> Outcome {
        let status = self.access.status(path).map_err(failed("find", path))?;
        Ok(if status.is_read_only { READS } else { READS | WRITES })
    }
}
