//! Which files a guest may reach, through includes or at run time.

mod folder;
mod memory;
mod read_only;

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::folder::Folder;
pub use self::memory::MemoryFiles;
use self::read_only::ReadOnly;
use crate::source::Source;

/// How a file is opened.
#[derive(Clone, Copy, Debug, Default)]
pub struct OpenMode {
    /// Whether it may be read.
    pub reads: bool,
    /// Whether it may be written.
    pub writes: bool,
    /// Whether it is made if need be, and emptied.
    pub creates: bool,
}

/// What a path leads to.
#[derive(Clone, Debug)]
pub struct FileStatus {
    /// One name for it, however it is reached.
    pub identity: PathBuf,
    /// Whether it is a regular file.
    pub is_file: bool,
    /// Whether it cannot be written.
    pub is_read_only: bool,
}

/// An open file.
pub trait OpenFile: Read + Write + Seek + Send + std::fmt::Debug {
    /// Its length.
    fn size(&self) -> io::Result<u64>;

    /// Cuts it short, or extends it with zeros.
    fn resize(&mut self, len: u64) -> io::Result<()>;

    /// What tells it from other files, if it is a regular one.
    fn identity(&self) -> Option<(u64, u64)>;
}

/// A tree of files and folders.
pub trait FileSystem: Send + Sync + std::fmt::Debug {
    /// Opens a file.
    fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn OpenFile>>;

    /// Describes a file or a folder, after following links.
    fn status(&self, path: &Path) -> io::Result<FileStatus>;

    /// The names in a folder, in no order.
    fn list(&self, path: &Path) -> io::Result<Vec<OsString>>;

    /// Makes a folder.
    fn make_folder(&self, path: &Path) -> io::Result<()>;

    /// Removes a file.
    fn remove(&self, path: &Path) -> io::Result<()>;

    /// Gives a file another name, which replaces any file that had it.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;
}

/// The files that a guest may reach.
#[derive(Clone, Debug, Default)]
pub enum FileAccess {
    /// None.
    #[default]
    Denied,
    /// Those of one tree. Relative paths start at its root.
    Within(Arc<dyn FileSystem>),
    /// Any that the process may.
    All,
}

fn denied(reason: &str) -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, reason)
}

fn outside() -> io::Error {
    denied("the file is outside the granted folder")
}

impl FileAccess {
    /// The files of one tree.
    pub fn within(tree: impl FileSystem + 'static, is_read_only: bool) -> Self {
        Self::Within(if is_read_only { Arc::new(ReadOnly(tree)) } else { Arc::new(tree) })
    }

    /// The tree that the guest's paths lead into.
    pub fn system(&self) -> io::Result<&dyn FileSystem> {
        match self {
            Self::Denied => Err(denied("the embedder has granted no folder")),
            Self::Within(tree) => Ok(&**tree),
            Self::All => Ok(&Everything),
        }
    }

    /// Describes a file or a folder.
    pub fn status(&self, path: &Path) -> io::Result<FileStatus> {
        self.system()?.status(path)
    }

    /// Reads a source file, stopping just past [`Source::MAX_LEN`].
    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let file = self.system()?.open(path, OpenMode { reads: true, ..OpenMode::default() })?;
        file.take(Source::MAX_LEN as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// The files of the process.
#[derive(Debug)]
struct Everything;

impl FileSystem for Everything {
    fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        let mut options = fs::OpenOptions::new();
        options.read(mode.reads).write(mode.writes).create(mode.creates).truncate(mode.creates);
        Ok(Box::new(options.open(path)?))
    }

    fn status(&self, path: &Path) -> io::Result<FileStatus> {
        let metadata = path.metadata()?;
        Ok(FileStatus {
            // A pipe that is reached through `/dev/fd` has no path of its own.
            identity: path.canonicalize().unwrap_or_else(|_| path.to_owned()),
            is_file: metadata.is_file(),
            is_read_only: metadata.permissions().readonly(),
        })
    }

    fn list(&self, path: &Path) -> io::Result<Vec<OsString>> {
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn make_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }
}

impl OpenFile for fs::File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    fn resize(&mut self, len: u64) -> io::Result<()> {
        self.set_len(len)
    }

    fn identity(&self) -> Option<(u64, u64)> {
        self.metadata().ok().filter(fs::Metadata::is_file).map(|metadata| identity(&metadata))
    }
}

#[cfg(unix)]
fn identity(metadata: &fs::Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (metadata.dev(), metadata.ino())
}

/// Any two files may be the same.
#[cfg(not(unix))]
fn identity(_metadata: &fs::Metadata) -> (u64, u64) {
    (0, 0)
}
