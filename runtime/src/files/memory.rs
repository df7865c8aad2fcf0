//! Files that exist only in the host's memory.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{FileStatus, FileSystem, OpenFile, OpenMode, denied, outside};

/// What a file or a folder counts for against the limit, besides its path and its content.
const ENTRY_BYTES: u64 = 256;

/// A tree of files in memory. Clones share it.
#[derive(Clone, Debug)]
pub struct MemoryFiles {
    /// By path from the root, which is not listed. Every other folder that holds something is.
    entries: Arc<Mutex<Entries>>,
    budget: Arc<Budget>,
}

type Entries = BTreeMap<PathBuf, Entry>;

#[derive(Debug)]
struct Entry {
    /// `None` for a folder.
    file: Option<Arc<Mutex<Content>>>,
    _charge: Charge,
}

#[derive(Debug)]
struct Content {
    bytes: Vec<u8>,
    charge: Charge,
}

#[derive(Debug)]
struct Budget {
    limit: u64,
    used: AtomicU64,
}

/// A part of the budget. A file that is deleted while it is open keeps its part until it is closed.
#[derive(Debug)]
struct Charge {
    budget: Arc<Budget>,
    bytes: u64,
}

impl Charge {
    fn new(budget: &Arc<Budget>, bytes: u64) -> io::Result<Self> {
        let mut charge = Self { budget: Arc::clone(budget), bytes: 0 };
        charge.set(bytes).map(|()| charge)
    }

    fn set(&mut self, bytes: u64) -> io::Result<()> {
        let Budget { limit, used } = &*self.budget;
        let changed = |used: u64| (used - self.bytes).checked_add(bytes).filter(|sum| sum <= limit);
        if used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, changed).is_err() {
            let message = format!("the files would pass their limit of {limit} bytes");
            return Err(io::Error::new(ErrorKind::StorageFull, message));
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.budget.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

impl Content {
    fn resize(&mut self, len: u64) -> io::Result<()> {
        let (old, new) = (self.bytes.len(), usize::try_from(len).unwrap_or(usize::MAX));
        self.charge.set(len)?;
        if let Err(error) = self.bytes.try_reserve(new.saturating_sub(old)) {
            self.charge.set(old as u64)?;
            return Err(error.into());
        }
        self.bytes.resize(new, 0);
        if new < old {
            self.bytes.shrink_to_fit();
        }
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A path from the root, with no `.` or `..` in it.
fn normal(path: &Path) -> io::Result<PathBuf> {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => normal.push(name),
            Component::ParentDir if !normal.pop() => return Err(outside()),
            _ => {}
        }
    }
    Ok(normal)
}

fn missing() -> io::Error {
    io::Error::new(ErrorKind::NotFound, "no such file or directory")
}

/// The file at a normal path, or `None` for a folder.
fn find<'a>(entries: &'a Entries, path: &Path) -> io::Result<Option<&'a Arc<Mutex<Content>>>> {
    match path.parent() {
        None => Ok(None),
        Some(_) => Ok(entries.get(path).ok_or_else(missing)?.file.as_ref()),
    }
}

fn file(entries: &Entries, path: &Path) -> io::Result<Arc<Mutex<Content>>> {
    find(entries, path)?.cloned().ok_or_else(|| ErrorKind::IsADirectory.into())
}

fn folder(entries: &Entries, path: &Path) -> io::Result<()> {
    find(entries, path)?.map_or(Ok(()), |_| Err(ErrorKind::NotADirectory.into()))
}

impl MemoryFiles {
    /// Makes an empty tree that may come to hold `limit` bytes.
    pub fn new(limit: u64) -> Self {
        let budget = Arc::new(Budget { limit, used: AtomicU64::new(0) });
        Self { entries: Arc::default(), budget }
    }

    /// Adds or replaces a file, and makes the folders that lead to it.
    pub fn insert(&self, path: &Path, bytes: Vec<u8>) -> io::Result<()> {
        let (path, entries) = (normal(path)?, &mut *lock(&self.entries));
        if let Ok(old) = file(entries, &path) {
            let mut old = lock(&old);
            old.charge.set(bytes.len() as u64)?;
            old.bytes = bytes;
            return Ok(());
        }
        let content = self.content(bytes)?;
        let new = path.ancestors().skip(1).take_while(|folder| find(entries, folder).is_err());
        for folder in new.collect::<Vec<_>>().into_iter().rev() {
            self.place(entries, folder, None)?;
        }
        self.place(entries, &path, Some(content))
    }

