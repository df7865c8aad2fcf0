//! Packs code into a file in memory. The file is mapped only to be read and run, and is written
//! through its descriptor, so no address of the process can change code.

use std::fs::File;
use std::io;
use std::mem::ManuallyDrop;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use rustix::fs::{MemfdFlags, memfd_create};
use rustix::mm::{self, MapFlags, MprotectFlags, ProtFlags};
use rustix::process::{Resource, getrlimit};

use super::Chunk;

pub struct Writer {
    file: ManuallyDrop<File>,
    chunk: Arc<Chunk>,
    /// After a fork both processes map the file, so only the one that made it may add to it.
    process: u32,
}

/// Going past the limit on the size of files would raise a signal.
fn may_write(len: usize) -> bool {
    getrlimit(Resource::Fsize).current.is_none_or(|limit| limit >= len as u64)
}

impl Writer {
    pub fn new(len: usize) -> io::Result<Self> {
        if !may_write(len) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let file = File::from(memfd_create("bootlace-code", MemfdFlags::CLOEXEC)?);
        file.set_len(len as u64)?;
        let anywhere = std::ptr::null_mut();
        // SAFETY: the system chooses a place that is not in use.
        let start =
            unsafe { mm::mmap(anywhere, len, ProtFlags::READ, MapFlags::SHARED, &file, 0)? };
        let chunk = Arc::new(Chunk { start: start.expose_provenance(), len });
        // A host that has forbidden new executable memory (`PR_SET_MDWE`) refuses this step. Mapping
        // the file as executable from the start would get round its rule.
        // SAFETY: the pages are those that have just been mapped.
        unsafe { mm::mprotect(start, len, MprotectFlags::READ | MprotectFlags::EXEC)? };
        Ok(Self { file: ManuallyDrop::new(file), chunk, process: std::process::id() })
    }

    pub fn chunk(&self) -> &Arc<Chunk> {
        &self.chunk
    }

    pub fn is_usable(&self) -> bool {
        self.process == std::process::id() && may_write(self.chunk.len)
    }

    /// Fills bytes of the chunk that hold no code yet.
    pub fn write(&self, at: usize, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all_at(bytes, at as u64)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // A child of a fork may have closed the descriptor, and given its number to another file.
        if self.process == std::process::id() {
            // SAFETY: the file is not used again.
            unsafe { ManuallyDrop::drop(&mut self.file) };
        }
    }
}
