//! Files that the host supplies.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use bootlace::{Error, MemoryFiles};

use crate::error::{BootlaceError, attempt, free};
use crate::raw::{self, BootlaceBuffer};

/// A tree of files in the host's memory. The engines and instances that are given it share it.
pub struct BootlaceFiles(pub(crate) MemoryFiles);

/// Makes an empty tree that may come to hold `limit` bytes. Each file and folder counts for its
/// content, its path and 256 bytes more.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_files_new(limit: u64) -> Box<BootlaceFiles> {
    Box::new(BootlaceFiles(MemoryFiles::new(limit)))
}

/// Makes another handle of the same tree, which a guest that is given it cannot change.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_files_read_only(files: &BootlaceFiles) -> Box<BootlaceFiles> {
    Box::new(BootlaceFiles(files.0.read_only()))
}

/// Adds or replaces a file, and makes the folders that lead to it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_files_insert(
    files: &BootlaceFiles,
    path: *const c_char,
    bytes: *const c_void,
    len: usize,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL, and an array has its length.
    let (path, bytes) = unsafe { (raw::text(path), raw::array(bytes.cast::<u8>(), len)) };
    attempt(|| Ok(files.0.insert(path?, bytes)?))
}

/// Gives a copy of a file's content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_files_get(
    files: &BootlaceFiles,
    path: *const c_char,
    content: &mut MaybeUninit<BootlaceBuffer>,
) -> Option<Box<BootlaceError>> {
    raw::give(content, || {
        // SAFETY: text ends with NUL.
        let path = unsafe { raw::text(path)? };
        files.0.get(path).ok_or_else(|| Error::Access(format!("there is no file {path}")))
    })
}

/// Removes a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_files_remove(
    files: &BootlaceFiles,
    path: *const c_char,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    attempt(|| Ok(files.0.remove(unsafe { raw::text(path)? })?))
}

/// Gives the path of every file, in order, each with a NUL after it.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_files_paths(
    files: &BootlaceFiles,
    paths: &mut MaybeUninit<BootlaceBuffer>,
) -> Option<Box<BootlaceError>> {
    raw::give(paths, || {
        let all =
            files.0.paths().into_iter().map(|path| path.into_os_string().into_encoded_bytes());
        Ok(all.flat_map(|path| path.into_iter().chain([0])).collect())
    })
}

/// Frees a handle, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_files_free(files: Option<Box<BootlaceFiles>>) {
    free(files);
}