    /// The content of a file.
    pub fn get(&self, path: &Path) -> Option<Vec<u8>> {
        let file = file(&lock(&self.entries), &normal(path).ok()?).ok()?;
        Some(lock(&file).bytes.clone())
    }

    /// The path of every file, in order.
    pub fn paths(&self) -> Vec<PathBuf> {
        let entries = lock(&self.entries);
        entries.iter().filter(|(_, it)| it.file.is_some()).map(|(path, _)| path.clone()).collect()
    }

    fn content(&self, bytes: Vec<u8>) -> io::Result<Arc<Mutex<Content>>> {
        let charge = Charge::new(&self.budget, bytes.len() as u64)?;
        Ok(Arc::new(Mutex::new(Content { bytes, charge })))
    }

    /// Puts a file or a folder at a normal path where no folder is.
    fn place(
        &self,
        entries: &mut Entries,
        path: &Path,
        file: Option<Arc<Mutex<Content>>>,
    ) -> io::Result<()> {
        match (find(entries, path), &file, path.parent()) {
            (Ok(Some(_)), Some(_), _) => {}
            (Err(_), _, Some(parent)) => folder(entries, parent)?,
            _ => return Err(ErrorKind::AlreadyExists.into()),
        }
        let _charge = Charge::new(&self.budget, ENTRY_BYTES + path.as_os_str().len() as u64)?;
        entries.insert(path.to_owned(), Entry { file, _charge });
        Ok(())
    }
}

impl FileSystem for MemoryFiles {
    fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        let (path, entries) = (normal(path)?, &mut *lock(&self.entries));
        if mode.creates && find(entries, &path).is_err() {
            self.place(entries, &path, Some(self.content(Vec::new())?))?;
        }
        let mut handle = Handle { content: file(entries, &path)?, position: 0, mode };
        if mode.creates {
            handle.resize(0)?;
        }
        Ok(Box::new(handle))
    }

    fn status(&self, path: &Path) -> io::Result<FileStatus> {
        let identity = normal(path)?;
        let is_file = find(&lock(&self.entries), &identity)?.is_some();
        Ok(FileStatus { identity, is_file, is_read_only: false })
    }

    fn list(&self, path: &Path) -> io::Result<Vec<OsString>> {
        let (path, entries) = (normal(path)?, &*lock(&self.entries));
        folder(entries, &path)?;
        let inside = entries.keys().filter(|other| other.parent() == Some(&path));
        Ok(inside.filter_map(|other| other.file_name()).map(OsString::from).collect())
    }

    fn make_folder(&self, path: &Path) -> io::Result<()> {
        self.place(&mut lock(&self.entries), &normal(path)?, None)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let (path, entries) = (normal(path)?, &mut *lock(&self.entries));
        file(entries, &path).map(|_| drop(entries.remove(&path)))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let (from, to, entries) = (normal(from)?, normal(to)?, &mut *lock(&self.entries));
        let moved = file(entries, &from)?;
        if from != to {
            self.place(entries, &to, Some(moved))?;
            entries.remove(&from);
        }
        Ok(())
    }
}

#[derive(Debug)]
struct Handle {
    content: Arc<Mutex<Content>>,
    position: u64,
    mode: OpenMode,
}

impl Handle {
    fn writable(&self) -> io::Result<MutexGuard<'_, Content>> {
        let refusal = || denied("the file is not open for writing");
        self.mode.writes.then(|| lock(&self.content)).ok_or_else(refusal)
    }
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.mode.reads {
            return Err(denied("the file is not open for reading"));
        }
        let (content, start) = (lock(&self.content), usize::try_from(self.position));
        let rest = start.ok().and_then(|start| content.bytes.get(start..));
        let len = rest.unwrap_or_default().read(buffer)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Write for Handle {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_empty() {
            return Ok(0);
        }
        let (mut content, end) =
            (self.writable()?, self.position.saturating_add(bytes.len() as u64));
        if end > content.bytes.len() as u64 {
            content.resize(end)?;
        }
        content.bytes[self.position as usize..end as usize].copy_from_slice(bytes);
        drop(content);
        self.position = end;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Handle {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.size()?.checked_add_signed(offset),
        };
        let position = position.filter(|&position| i64::try_from(position).is_ok());
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl OpenFile for Handle {
    fn size(&self) -> io::Result<u64> {
        Ok(lock(&self.content).bytes.len() as u64)
    }

    fn resize(&mut self, len: u64) -> io::Result<()> {
        self.writable()?.resize(len)
    }

    fn identity(&self) -> Option<(u64, u64)> {
        Some((u64::MAX, Arc::as_ptr(&self.content).addr() as u64))
    }
}
