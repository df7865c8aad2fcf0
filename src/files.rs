//! Files that the host supplies, so that a guest needs no disk.

use std::io;
use std::path::{Path, PathBuf};

use bootlace_runtime::{FileAccess, FileSystem};

/// A tree of files in the host's memory, for [`crate::Engine::grant_files`] and
/// [`crate::Instance::set_files`]. Clones share it, on any thread.
///
/// ```
/// use bootlace::{Engine, Instance, Language, MemoryFiles, Module};
///
/// let files = MemoryFiles::new(1 << 20);
/// files.insert("lib/save.fth", r#": save s" out" w/o create-file throw write-file throw ;"#)?;
/// let engine = Engine::default().grant_files(&files);
/// let module = Module::new(&engine, Language::Forth, "a", r#"include lib/save.fth s" hi" save"#)?;
/// Instance::new(&module)?.run()?;
/// assert_eq!(files.get("out").as_deref(), Some(&b"hi"[..]));
/// # Ok::<(), bootlace::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MemoryFiles {
    tree: bootlace_runtime::MemoryFiles,
    is_read_only: bool,
}

impl MemoryFiles {
    /// Makes an empty tree that may come to hold `limit` bytes. Each file and folder counts for its
    /// content, its path and 256 bytes more. A guest's write past the limit fails as on a full disk.
    pub fn new(limit: u64) -> Self {
        Self { tree: bootlace_runtime::MemoryFiles::new(limit), is_read_only: false }
    }

    /// The same tree, which a guest that is given this value cannot change.
    #[must_use]
    pub fn read_only(&self) -> Self {
        Self { tree: self.tree.clone(), is_read_only: true }
    }

    /// Adds or replaces a file, and makes the folders that lead to it.
    pub fn insert(&self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> io::Result<()> {
        self.tree.insert(path.as_ref(), bytes.into())
    }

    /// A copy of a file's content.
    pub fn get(&self, path: impl AsRef<Path>) -> Option<Vec<u8>> {
        self.tree.get(path.as_ref())
    }

    /// Removes a file.
    pub fn remove(&self, path: impl AsRef<Path>) -> io::Result<()> {
        self.tree.remove(path.as_ref())
    }

    /// The path of every file, in order.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.tree.paths()
    }

    pub(crate) fn access(&self) -> FileAccess {
        FileAccess::within(self.tree.clone(), self.is_read_only)
    }
}
