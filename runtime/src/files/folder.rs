//! A granted folder.
//!
//! It is held open, and `cap-std` resolves each path beneath that handle in the same step that uses
//! it. So no rename or link that another process makes can lead outside, and no answer depends on
//! what lies there.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};
use std::sync::OnceLock;

use cap_std::ambient_authority;
use cap_std::fs::{Dir, OpenOptions};

use super::{FileStatus, FileSystem, OpenFile, OpenMode, outside};

/// The links with absolute targets that one path may lead through.
const MAX_LINKS: usize = 40;

/// The files under a folder of the host's.
#[derive(Debug)]
pub struct Folder {
    /// Its absolute path, as the embedder has spelt it.
    path: PathBuf,
    /// The handle and the canonical path. A folder that does not exist yet is opened when it does.
    opened: OnceLock<(Dir, PathBuf)>,
}

impl Folder {
    /// Opens the folder. A relative path starts at the working folder as that is now.
    pub fn new(path: PathBuf) -> Self {
        let folder = Self { path: path::absolute(&path).unwrap_or(path), opened: OnceLock::new() };
        let _ = folder.opened();
        folder
    }

    fn opened(&self) -> io::Result<&(Dir, PathBuf)> {
        if let Some(opened) = self.opened.get() {
            return Ok(opened);
        }
        let canonical = self.path.canonicalize()?;
        let dir = Dir::open_ambient_dir(&canonical, ambient_authority())?;
        Ok(self.opened.get_or_init(|| (dir, canonical)))
    }

    /// A path that starts with the folder's own, without that part. Any other stays as it is.
    fn relative(&self, path: &Path, canonical: &Path) -> PathBuf {
        let rest = path.strip_prefix(&self.path).or_else(|_| path.strip_prefix(canonical));
        rest.map_or_else(|_| path.to_owned(), |rest| Path::new(".").join(rest))
    }

    /// Does `work` on a guest's path.
    fn beneath<T>(
        &self,
        path: &Path,
        work: impl Fn(&Dir, &Path) -> io::Result<T>,
    ) -> io::Result<T> {
        let (dir, canonical) = self.opened()?;
        let mut path = self.relative(path, canonical);
        for _ in 0..MAX_LINKS {
            match work(dir, &path) {
                Err(error) if is_escape(&error) => {}
                result => return result,
            }
            // `cap-std` follows no link with an absolute target, even one that leads back inside.
            let followed = path.ancestors().find_map(|link| {
                let target = link.parent()?.join(dir.read_link_contents(link).ok()?);
                let rest = path.strip_prefix(link).ok()?;
                Some(target.components().chain(rest.components()).collect::<PathBuf>())
            });
            path = self.relative(&followed.ok_or_else(outside)?, canonical);
        }
        Err(outside())
    }
}

/// Whether `cap-std` itself has refused, and not the system.
fn is_escape(error: &io::Error) -> bool {
    error.kind() == ErrorKind::PermissionDenied && error.raw_os_error().is_none()
}

impl FileSystem for Folder {
    fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        let mut options = OpenOptions::new();
        options.read(mode.reads).write(mode.writes).create(mode.creates).truncate(mode.creates);
        Ok(Box::new(self.beneath(path, |dir, path| dir.open_with(path, &options))?.into_std()))
    }

    fn status(&self, path: &Path) -> io::Result<FileStatus> {
        self.beneath(path, |dir, path| {
            let metadata = dir.metadata(path)?;
            Ok(FileStatus {
                identity: dir.canonicalize(path)?,
                is_file: metadata.is_file(),
                is_read_only: metadata.permissions().readonly(),
            })
        })
    }

    fn list(&self, path: &Path) -> io::Result<Vec<OsString>> {
        let entries = self.beneath(path, |dir, path| dir.read_dir(path))?;
        entries.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn make_folder(&self, path: &Path) -> io::Result<()> {
        self.beneath(path, |dir, path| dir.create_dir(path))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.beneath(path, |dir, path| dir.remove_file(path))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.beneath(from, |_, from| self.beneath(to, |dir, to| dir.rename(from, dir, to)))
    }
}
