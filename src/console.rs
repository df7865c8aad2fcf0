//! What a guest's input and output are connected to.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use bootlace_runtime::{Device, DeviceStop, HostCall, HostFailure, State, Waiting};

use crate::cells::MEMORY;
use crate::host::{self, Context, Functions};

/// A console's say in whether the run goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow<T = ()> {
    /// The run goes on.
    Continue(T),
    /// The run ends, successfully.
    Finish,
}

/// A guest's input and output. [`Streams`] is the usual one; a display also looks at `memory`,
/// which is the guest's from address 0.
pub trait Console {
    /// Fills some of `buffer` and says how much. Zero tells the guest that there is no byte.
    fn read(&mut self, buffer: &mut [u8], memory: &[u8]) -> io::Result<Flow<usize>>;

    /// Delivers output: when the buffer is full, before a read, and at the end of a run.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Whether each line must also be delivered as soon as it is written.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Whether the input is a keyboard. Forth's `key` then calls [`Self::wait_for_key`] until that
    /// says yes, and only then reads. It is asked when a program starts.
    fn has_keyboard(&self) -> bool {
        false
    }

    /// Waits at most `patience` for input, and says whether a read would now return at once. It
    /// answers Forth's `key?`. A terminal should give single keys from here on, with no echo, and
    /// go back to lines at a read for which no key is waiting.
    fn wait_for_key(&mut self, _patience: Duration) -> io::Result<bool> {
        Ok(true)
    }

    /// Whether [`Self::tick`] must be called, which costs as much as a fuel limit.
    fn wants_ticks(&self) -> bool {
        false
    }

    /// Called every few milliseconds while the guest computes.
    fn tick(&mut self, _memory: &[u8]) -> io::Result<Flow> {
        Ok(Flow::Continue(()))
    }
}

/// A console over a reader and a writer.
#[derive(Debug)]
pub struct Streams<R, W> {
    input: R,
    output: W,
    interactive: bool,
}

impl<R: Read, W: Write> Streams<R, W> {
    /// Connects the guest to `input` and `output`.
    pub fn new(input: R, output: W) -> Self {
        Self { input, output, interactive: false }
    }

    /// Sets whether each line is delivered as soon as it is written, as a terminal needs.
    #[must_use]
    pub fn interactive(self, interactive: bool) -> Self {
        Self { interactive, ..self }
    }
}

impl<R: Read, W: Write> Console for Streams<R, W> {
    fn read(&mut self, buffer: &mut [u8], _memory: &[u8]) -> io::Result<Flow<usize>> {
        loop {
            match self.input.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map(Flow::Continue),
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_all(bytes)?;
        self.output.flush()
    }

    fn is_interactive(&self) -> bool {
        self.interactive
    }
}

/// The process's standard input and output. It costs nothing to make.
pub(crate) struct Stdio;

impl Console for Stdio {
    fn read(&mut self, buffer: &mut [u8], memory: &[u8]) -> io::Result<Flow<usize>> {
        Streams::new(io::stdin(), io::sink()).read(buffer, memory)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        Streams::new(io::empty(), io::stdout()).write(bytes)
    }

    fn is_interactive(&self) -> bool {
        static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
        *IS_TERMINAL
    }
}

/// A [`Console`] and the host functions, as the runtime sees them.
pub(crate) struct Adapter<'a> {
    pub console: &'a mut dyn Console,
    pub functions: &'a Functions,
    pub context: &'a mut Context,
}

fn go_on<T>(flow: io::Result<Flow<T>>) -> Result<T, DeviceStop> {
    match flow? {
        Flow::Continue(value) => Ok(value),
        Flow::Finish => Err(DeviceStop::Finished),
    }
}

impl Device for Adapter<'_> {
    fn read(&mut self, buffer: &mut [u8], state: &State) -> Result<usize, DeviceStop> {
        Ok(go_on(self.console.read(buffer, state.view(MEMORY)))?.min(buffer.len()))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), DeviceStop> {
        Ok(self.console.write(bytes)?)
    }

    fn is_interactive(&self) -> bool {
        self.console.is_interactive()
    }

    fn has_keyboard(&self) -> bool {
        self.console.has_keyboard()
    }

    fn wait_for_key(&mut self, patience: Duration) -> Result<bool, DeviceStop> {
        Ok(self.console.wait_for_key(patience)?)
    }

    fn wants_ticks(&self) -> bool {
        self.console.wants_ticks()
    }

    fn tick(&mut self, state: &State) -> Result<(), DeviceStop> {
        go_on(self.console.tick(state.view(MEMORY)))
    }

    fn time(&mut self) -> Option<SystemTime> {
        self.context.clock.as_ref().map(|clock| clock())
    }

    fn call_host<'a>(
        &'a mut self,
        call: HostCall,
        machine: Waiting<'a>,
    ) -> Result<(), Box<HostFailure>> {
        host::call(self, call, machine)
    }
}
