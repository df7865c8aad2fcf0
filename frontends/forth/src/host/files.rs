//! The calls behind the File-Access word set.

use std::fs::{self, OpenOptions};
use std::io::{self, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};

use bootlace_forth_machine::memory::{self, MEMORY};
use bootlace_runtime::{Device, DeviceStop, FileAccess, State};

use super::{END, Host, Outcome, cause};
use crate::file::File;

pub const STDIN: u64 = 1;
const STDOUT: u64 = 2;
const STDERR: u64 = 3;
const FIRST_FILE: u64 = 4;
const MAX_FILES: usize = 2048;
const MAX_PATH: u64 = 4096;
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
    fn slot(&mut self, id: u64) -> Option<&mut Option<File>> {
        self.files.get_mut(usize::try_from(id.checked_sub(FIRST_FILE)?).ok()?)
    }

    pub(super) fn file(&mut self, id: u64) -> io::Result<&mut File> {
        let unknown = || io::Error::other(format!("{} is not an open file", id as i64));
        self.slot(id).and_then(Option::as_mut).ok_or_else(unknown)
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

    /// The host's path for a file that is to be changed.
    fn changeable(&self, path: &Path) -> io::Result<PathBuf> {
        match self.is_read_only {
            true => Err(io::Error::new(ErrorKind::PermissionDenied, "a check changes no file")),
            false => self.access.resolve(path),
        }
    }

    pub(super) fn open(&mut self, path: &Path, method: u64, create: bool) -> Outcome {
        let writes = create || method & WRITES != 0;
        let mut options = OpenOptions::new();
        options.read(method & READS != 0).write(writes).create(create).truncate(create);
        let real = if writes { self.changeable(path) } else { self.access.resolve(path) };
        let verb = if create { "create" } else { "open" };
        let file = real.and_then(|real| options.open(real)).map_err(failed(verb, path))?;
        self.adopt(File::Host { reader: BufReader::new(file), name: path.display().to_string() })
    }

    pub(super) fn close(&mut self, id: u64) -> Outcome<()> {
        if !(STDIN..=STDERR).contains(&id) {
            self.file(id)?;
            self.slot(id).map(Option::take);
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
        let bytes = match id {
            STDIN => read_input(room, is_line, state, device)?,
            _ if is_line => self.file(id)?.read_line(room)?,
            _ => Some(self.file(id)?.read(room)?),
        };
        let Some(bytes) = bytes else { return Ok(END) };
        memory::write(state, address, &bytes)?;
        Ok(bytes.len() as u64)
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
        let mut bytes = state.bytes(MEMORY, address, len)?.to_vec();
        bytes.extend(is_line.then_some(b'\n'));
        match id {
            STDOUT => bytes.into_iter().try_for_each(|byte| state.output(byte, device))?,
            STDERR if self.is_read_only => {}
            // It belongs to the process, so only a guest that may open any file has it.
            STDERR if matches!(self.access, FileAccess::All) => {
                state.flush(device)?;
                io::stderr().write_all(&bytes)?;
            }
            _ => self.file(id)?.write(&bytes)?,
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
            _ => _ = self.file(id)?,
        }
        Ok(())
    }

    pub(super) fn delete(&self, path: &Path) -> Outcome<()> {
        Ok(self.changeable(path).and_then(fs::remove_file).map_err(failed("delete", path))?)
    }

    pub(super) fn rename(&self, from: &Path, to: &Path) -> Outcome<()> {
        let renamed = self.changeable(from).and_then(|from| fs::rename(from, self.changeable(to)?));
        Ok(renamed.map_err(failed("rename", from))?)
    }

    pub(super) fn status(&self, path: &Path) -> Outcome {
        let metadata = self.access.resolve(path).and_then(fs::metadata);
        let permissions = metadata.map_err(failed("find", path))?.permissions();
        Ok(if permissions.readonly() { READS } else { READS | WRITES })
    }
}
