//! Buffers in guest memory, so that most reads and writes of a file need no host call.
//!
//! ```text
//! | file: 8 | next: 8 | end: 8 | bytes |
//! ```
//!
//! The system has one such window for writing and one for reading. After a call that writes or
//! reads a file, the host opens the window on that file, and the guest then moves `next` toward
//! `end` by itself. Before any call that could tell the difference, the host closes the window and
//! does to the file what the guest has done there. A file that is open twice gets no window.

use bootlace_forth_machine::memory::{self, CELL, MEMORY};
use bootlace_runtime::State;

use super::Host;
use crate::file::{File, HostFile};

/// The size of a window. system/kernel/machine.fth sets that much aside.
const SIZE: u64 = 4096;
/// The offsets of `next` and of the bytes.
const NEXT: u64 = 8;
const BYTES: u64 = 24;
/// The bytes that are offered for reading until the guest has taken some. A program that reads
/// several files in turn takes none.
const FIRST_OFFER: usize = 256;

#[derive(Clone, Debug, Default)]
pub struct Windows {
    /// Where the two lie, if the guest has any.
    address: Option<u64>,
    writing: Option<Window>,
    reading: Option<Window>,
    /// Whether the guest took bytes from the last window for reading.
    was_read: bool,
}

/// The host's own record of an open window, as the guest can write over the one in memory.
#[derive(Clone, Copy, Debug)]
struct Window {
    address: u64,
    file: u64,
    /// The first byte that the file does not know of.
    start: u64,
    end: u64,
}

impl Window {
    fn open(address: u64, file: u64, len: u64, state: &mut State) -> Self {
        let window = Self { address, file, start: address + BYTES, end: address + BYTES + len };
        window.describe([file, window.start, window.end], state);
        window
    }

    fn describe(&self, cells: [u64; 3], state: &mut State) {
        for (address, cell) in (self.address..).step_by(8).zip(cells) {
            state.store(MEMORY, CELL, address, cell).expect("the windows lie in memory");
        }
    }

    /// The bytes that the guest has passed since this was last asked.
    fn advance<'a>(&mut self, state: &'a State) -> &'a [u8] {
        let next = memory::number(state, self.address + NEXT, CELL).clamp(self.start, self.end);
        let start = std::mem::replace(&mut self.start, next);
        memory::slice(state, start, next - start).unwrap_or_default()
    }
}

impl Host {
    /// Takes note of the system's windows, if it has any.
    pub(super) fn place_windows(&mut self, address: u64, state: &State) {
        self.windows.address = memory::slice(state, address, 2 * SIZE).map(|_| address);
    }

    fn unshared(&mut self, id: u64) -> Option<&mut HostFile> {
        match self.slot(id)? {
            Some(File::Host(file)) if !file.is_shared => Some(file),
            _ => None,
        }
    }

    /// Opens the window for writing, on a file that has just been written.
    pub(super) fn open_writing(&mut self, id: u64, state: &mut State) {
        if let Some(address) = self.windows.address
            && self.unshared(id).is_some_and(|file| file.is_buffered)
        {
            self.windows.writing = Some(Window::open(address, id, SIZE - BYTES, state));
        }
    }

    /// Opens the window for reading, on a file that has just been read.
    pub(super) fn open_reading(&mut self, id: u64, state: &mut State) {
        let most = if self.windows.was_read { (SIZE - BYTES) as usize } else { FIRST_OFFER };
        let Some(address) = self.windows.address.map(|first| first + SIZE) else { return };
        let Some(ahead) = self.unshared(id).map(|file| file.read_ahead()) else { return };
        let ahead = &ahead[..ahead.len().min(most)];
        memory::write(state, address + BYTES, ahead).expect("the windows lie in memory");
        self.windows.reading = Some(Window::open(address, id, ahead.len() as u64, state));
    }

    /// Gives a file what has been written in its window. The guest may be about to write more, so
    /// the window stays as it is.
    #[inline]
    pub fn drain_writing(&mut self, state: &State) {
        let Some(window) = &mut self.windows.writing else { return };
        let (id, bytes) = (window.file, window.advance(state));
        if let Some(file) = self.unshared(id) {
            file.hold(bytes);
            self.has_written = true;
        }
    }

    fn close_writing(&mut self, state: &mut State) {
        self.drain_writing(state);
        if let Some(window) = self.windows.writing.take() {
            window.describe([0; 3], state);
        }
    }

    fn close_reading(&mut self, state: &mut State) {
        let Some(mut window) = self.windows.reading.take() else { return };
        let taken = window.advance(state).len();
        window.describe([0; 3], state);
        self.windows.was_read = taken > 0;
        if let Some(file) = self.unshared(window.file) {
            file.skip(taken);
        }
    }

    #[inline]
    pub fn close_windows(&mut self, state: &mut State) {
        if self.windows.writing.is_some() || self.windows.reading.is_some() {
            self.close_writing(state);
            self.close_reading(state);
        }
    }

    /// Closes the windows that a read or a write of a file concerns. The other stays open, so that
    /// a loop that copies one file to another has both.
    pub(super) fn close_windows_for(&mut self, id: u64, is_write: bool, state: &mut State) {
        let is_on_it = |window: Option<Window>| window.is_some_and(|window| window.file == id);
        let is_plain = self.unshared(id).is_some_and(|file| file.identity.is_some());
        if is_write || !is_plain || is_on_it(self.windows.writing) {
            self.close_writing(state);
        }
        if !is_write || !is_plain || is_on_it(self.windows.reading) {
            self.close_reading(state);
        }
    }
}
