//! The host calls.

mod files;
mod lines;

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use bootlace_forth_machine::memory::MEMORY;
use bootlace_forth_machine::{Call, host_arguments, host_results};
use bootlace_runtime::source::printable;
use bootlace_runtime::{Device, DeviceStop, Fault, FaultKind, FileAccess, Served, State};

use crate::file::{File, Reader};
use crate::source_map::{SourceMap, Text};
use crate::{Settings, throw};

const UNSUPPORTED: i64 = -21;
const FILE_ERROR: i64 = -37;
const NO_SUCH_FILE: i64 = -38;
/// The result that stands for the end of a file.
const END: u64 = u64::MAX;
/// The bytes of a message that are shown.
const MAX_MESSAGE: u64 = 1024;

/// Why a call gives no result.
enum Failure {
    /// The guest gets an ior.
    Io(io::Error),
    Unsupported,
    /// The guest does not go on after the call.
    Stop(Served),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Stop(fault.into())
    }
}

impl From<DeviceStop> for Failure {
    fn from(stop: DeviceStop) -> Self {
        Self::Stop(stop.into())
    }
}

type Outcome<T = u64> = Result<T, Failure>;

/// Everything outside the machine that a guest can reach.
#[derive(Debug, Default)]
pub struct Host {
    memory_end: u64,
    stack_cells: u64,
    /// Where the program's name and each argument lie.
    pub arguments: Vec<Range<u64>>,
    /// The program's source, until the system asks for it.
    pub program: Option<Arc<Text>>,
    /// The texts that the prompt reads.
    queued: VecDeque<Reader>,
    /// Whether more may be queued later, so that the prompt halts to wait for it.
    pub is_session: bool,
    /// Whether the guest has halted for that reason.
    pub is_waiting: bool,
    /// The lines that have been read from standard input as source.
    lines_typed: u32,
    pub map: SourceMap,
    access: FileAccess,
    pub settings: Arc<Settings>,
    /// Whether the guest must leave every file as it is.
    pub is_read_only: bool,
    files: Vec<Option<File>>,
    /// The files that `required` skips, oldest first.
    included: Vec<PathBuf>,
    /// The ior of the last call that failed, with its cause in words.
    last_error: Option<(i64, String)>,
    /// Whether the last call before the run failed was one that could not open source.
    pub failed_to_include: bool,
    /// The code of the exception that ended the run.
    pub uncaught: Option<i64>,
    /// The status that the guest has asked to end with.
    pub exit_status: u8,
}

impl Host {
    pub fn new(
        memory_end: u64,
        stack_cells: u64,
        access: FileAccess,
        settings: Arc<Settings>,
    ) -> Self {
        Self { memory_end, stack_cells, access, settings, ..Self::default() }
    }

    /// Carries out the call with a number. Those that serve the text interpreter need the system.
    pub fn call(
        &mut self,
        number: u8,
        has_system: bool,
        state: &mut State,
        device: &mut dyn Device,
    ) -> Result<(), Served> {
        let arguments = host_arguments(state)?;
        let outcome = match Call::from_number(number) {
            Some(Call::Line | Call::Marks | Call::Source) if !has_system => {
                Err(Failure::Unsupported)
            }
            Some(call) => self.dispatch(call, arguments, state, device),
            None => Err(Failure::Unsupported),
        };
        if number != Call::Fail as u8 {
            self.failed_to_include = number == Call::Source as u8 && outcome.is_err();
        }
        let (value, ior) = match outcome {
            Ok(value) => (value, 0),
            Err(Failure::Unsupported) => (0, UNSUPPORTED),
            Err(Failure::Stop(served)) => return Err(served),
            Err(Failure::Io(error)) => {
                let ior =
                    if error.kind() == ErrorKind::NotFound { NO_SUCH_FILE } else { FILE_ERROR };
                self.last_error = Some((ior, cause(&error)));
                (0, ior)
            }
        };
        Ok(host_results(state, value, ior)?)
    }

    fn dispatch(
        &mut self,
        call: Call,
        [a, b, c, d]: [u64; 4],
        state: &mut State,
        device: &mut dyn Device,
    ) -> Outcome {
        let done = |()| 0;
        match call {
            Call::Memory => Ok(if a == 0 { self.memory_end } else { self.stack_cells }),
            Call::Argument => self.argument(a, b),
            Call::Clock => {
                Ok(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64)
            }
            Call::Fail => Err(self.fail(state.bytes(MEMORY, a, b.min(MAX_MESSAGE))?, c).into()),
            Call::Line => self.line(a, b, c, d != 0, state, device),
            Call::Marks => {
                self.map.take_marks(state);
                Ok(0)
            }
            Call::Source if d != 0 => self.open_program(state),
            Call::Source => self.open_source(files::path(a, b, state)?, c != 0, state),
            Call::Open => self.open(&files::path(a, b, state)?, c, d != 0),
            Call::Close => self.close(a).map(done),
            Call::Read | Call::ReadLine => {
                self.read(a, b, c, call == Call::ReadLine, state, device)
            }
            Call::Write => self.write(a, b, c, d != 0, state, device).map(done),
            Call::Flush => self.flush(a, state, device).map(done),
            Call::Position if b != 0 => Ok(self.file(a)?.interpret()?.line as u64),
            Call::Position => Ok(self.file(a)?.position()?),
            Call::Seek => Ok(self.file(a)?.seek(b).map(done)?),
            Call::Size => Ok(self.file(a)?.size()?),
            Call::Resize => Ok(self.file(a)?.resize(b).map(done)?),
            Call::Delete => self.delete(&files::path(a, b, state)?).map(done),
            Call::Rename => {
                self.rename(&files::path(a, b, state)?, &files::path(c, d, state)?).map(done)
            }
            Call::Status => self.status(&files::path(a, b, state)?),
        }
    }

    fn argument(&self, index: u64, what: u64) -> Outcome {
        match (usize::try_from(index).ok().and_then(|index| self.arguments.get(index)), what) {
            (Some(argument), 0) => Ok(argument.start),
            (Some(argument), 1) => Ok(argument.end - argument.start),
            (_, 2) => Ok(self.arguments.len() as u64),
            _ => Err(Failure::Unsupported),
        }
    }

    /// The fault for an exception that nothing caught. The host knows more of its own errors.
    fn fail(&mut self, message: &[u8], code: u64) -> Fault {
        self.uncaught = Some(code as i64);
        let own = self.last_error.take().filter(|(ior, _)| *ior == code as i64);
        let message =
            own.map_or_else(|| printable(message), |(_, cause)| printable(cause.as_bytes()));
        Fault::new(FaultKind::Language, throw::with_hint(code as i64, message))
    }
}

/// The cause of an error, without the system's number for it.
fn cause(error: &io::Error) -> String {
    let mut text = error.to_string();
    if let Some(end) = text.find(" (os error").filter(|_| error.raw_os_error().is_some()) {
        text.truncate(end);
        text.make_ascii_lowercase();
    }
    text
}
