//! A view of a tree through which nothing can be changed.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use super::{FileStatus, FileSystem, OpenFile, OpenMode, denied};

/// The same files, to be read only.
#[derive(Debug)]
pub struct ReadOnly<T>(pub T);

fn refuse<T>() -> io::Result<T> {
    Err(denied("the files are read-only"))
}

impl<T: FileSystem> FileSystem for ReadOnly<T> {
    fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        if mode.writes || mode.creates { refuse() } else { self.0.open(path, mode) }
    }

    fn status(&self, path: &Path) -> io::Result<FileStatus> {
        Ok(FileStatus { is_read_only: true, ..self.0.status(path)? })
    }

    fn list(&self, path: &Path) -> io::Result<Vec<OsString>> {
        self.0.list(path)
    }

    fn make_folder(&self, _path: &Path) -> io::Result<()> {
        refuse()
    }

    fn remove(&self, _path: &Path) -> io::Result<()> {
        refuse()
    }

    fn rename(&self, _from: &Path, _to: &Path) -> io::Result<()> {
        refuse()
    }
}
