//! The host calls.

mod clock;
mod embedder;
mod files;
mod lines;
mod windows;

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bootlace_forth_machine::memory::{self, MEMORY};
use bootlace_forth_machine::{Call, host_arguments, host_results};
use bootlace_runtime::source::printable;
use bootlace_runtime::{Device, DeviceStop, Fault, FaultKind, FileAccess, Served, State};

use crate::file::{File, Reader};
use crate::source_map::{SourceMap, Text};
use crate::{Settings, help};
use clock::Clock;
pub use embedder::{Callback, rejoin_prompt, throw_code};
pub use files::failed;
use windows::Windows;

const UNSUPPORTED: i64 = -21;
const FILE_ERROR: i64 = -37;
const NO_SUCH_FILE: i64 = -38;
/// Gforth's ior for an error of the operating system is this less the error's number.
const GFORTH_ERRORS: i64 = -512;
const ENOENT: i32 = 2;
/// How long one call waits for a key. The machine looks at its limits between calls.
const KEY_WAIT: Duration = Duration::from_millis(20);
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
    /// The files that the system gets before that.
    pub preloads: VecDeque<Arc<Text>>,
    /// The texts that the prompt reads.
    queued: VecDeque<Reader>,
    /// Whether more may be queued later, so that the prompt halts to wait for it.
    pub is_session: bool,
    /// Whether the guest has halted for that reason.
    pub is_waiting: bool,
    /// The lines that have been read from standard input as source.
    lines_typed: u32,
    /// Whether a read of standard input as a file has met its end.
    input_has_ended: bool,
    pub map: SourceMap,
    pub access: FileAccess,
    pub settings: Arc<Settings>,
    /// Whether the guest must leave every file as it is.
    pub is_read_only: bool,
    /// Whether iors are numbered as in Gforth.
    has_gforth_iors: bool,
    clock: Clock,
    /// The address of the state of `rnd`, if a snapshot has looked it up.
    random_state: Option<u64>,
    files: Vec<Option<File>>,
    windows: Windows,
    /// Whether any file may hold bytes that it has not delivered.
    has_written: bool,
    /// What is being read, kept to spare allocations.
    buffer: Vec<u8>,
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
        let call = Call::from_number(number);
        match call {
            Some(Call::Read | Call::ReadLine) => self.close_windows_for(arguments[2], false, state),
            Some(Call::Write) => self.close_windows_for(arguments[2], true, state),
            _ => self.close_windows(state),
        }
        let outcome = match call {
            Some(
                Call::Line
                | Call::Marks
                | Call::Source
                | Call::Place
                | Call::Block
                | Call::Library
                | Call::Help
                | Call::Preload,
            ) if !has_system => Err(Failure::Unsupported),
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
                let ior = self.ior(&error);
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
            Call::Clock if a == 0 => Ok(self.clock.now(device.time())),
            Call::Clock => Ok(self.clock.awake(device.time())),
            Call::Fail => Err(self.fail(state.bytes(MEMORY, a, b.min(MAX_MESSAGE))?, c).into()),
            Call::Line => self.line(a, b, c, d != 0, state, device),
            Call::Marks => {
                self.map.take_marks(state);
                Ok(0)
            }
            Call::Source if d != 0 => {
                self.program.take().map_or(Ok(0), |text| self.open_text(text, state))
            }
            Call::Preload => {
                self.preloads.pop_front().map_or(Ok(0), |text| self.open_text(text, state))
            }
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
            Call::Start => {
                self.place_windows(b, state);
                self.has_gforth_iors = a != 0 || self.settings.is_gforth;
                Ok(u64::from(device.has_keyboard()) | u64::from(self.settings.is_gforth) << 1)
            }
            Call::Exit => {
                self.exit_status = a as u8;
                Ok(0)
            }
            Call::Environment => {
                let value = self.variable(files::path(a, b, state)?.as_os_str());
                give_text(value.ok_or(Failure::Unsupported)?.as_encoded_bytes(), c, d, state)
            }
            Call::Sleep if self.is_read_only || self.clock.is_supplied => {
                self.clock.skip(a);
                Ok(0)
            }
            Call::Sleep => {
                self.flush_files()?;
                self.clock.sleep(a);
                Ok(0)
            }
            Call::Key => {
                let patience = if a == 0 { Duration::ZERO } else { KEY_WAIT };
                self.flush_files()?;
                Ok(state.wait_for_input(patience, device)?.into())
            }
            Call::Place => self.place(a, b, c, state),
            Call::Block => self.place_block(a, b, c, d, state).map(done),
            Call::Library => self.open_library(&files::path(a, b, state)?, c != 0, state),
            Call::AtEnd if a == files::STDIN => Ok(u64::from(self.input_has_ended).wrapping_neg()),
            Call::AtEnd => Ok(u64::from(self.file(a)?.has_ended()).wrapping_neg()),
            Call::OpenFolder => self.open_folder(&files::path(a, b, state)?),
            Call::Help => give_text(help::describe(a, &self.map, state).as_bytes(), b, c, state),
            Call::MakeFolder => self.make_folder(&files::path(a, b, state)?).map(done),
        }
    }

    fn ior(&self, error: &io::Error) -> i64 {
        let is_missing = error.kind() == ErrorKind::NotFound;
        match error.raw_os_error().or(is_missing.then_some(ENOENT)) {
            Some(number) if self.has_gforth_iors => GFORTH_ERRORS - i64::from(number),
            _ if is_missing => NO_SUCH_FILE,
            _ => FILE_ERROR,
        }
    }

    /// A variable of the environment, if the guest may see it.
    fn variable(&self, name: &OsStr) -> Option<OsString> {
        self.settings.has_environment.then(|| std::env::var_os(name))?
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
        Fault::new(FaultKind::Language, message)
    }
}

/// Puts as much of a text as fits at `address`, and gives that length.
fn give_text(text: &[u8], address: u64, room: u64, state: &mut State) -> Outcome {
    let text = &text[..room.min(text.len() as u64) as usize];
    memory::write(state, address, text)?;
    Ok(text.len() as u64)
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
