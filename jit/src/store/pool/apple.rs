//! Packs code into `MAP_JIT` memory, which each thread sees as either writable or executable.
//!
//! This follows Apple's documents, and has not been run.

use std::io;
use std::sync::Arc;

use super::Chunk;

pub struct Writer(Arc<Chunk>);

impl Writer {
    pub fn new(len: usize) -> io::Result<Self> {
        // An Intel processor cannot protect the memory from each thread, so it takes whole pages.
        // SAFETY: the function has no preconditions.
        if unsafe { libc::pthread_jit_write_protect_supported_np() } == 0 {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_JIT;
        // SAFETY: the system chooses a place that is not in use.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), len, access, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Self(Arc::new(Chunk { start: start.expose_provenance(), len })))
    }

    pub fn chunk(&self) -> &Arc<Chunk> {
        &self.0
    }

    pub fn is_usable(&self) -> bool {
        true
    }

    /// Fills bytes of the chunk that hold no code yet.
    pub fn write(&self, at: usize, bytes: &[u8]) -> io::Result<()> {
        assert!(at + bytes.len() <= self.0.len);
        let to = std::ptr::with_exposed_provenance_mut::<u8>(self.0.start + at);
        // SAFETY: the bytes are inside the chunk and unused, and this thread runs no generated
        // code until it has protected the memory again.
        unsafe {
            libc::pthread_jit_write_protect_np(0);
            to.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            libc::pthread_jit_write_protect_np(1);
        }
        Ok(())
    }
}
