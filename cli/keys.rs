//! Single keys from standard input, for Forth's `key` and `key?`.
//!
//! A terminal stays in line mode until the guest first waits for a key. It goes back when the guest
//! reads a line, when the run ends, and when a signal ends the process.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::time::Duration;

pub use system::{poll, restore};

/// Ctrl-D, which ends the input as it does in line mode.
const END: u8 = 4;

pub struct Keys {
    /// Keys that have been typed and not taken.
    typed: VecDeque<u8>,
    /// Whether Ctrl-C ends the process.
    is_interrupt_fatal: bool,
}

impl Keys {
    pub fn new(is_interrupt_fatal: bool) -> Self {
        Self { typed: VecDeque::new(), is_interrupt_fatal }
    }

    /// Whether standard input can give single keys.
    pub fn are_typed() -> bool {
        cfg!(unix) && io::stdin().is_terminal()
    }

    /// Waits at most `patience` for input, and says whether there is any.
    pub fn wait(&mut self, patience: Duration) -> io::Result<bool> {
        if !self.typed.is_empty() {
            return Ok(true);
        }
        if !Self::are_typed() {
            return system::poll(patience);
        }
        system::enter_key_mode(self.is_interrupt_fatal)?;
        if system::poll(patience)? {
            let mut bytes = [END; 64];
            let len = system::read(&mut bytes)?;
            self.typed.extend(&bytes[..len.max(1)]);
        }
        Ok(!self.typed.is_empty())
    }

    /// Gives one key that [`Self::wait`] has found. If there is none, the terminal is made ready
    /// for the caller to read a line.
    pub fn take(&mut self, buffer: &mut [u8]) -> Option<usize> {
        match self.typed.pop_front() {
            Some(END) => Some(0),
            Some(key) => {
                buffer[0] = key;
                Some(1)
            }
            None => {
                restore();
                None
            }
        }
    }

    /// Drops the keys that have not been taken, and goes back to line mode.
    pub fn finish(&mut self) {
        self.typed.clear();
        restore();
    }
}

impl Drop for Keys {
    fn drop(&mut self) {
        restore();
    }
}

#[cfg(unix)]
mod system {
    use std::io::{self, stdin};
    use std::os::fd::AsFd;
    use std::sync::{Mutex, Once, PoisonError};
    use std::time::Duration;

    use nix::errno::Errno;
    use nix::poll::{PollFd, PollFlags, PollTimeout};
    use nix::sys::termios::{self, LocalFlags, SetArg, SpecialCharacterIndices, Termios};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::iterator::Signals;

    /// The terminal's line mode, while it is in key mode.
    static SAVED: Mutex<Option<Termios>> = Mutex::new(None);

    pub fn enter_key_mode(is_interrupt_fatal: bool) -> io::Result<()> {
        static WATCHING: Once = Once::new();
        let mut saved = SAVED.lock().unwrap_or_else(PoisonError::into_inner);
        if saved.is_some() {
            return Ok(());
        }
        WATCHING.call_once(|| restore_at_signals(is_interrupt_fatal));
        let mut mode = saved.insert(termios::tcgetattr(stdin())?).clone();
        mode.local_flags.remove(LocalFlags::ICANON | LocalFlags::ECHO);
        mode.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
        mode.control_chars[SpecialCharacterIndices::VTIME as usize] = 0;
        Ok(termios::tcsetattr(stdin(), SetArg::TCSANOW, &mode)?)
    }

    /// Puts the terminal back in line mode, if it has left it.
    pub fn restore() {
        if let Some(mode) = SAVED.lock().unwrap_or_else(PoisonError::into_inner).take() {
            // Nothing can be done for a terminal that has gone.
            let _ = termios::tcsetattr(stdin(), SetArg::TCSANOW, &mode);
        }
    }

    fn restore_at_signals(is_interrupt_fatal: bool) {
        let fatal =
            [SIGHUP, SIGQUIT, SIGTERM].into_iter().chain(is_interrupt_fatal.then_some(SIGINT));
        let Ok(mut signals) = Signals::new(fatal) else { return };
        std::thread::spawn(move || {
            for signal in signals.forever() {
                restore();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }

    /// Waits at most `patience` for standard input, and says whether a read would return at once.
    pub fn poll(patience: Duration) -> io::Result<bool> {
        let (stdin, timeout) = (stdin(), patience.try_into().unwrap_or(PollTimeout::MAX));
        match nix::poll::poll(&mut [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)], timeout) {
            Err(Errno::EINTR) => Ok(false),
            ready => Ok(ready? > 0),
        }
    }

    /// Reads past the standard library's buffer, which `poll` cannot see.
    pub fn read(buffer: &mut [u8]) -> io::Result<usize> {
        Ok(nix::unistd::read(stdin(), buffer)?)
    }
}

/// Other systems give whole lines, and cannot tell whether one is waiting.
#[cfg(not(unix))]
mod system {
    use std::io::{self, Read};
    use std::time::Duration;

    pub fn enter_key_mode(_is_interrupt_fatal: bool) -> io::Result<()> {
        Ok(())
    }

    pub fn restore() {}

    pub fn poll(_patience: Duration) -> io::Result<bool> {
        Ok(true)
    }

    pub fn read(buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }
}
