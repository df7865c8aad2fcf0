//! Standard input and output under a time limit.

use std::io::{self, ErrorKind, IsTerminal, Read, Stdin, Stdout};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use bootlace::{Console, Flow, Streams};

use crate::interrupt;
use crate::keys::{self, Keys};
use crate::options::time_is_up;
use crate::report::{Failure, Status};

/// How long a command may overstay its limit, to deliver its last output and say where it stood.
const GRACE: Duration = Duration::from_secs(2);
/// How long a wait for input goes on between two looks at Ctrl-C and the clock.
const GLANCE: Duration = Duration::from_millis(50);

/// The time limit of a command.
///
/// A running guest and a read both stop themselves. Until this is dropped, it also ends a process
/// that is stuck anywhere else, such as in a write to a pipe that nobody reads.
pub struct Deadline {
    instant: Option<Instant>,
    _disarm: mpsc::Sender<()>,
}

impl Deadline {
    /// Starts the clock.
    pub fn start(limit: Option<Duration>) -> Self {
        let (disarm, disarmed) = mpsc::channel();
        if let Some(limit) = limit {
            thread::spawn(move || {
                let waited = disarmed.recv_timeout(limit.saturating_add(GRACE));
                if waited == Err(RecvTimeoutError::Timeout) {
                    let _ = crossterm::terminal::disable_raw_mode();
                    keys::restore();
                    Failure::new(Status::Limit, time_is_up(limit)).print();
                    std::process::exit(Status::Limit as i32);
                }
            });
        }
        Self { instant: limit.and_then(|limit| Instant::now().checked_add(limit)), _disarm: disarm }
    }

    /// When the time is up.
    pub fn instant(&self) -> Option<Instant> {
        self.instant
    }

    /// The time that is left.
    pub fn remaining(&self) -> Option<Duration> {
        self.instant.map(|instant| instant.saturating_duration_since(Instant::now()))
    }
}

/// The process's own streams. A read fails with [`ErrorKind::TimedOut`] at the deadline, and
/// fails too at a Ctrl-C that is caught.
pub struct Stdio {
    streams: Streams<TimedInput, Stdout>,
    keys: Keys,
}

impl Stdio {
    /// Connects to the streams.
    pub fn new(deadline: Option<Instant>) -> Self {
        let input = TimedInput { stdin: io::stdin(), deadline, reader: None };
        let streams = Streams::new(input, io::stdout()).interactive(io::stdout().is_terminal());
        Self { streams, keys: Keys::new(!interrupt::is_caught()) }
    }
}

fn explain(what: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot {what}: {}", crate::report::cause(&error)))
}

impl Console for Stdio {
    fn read(&mut self, buffer: &mut [u8], memory: &[u8]) -> io::Result<Flow<usize>> {
        if let Some(len) = self.keys.take(buffer) {
            return Ok(Flow::Continue(len));
        }
        self.streams.read(buffer, memory).map_err(|error| explain("read standard input", error))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.streams.write(bytes).map_err(|error| explain("write to standard output", error))
    }

    fn is_interactive(&self) -> bool {
        self.streams.is_interactive()
    }

    fn has_keyboard(&self) -> bool {
        Keys::are_typed()
    }

    fn wait_for_key(&mut self, patience: Duration) -> io::Result<bool> {
        self.keys.wait(patience).map_err(|error| explain("read standard input", error))
    }
}

struct TimedInput {
    stdin: Stdin,
    deadline: Option<Instant>,
    reader: Option<Reader>,
}

/// A thread that reads only when asked, so that it takes no input that the guest did not want.
struct Reader {
    requests: mpsc::Sender<usize>,
    replies: mpsc::Receiver<io::Result<Vec<u8>>>,
}

impl Reader {
    fn spawn() -> Self {
        let (requests, asked) = mpsc::channel();
        let (reply, replies) = mpsc::channel();
        thread::spawn(move || {
            asked.iter().try_for_each(|len| {
                let mut bytes = vec![0; len];
                reply.send(io::stdin().read(&mut bytes).map(|len| bytes[..len].to_vec()))
            })
        });
        Self { requests, replies }
    }
}

impl Read for TimedInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A read would start again after the signal, so the wait is made here.
        while interrupt::is_caught() && !keys::poll(GLANCE)? {
            if interrupt::has_come() {
                return Err(io::Error::other("interrupted"));
            }
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(ErrorKind::TimedOut.into());
            }
        }
        let Some(deadline) = self.deadline else {
            return self.stdin.read(buffer);
        };
        let reader = self.reader.get_or_insert_with(Reader::spawn);
        reader.requests.send(buffer.len()).map_err(io::Error::other)?;
        let reply = reader.replies.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        let bytes = reply.map_err(|_| ErrorKind::TimedOut)??;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        Ok(bytes.len())
    }
}
