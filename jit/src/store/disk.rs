//! The code cache on disk: one file for each program and build of the compiler.
//!
//! ```text
//! file:  "BLCODE01"  host digest: u128  entry...
//! entry: age: u8  root: u64  length: u32  checksum: u128  a `Compiled` in postcard's encoding
//! ```
//!
//! Numbers are little-endian. The host digest covers the version, the target, the processor's
//! features and the compiler's settings, and each checksum covers it too. A file's name only says
//! where to look: a region is used if its assumptions hold. The file holds code that will be run, so
//! it is ignored unless it and its folder belong to the user and nobody else can write to them.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use bootlace_runtime::ir::Pc;

use crate::compiler::assumptions::{Digest, digest};
use crate::compiler::{Compiled, backend};

const MAGIC: &[u8; 8] = b"BLCODE01";
const EXTENSION: &str = "blcode";
/// The most bytes of one file.
const MAX_FILE: usize = 32 << 20;
/// The most bytes of all the files in a folder.
pub const MAX_FOLDER: u64 = 256 << 20;

/// One region as it is stored.
#[derive(Clone)]
pub struct Entry {
    /// How often its file has been saved since it was last used.
    pub age: u8,
    pub root: Pc,
    pub checksum: Digest,
    /// The encoding is this range of a buffer that a file's entries share.
    pub bytes: (Arc<Vec<u8>>, Range<usize>),
}

fn host() -> Option<Digest> {
    static HOST: OnceLock<Option<Digest>> = OnceLock::new();
    *HOST.get_or_init(|| backend::host_identity().map(digest))
}

impl Entry {
    pub fn encode(compiled: &Compiled) -> Option<Self> {
        let (root, bytes) = (compiled.request.root, postcard::to_allocvec(compiled).ok()?);
        let (checksum, whole) = (digest((host()?, root, &bytes[..])), 0..bytes.len());
        Some(Self { age: 0, root, checksum, bytes: (Arc::new(bytes), whole) })
    }

    fn content(&self) -> &[u8] {
        &self.bytes.0[self.bytes.1.clone()]
    }

    /// The region, unless the entry is damaged.
    pub fn decode(&self) -> Option<Compiled> {
        let is_whole = digest((host()?, self.root, self.content())) == self.checksum;
        is_whole.then(|| postcard::from_bytes(self.content()).ok())?
    }
}

/// Takes `N` bytes from the front of a slice.
fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

/// The entries of a file, up to the first that is cut short.
pub fn parse(file: Vec<u8>) -> Vec<Entry> {
    let file = Arc::new(file);
    let mut rest = &file[..];
    if take(&mut rest) != Some(*MAGIC) || take(&mut rest).map(Digest::from_le_bytes) != host() {
        return Vec::new();
    }
    let entry = || {
        let ([age], root) = (take(&mut rest)?, Pc(u64::from_le_bytes(take(&mut rest)?)));
        let len = u32::from_le_bytes(take(&mut rest)?) as usize;
        let checksum = Digest::from_le_bytes(take(&mut rest)?);
        let start = file.len() - rest.len();
        rest.split_off(..len)?;
        Some(Entry { age, root, checksum, bytes: (Arc::clone(&file), start..start + len) })
    };
    std::iter::from_fn(entry).collect()
}

/// The bytes of a file, or `None` on a host that has no compiler.
pub fn format(entries: &[Entry]) -> Option<Vec<u8>> {
    let mut file = [&MAGIC[..], &host()?.to_le_bytes()].concat();
    for entry in entries {
        let len = u32::try_from(entry.content().len()).ok()?.to_le_bytes();
        let (root, checksum) = (entry.root.0.to_le_bytes(), entry.checksum.to_le_bytes());
        let parts = [&[entry.age][..], &root, &len, &checksum, entry.content()];
        if file.len() + parts.iter().map(|part| part.len()).sum::<usize>() <= MAX_FILE {
            parts.iter().for_each(|part| file.extend_from_slice(part));
        }
    }
    Some(file)
}

/// Whether only this user can change a file or a folder.
#[cfg(unix)]
fn is_private(metadata: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;

    metadata.uid() == rustix::process::geteuid().as_raw() && metadata.mode() & 0o022 == 0
}

