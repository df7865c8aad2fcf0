//! Gives a function pages of its own, which are written first and made executable afterwards. This
//! wastes the rest of the last page, so it serves only where code cannot be packed.

use std::io;
use std::ptr::{null_mut, with_exposed_provenance_mut};

use super::Chunk;

#[cfg(unix)]
pub fn place(bytes: &[u8]) -> io::Result<Chunk> {
    use rustix::mm::{self, MapFlags, MprotectFlags, ProtFlags};

    let (len, access) = (bytes.len(), ProtFlags::READ | ProtFlags::WRITE);
    // SAFETY: the system chooses a place that is not in use.
    let start = unsafe { mm::mmap_anonymous(null_mut(), len, access, MapFlags::PRIVATE)? };
    let chunk = Chunk { start: start.expose_provenance(), len };
    // SAFETY: the pages are new, and long enough.
    unsafe {
        start.cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), len);
        mm::mprotect(start, len, MprotectFlags::READ | MprotectFlags::EXEC)?;
    }
    Ok(chunk)
}

#[cfg(unix)]
impl Drop for Chunk {
    fn drop(&mut self) {
        // SAFETY: the chunk owns the pages, and whoever runs its code holds it. A failure only leaks.
        let _ = unsafe { rustix::mm::munmap(with_exposed_provenance_mut(self.start), self.len) };
    }
}

/// This follows Microsoft's documents, and has not been run.
#[cfg(windows)]
pub fn place(bytes: &[u8]) -> io::Result<Chunk> {
    use windows_sys::Win32::System::Memory::{
        MEM_COMMIT, MEM_RESERVE, PAGE_EXECUTE_READ, PAGE_NOACCESS, PAGE_READWRITE, VirtualAlloc,
        VirtualProtect,
    };

    let len = bytes.len();
    // SAFETY: the system chooses a place that is not in use.
    let start = unsafe { VirtualAlloc(null_mut(), len, MEM_RESERVE, PAGE_NOACCESS) };
    if start.is_null() {
        return Err(io::Error::last_os_error());
    }
    let chunk = Chunk { start: start.expose_provenance(), len };
    // SAFETY: the pages are those that have just been reserved, and are long enough.
    let is_done = unsafe {
        !VirtualAlloc(start, chunk.len, MEM_COMMIT, PAGE_READWRITE).is_null() && {
            start.cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), len);
            VirtualProtect(start, len, PAGE_EXECUTE_READ, &mut 0) != 0
        }
    };
    if is_done { Ok(chunk) } else { Err(io::Error::last_os_error()) }
}

#[cfg(windows)]
impl Drop for Chunk {
    fn drop(&mut self) {
        use windows_sys::Win32::System::Memory::{MEM_RELEASE, VirtualFree};

        // SAFETY: the chunk owns the pages, and whoever runs its code holds it. A failure only leaks.
        unsafe { VirtualFree(with_exposed_provenance_mut(self.start), 0, MEM_RELEASE) };
    }
}
