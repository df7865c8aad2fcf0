//! Which host files a guest may reach, through includes or at run time.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::source::Source;

/// The files that a guest may reach.
#[derive(Clone, Debug, Default)]
pub enum FileAccess {
    /// None.
    #[default]
    Denied,
    /// Those under a folder. Relative paths start there.
    Within(PathBuf),
    /// Any that the process may.
    All,
}

impl FileAccess {
    /// The host path to open for a guest's `path`, which need not exist yet.
    pub fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        let denied = |reason| io::Error::new(io::ErrorKind::PermissionDenied, reason);
        let outside = || denied("the file is outside the granted folder");
        let folder = match self {
            Self::All => return Ok(path.to_owned()),
            Self::Denied => return Err(denied("the embedder has granted no folder")),
            Self::Within(folder) => folder.canonicalize()?,
        };
        let path = folder.join(path);
        // Links are followed before the test. A dangling one is refused, as creating the file
        // would follow it.
        let existing =
            path.ancestors().find(|part| part.symlink_metadata().is_ok()).ok_or_else(outside)?;
        let real = existing.canonicalize().map_err(|_| outside())?;
        if !real.starts_with(&folder) {
            return Err(outside());
        }
        match path.file_name() {
            _ if existing == path => Ok(real),
            Some(name) if path.parent() == Some(existing) => Ok(real.join(name)),
            _ => Err(io::ErrorKind::NotFound.into()),
        }
    }

    /// Reads a source file, stopping just past [`Source::MAX_LEN`].
    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let file = std::fs::File::open(self.resolve(path)?)?;
        file.take(Source::MAX_LEN as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}