/// Windows keeps a user's own cache folder private by its access lists, which are not read here.
#[cfg(not(unix))]
fn is_private(_metadata: &Metadata) -> bool {
    true
}

/// Whether a folder is one that the cache would use.
pub fn is_trusted(folder: &Path) -> bool {
    fs::metadata(folder).is_ok_and(|metadata| metadata.is_dir() && is_private(&metadata))
}

/// The file of one program.
pub struct CacheFile {
    folder: PathBuf,
    path: PathBuf,
}

impl CacheFile {
    pub fn new(folder: PathBuf, program: &[u8]) -> Self {
        let name = digest((program, env!("BOOTLACE_COMPILER_BUILD"), std::env::consts::ARCH));
        Self { path: folder.join(format!("{name:032x}.{EXTENSION}")), folder }
    }

    /// The entries, or none if the file is missing, foreign or not to be trusted.
    pub fn load(&self) -> Vec<Entry> {
        self.read().map_or_else(|_| Vec::new(), parse)
    }

    fn read(&self) -> io::Result<Vec<u8>> {
        let mut options = File::options();
        // A named pipe in the file's place must not make us wait.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::custom_flags(
            &mut options,
            (rustix::fs::OFlags::NONBLOCK | rustix::fs::OFlags::NOFOLLOW).bits() as i32,
        );
        let file = options.read(true).open(&self.path)?;
        let metadata = file.metadata()?;
        let is_sound = metadata.is_file() && metadata.len() <= MAX_FILE as u64;
        if !(is_sound && is_private(&metadata) && is_trusted(&self.folder)) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        // The files that have not been used for longest are the first to go.
        let _ = file.set_modified(SystemTime::now());
        let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
        file.take(MAX_FILE as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Replaces the file at one stroke, so that other processes see the old one or the new.
    pub fn save(&self, entries: &[Entry]) -> io::Result<()> {
        static SAVES: AtomicU64 = AtomicU64::new(0);
        let bytes = format(entries).ok_or(io::ErrorKind::Unsupported)?;
        let (mut folders, mut options) = (fs::DirBuilder::new(), File::options());
        #[cfg(unix)]
        {
            use rustix::process::{Resource, getrlimit};
            use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};

            // Going past the limit on the size of files would raise a signal.
            if getrlimit(Resource::Fsize).current.is_some_and(|limit| limit < bytes.len() as u64) {
                return Err(io::ErrorKind::FileTooLarge.into());
            }
            folders.mode(0o700);
            options.mode(0o600);
        }
        folders.recursive(true).create(&self.folder)?;
        if !is_trusted(&self.folder) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        let (process, save) = (std::process::id(), SAVES.fetch_add(1, Ordering::Relaxed));
        let draft = self.path.with_extension(format!("{process}-{save}.{EXTENSION}"));
        let mut file = options.write(true).create_new(true).open(&draft)?;
        let written = file.write_all(&bytes);
        drop(file);
        written.and_then(|()| fs::rename(&draft, &self.path)).inspect_err(|_| {
            let _ = fs::remove_file(&draft);
        })?;
        trim(&self.folder, MAX_FOLDER)
    }
}

/// The cache's files in a folder, with their sizes, those that were used last first. A folder that
/// does not exist has none.
pub fn files(folder: &Path) -> io::Result<Vec<(PathBuf, u64)>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let describe = |entry: fs::DirEntry| {
        let path =
            Some(entry.path()).filter(|path| path.extension() == Some(EXTENSION.as_ref()))?;
        let metadata = entry.metadata().ok().filter(|metadata| !metadata.is_dir())?;
        Some((metadata.modified().ok(), path, metadata.len()))
    };
    let mut files: Vec<_> = entries.flatten().filter_map(describe).collect();
    files.sort_unstable();
    Ok(files.into_iter().rev().map(|(_, path, len)| (path, len)).collect())
}

/// Removes the cache's oldest files from a folder until the rest have fewer than `limit` bytes.
/// Other files are left alone.
pub fn trim(folder: &Path, limit: u64) -> io::Result<()> {
    let mut total = 0;
    for (path, len) in files(folder)? {
        total += len;
        match (total >= limit).then(|| fs::remove_file(path)) {
            Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    Ok(())
}
