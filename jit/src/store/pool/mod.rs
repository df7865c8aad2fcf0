//! The executable memory of the process.
//!
//! Code is appended to a chunk and never changed, so other threads can run a chunk's older code
//! while new code is added. A chunk is unmapped when the last of its code is dropped. No page is
//! ever mapped both writable and executable, and every refusal of the system is an error.

#![allow(unsafe_code)]

#[cfg(target_os = "macos")]
#[path = "apple.rs"]
mod packed;
#[cfg(target_os = "linux")]
#[path = "linux.rs"]
mod packed;
mod pages;

use std::io;
use std::sync::Arc;

/// Functions start at multiples of this, which suits every processor's instruction fetch.
const ALIGNMENT: usize = 32;

/// Mapped addresses, which are given back when it is dropped.
#[derive(Debug)]
struct Chunk {
    start: usize,
    len: usize,
}

/// A function in executable memory.
#[derive(Debug)]
pub struct Code {
    address: usize,
    _chunk: Arc<Chunk>,
}

impl Code {
    pub fn address(&self) -> usize {
        self.address
    }
}

/// Copies machine code to executable memory.
pub fn place(bytes: &[u8]) -> io::Result<Code> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    if let Ok(code) = pack(bytes) {
        return Ok(code);
    }
    let chunk = pages::place(bytes)?;
    flush_instructions(chunk.start, bytes.len());
    Ok(Code { address: chunk.start, _chunk: Arc::new(chunk) })
}

/// Appends code to the open chunk, or to a new one.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn pack(bytes: &[u8]) -> io::Result<Code> {
    use std::sync::{Mutex, PoisonError};

    /// A small chunk is soon free again, and a large one takes fewer of the process's mappings.
    const CHUNK: usize = 256 << 10;
    /// The chunk that is being filled, and the bytes of it that are used.
    static OPEN: Mutex<Option<(packed::Writer, usize)>> = Mutex::new(None);

    let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
    let has_room = |(writer, used): &(packed::Writer, usize)| {
        writer.is_usable() && used + bytes.len() <= writer.chunk().len
    };
    let (writer, used) = match open.take().filter(has_room) {
        Some(open) => open,
        None => (packed::Writer::new(bytes.len().max(1).next_multiple_of(CHUNK))?, 0),
    };
    writer.write(used, bytes)?;
    let code = Code { address: writer.chunk().start + used, _chunk: Arc::clone(writer.chunk()) };
    flush_instructions(code.address, bytes.len());
    *open = Some((writer, (used + bytes.len()).next_multiple_of(ALIGNMENT)));
    Ok(code)
}

/// Makes new code visible to the instruction caches. x86 keeps them coherent by itself.
fn flush_instructions(start: usize, len: usize) {
    let start = std::ptr::with_exposed_provenance_mut::<std::ffi::c_void>(start);
    #[cfg(target_os = "macos")]
    // SAFETY: the bytes are mapped, and are only read.
    unsafe {
        unsafe extern "C" {
            fn sys_icache_invalidate(start: *mut std::ffi::c_void, len: usize);
        }
        sys_icache_invalidate(start, len);
    }
    #[cfg(all(unix, not(any(target_os = "macos", target_arch = "x86_64", target_arch = "x86"))))]
    // SAFETY: the bytes are mapped, and are only read.
    unsafe {
        unsafe extern "C" {
            fn __clear_cache(start: *mut std::ffi::c_void, end: *mut std::ffi::c_void);
        }
        __clear_cache(start, start.wrapping_byte_add(len));
    }
    #[cfg(windows)]
    // SAFETY: the bytes are mapped, and are only read.
    unsafe {
        use windows_sys::Win32::System::{Diagnostics::Debug, Threading};
        Debug::FlushInstructionCache(Threading::GetCurrentProcess(), start, len);
    }
    let _ = (start, len);
}

/// Prepares this thread to run code that another may have placed.
pub fn synchronise() {
    #[cfg(target_arch = "aarch64")]
    // SAFETY: the instruction only discards what the processor has fetched ahead.
    unsafe {
        std::arch::asm!("isb", options(nostack, preserves_flags));
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    fn content(code: &Code, len: usize) -> &[u8] {
        // SAFETY: the code is mapped, and can be read.
        unsafe { std::slice::from_raw_parts(std::ptr::with_exposed_provenance(code.address), len) }
    }

    #[test]
    fn small_functions_share_pages_and_keep_their_bytes() {
        let codes: Vec<Code> = (0..=255).map(|byte| place(&[byte; 40]).unwrap()).collect();
        for (byte, code) in (0..=255).zip(&codes) {
            assert_eq!((content(code, 40), code.address % ALIGNMENT), (&[byte; 40][..], 0));
        }
        let neighbours = codes.windows(2).filter(|pair| pair[1].address == pair[0].address + 64);
        assert!(neighbours.count() > 100);
    }

    #[test]
    fn a_function_may_be_larger_than_a_chunk() {
        let bytes = vec![7; 3 << 20];
        assert_eq!(content(&place(&bytes).unwrap(), bytes.len()), bytes);
    }

    #[test]
    fn no_page_is_writable_and_executable() {
        let _both_ways = (place(&[1; 9]).unwrap(), pages::place(&[1; 9]).unwrap());
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        assert!(maps.contains("bootlace-code") && !maps.contains(" rwx"), "{maps}");
    }
}
