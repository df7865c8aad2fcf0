//! Writes what a command makes. A file appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::report::{self, Failure};
use crate::source::is_standard_stream;

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// Writes to standard output. A closed pipe is no failure.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    conclude("to standard output", stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()))
}

/// Replaces the file at `path`, or the one that it links to, and keeps its permissions.
/// Standard output (`-`), a device or a pipe is written in place.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    deliver(path, bytes.as_ref(), File::sync_all)
}

/// Does what [`write`] does, but does not wait for the disk. That wait is most of the time of a
/// short step of a build, whose output can be made again after a power cut.
pub fn write_unsynced(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    deliver(path, bytes.as_ref(), |_| Ok(()))
}

/// Does what [`write`] does, and lets those who may read the file run it.
pub fn write_executable(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    deliver(path, bytes.as_ref(), |file| make_executable(file).and_then(|()| file.sync_all()))
}

/// What is done to a new file between writing it and giving it its name.
type Finish = fn(&File) -> io::Result<()>;

fn deliver(path: &Path, bytes: &[u8], finish: Finish) -> Result<(), Failure> {
    if is_stdout(path) {
        return print(bytes);
    }
    let written = target(path).and_then(|target| match target {
        Some(file) => replace(&file, bytes, finish),
        None => OpenOptions::new().append(true).open(path)?.write_all(bytes),
    });
    conclude(&path.display().to_string(), written)
}

/// Refuses an output that would replace `input`.
pub fn spare(input: &Path, output: &Path) -> Result<(), Failure> {
    let file = |path: &Path| {
        path.canonicalize().ok().filter(|real| real.is_file() && !is_standard_stream(path))
    };
    match file(input).is_some_and(|input| Some(input) == file(output)) {
        true => {
            Err(Failure::usage(format!("cannot write {}: it is also an input", output.display())))
        }
        false => Ok(()),
    }
}

/// Whether an output file's name means standard output.
pub fn is_stdout(path: &Path) -> bool {
    is_standard_stream(path) || path == Path::new("/dev/stdout")
}

fn conclude(what: &str, written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::usage(format!("cannot write {what}: {}", report::cause(&error))))
        }
        _ => Ok(()),
    }
}

/// The ordinary file that `path` leads to, which need not exist, or `None` for anything else.
fn target(path: &Path) -> io::Result<Option<PathBuf>> {
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return Ok(None);
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let folder = path.parent().unwrap_or(&path).canonicalize()?;
        // These name files that are already open, whose holder would never see a replacement.
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn replace(path: &Path, bytes: &[u8], finish: Finish) -> io::Result<()> {
    let permissions = fs::metadata(path).ok().map(|metadata| metadata.permissions());
    if permissions.is_some() {
        // A rename would get round a file's protection against writing. A program that is running
        // cannot be written either, but it can safely be replaced.
        match OpenOptions::new().append(true).open(path) {
            Err(error) if error.kind() != ErrorKind::ExecutableFileBusy => return Err(error),
            _ => {}
        }
    }
    // `File::create_new` gives the usual permissions, where a temporary file's are private.
    let mut temporary = tempfile::Builder::new()
        .prefix(".bootlace-")
        .make_in(path.parent().unwrap_or(path), |name| File::create_new(name))?;
    let file = temporary.as_file_mut();
    if let Some(permissions) = permissions {
        file.set_permissions(permissions)?;
    }
    file.write_all(bytes)?;
    finish(file)?;
    temporary.persist(path)?;
    Ok(())
}

#[cfg(unix)]
fn make_executable(file: &File) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;

    let mode = file.metadata()?.permissions().mode();
    file.set_permissions(fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))
}

/// Other systems go by the file's name.
#[cfg(not(unix))]
fn make_executable(_file: &File) -> io::Result<()> {
    Ok(())
}
