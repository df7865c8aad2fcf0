//! One guest machine running a module.

use std::any::Any;
use std::fmt;
use std::io::{Read, Write};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use bootlace_runtime::{Device, Guest, Limits, Machine, Setup, Stop};

use crate::call::LastCall;
use crate::console::{Adapter, Stdio};
use crate::floor::Floor;
use crate::host::Context;
use crate::{Console, Error, Frame, Language, MemoryFiles, Module, Streams};

/// The choices that are fixed when an instance is made.
#[derive(Clone, Debug, Default)]
pub struct InstanceOptions {
    setup: Setup,
}

impl InstanceOptions {
    /// Sets the size of the guest's memory in bytes. It costs nothing until it is touched.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.setup.memory = Some(bytes);
        self
    }

    /// Sets how many entries each of the guest's stacks holds.
    #[must_use]
    pub fn stack_depth(mut self, entries: u64) -> Self {
        self.setup.stack_depth = Some(entries);
        self
    }

    /// Sets the program's arguments.
    #[must_use]
    pub fn args(mut self, args: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.setup.args = args.into_iter().map(Into::into).collect();
        self
    }
}

/// What the compiler has done for an instance.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Time spent compiling, on any thread.
    pub compile_time: Duration,
    /// The part of that time for which the guest has waited.
    pub wait_time: Duration,
    /// Regions of native code that it has used, counting each recompilation.
    pub regions: u64,
    /// Those of them that were compiled for another instance of the module.
    pub shared_regions: u64,
    /// Those of them that came from the cache on disk.
    pub cached_regions: u64,
    /// Regions that were left to the interpreter because the compiler panicked. Each is a bug.
    pub compiler_panics: u64,
    /// Bytes of native code in those regions.
    pub code_bytes: u64,
    /// Times that native code handed control to the interpreter.
    pub exits: u64,
    /// Regions dropped because the guest changed their code.
    pub invalidations: u64,
}

/// How far the program, or the latest call, has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Fresh,
    /// It can go on.
    Stopped,
    Ended,
}

/// One guest machine: its memory, its stacks and its native code.
pub struct Instance {
    pub(crate) machine: Machine,
    pub(crate) limits: Limits,
    timeout: Option<Duration>,
    pub(crate) module: Module,
    pub(crate) context: Context,
    pub(crate) phase: Phase,
    pub(crate) language: Language,
    pub(crate) last_call: LastCall,
    /// What lies under the arguments of calls, from the first call on.
    pub(crate) floor: Option<Floor>,
    pub(crate) results: Vec<i64>,
}

impl Instance {
    /// Makes an instance with the language's default sizes and no arguments.
    pub fn new(module: &Module) -> Result<Self, Error> {
        Self::with_options(module, &InstanceOptions::default())
    }

    /// Makes an instance.
    pub fn with_options(module: &Module, options: &InstanceOptions) -> Result<Self, Error> {
        Ok(Self::of(module, module.guest(options.setup.clone())?))
    }

    pub(crate) fn of(module: &Module, guest: Guest) -> Self {
        let mut machine = Machine::new(guest, module.engine.shared_tier(&module.library));
        machine.set_tracing(module.engine.tracing);
        Self {
            machine,
            limits: Limits::default(),
            timeout: None,
            module: module.clone(),
            context: Context::new(module.language()),
            phase: Phase::Fresh,
            language: module.language(),
            last_call: LastCall::None,
            floor: None,
            results: Vec::new(),
        }
    }

    /// Gives the instance a value of the embedder's, for its host functions to use.
    pub fn set_data(&mut self, data: impl Any + Send) {
        self.context.data = Some(Box::new(data));
    }

    /// The value that [`Self::set_data`] was given, if it is a `T`.
    pub fn data<T: Any>(&mut self) -> Result<&mut T, Error> {
        self.context.data()
    }

    /// Gives the guest the time from `clock` in place of the system's. Its sleep then takes no
    /// time, and is added to what it reads. Time limits still follow the real clock.
    pub fn set_clock(&mut self, clock: impl Fn() -> SystemTime + Send + Sync + 'static) {
        self.context.clock = Some(Arc::new(clock));
    }

    /// Restarts the random numbers of Forth or BASIC, so that the same seed gives the same ones.
    pub fn set_seed(&mut self, seed: u64) {
        let Guest { frontend, state, .. } = &mut self.machine.guest;
        frontend.set_seed(seed, state);
    }

    /// Lets this instance open `files`, in place of those that its engine grants.
    pub fn set_files(&mut self, files: &MemoryFiles) {
        self.machine.guest.frontend.set_files(files.access());
    }

    /// Sets how many blocks of IR may still run, or lifts the limit.
    pub fn set_fuel(&mut self, fuel: Option<u64>) {
        self.limits.fuel = fuel;
    }

    /// The fuel that is left, if there is a limit.
    pub fn fuel(&self) -> Option<u64> {
        self.limits.fuel
    }

    /// Sets how long each run or call may take, or lifts the limit. A read that blocks is not cut short.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = timeout;
    }

    /// Runs the program on the process's standard input and output.
    pub fn run(&mut self) -> Result<(), Error> {
        self.run_on(&mut Stdio)
    }

    /// Runs the program on a reader and a writer.
    pub fn run_with(&mut self, input: impl Read, output: impl Write) -> Result<(), Error> {
        self.run_on(&mut Streams::new(input, output))
    }

    /// Runs the program on a console from its start, or goes on with the program or the call that
    /// a limit has stopped. Once it has ended or failed it cannot run again, but can be called.
    pub fn run_on(&mut self, console: &mut dyn Console) -> Result<(), Error> {
        if self.phase == Phase::Ended {
            return Err(Error::Setup(match self.context.is_cut_short {
                true => "the run has ended inside a callback, so it cannot go on".into(),
                false => "the program has already ended".into(),
            }));
        }
        self.go_on(console).map_err(|error| *error)
    }

    /// Runs a guest that can go on. An error is large, and copying even an unused one costs a fifth
    /// of a short call, so it is boxed until it reaches the embedder.
    pub(crate) fn go_on(&mut self, console: &mut dyn Console) -> Result<(), Box<Error>> {
        // A console that panics leaves the guest in the middle of a block.
        (self.phase, self.context.is_cut_short) = (Phase::Ended, false);
        self.drive(console, Machine::run).inspect_err(|error| {
            let is_limit =
                matches!(**error, Error::OutOfFuel | Error::TimedOut | Error::Interrupted);
            if is_limit && !self.context.is_cut_short {
                self.phase = Phase::Stopped;
            }
        })
    }

    /// Runs the guest from wherever it stands.
    pub(crate) fn resume(&mut self, console: &mut dyn Console) -> Result<(), Error> {
        self.run_by(console, Machine::run)
    }

    /// For Bootlace's own command line: has `driver` run the guest from wherever it stands.
    #[doc(hidden)]
    pub fn run_by(
        &mut self,
        console: &mut dyn Console,
        driver: impl FnOnce(&mut Machine, &mut dyn Device, &mut Limits) -> Stop,
    ) -> Result<(), Error> {
        self.drive(console, driver).map_err(|error| *error)
    }

    #[inline(always)]
    fn drive(
        &mut self,
        console: &mut dyn Console,
        driver: impl FnOnce(&mut Machine, &mut dyn Device, &mut Limits) -> Stop,
    ) -> Result<(), Box<Error>> {
        self.limits.deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let functions = &self.module.engine.functions;
        let device = &mut Adapter { console, functions, context: &mut self.context };
        let stop = driver(&mut self.machine, device, &mut self.limits);
        let guest = &mut self.machine.guest;
        let flushed = guest.frontend.flush(&guest.state);
        let result = match stop {
            Stop::Halted => {
                self.halted().and_then(|()| flushed.map_err(|error| Error::Io(error).into()))
            }
            stop => Err(self.context.error(stop, guest).into()),
        };
        self.context.failure = None;
        result
    }

    /// The place where the guest stands, such as where a limit stopped it.
    pub fn location(&self) -> Frame {
        let guest = &self.machine.guest;
        Frame::new(guest.frontend.locate(guest.pc, &guest.state))
    }

    /// What the compiler has done so far.
    pub fn stats(&self) -> Stats {
        let stats = self.machine.tier().map(|tier| tier.stats()).unwrap_or_default();
        Stats {
            compile_time: stats.compile_time,
            wait_time: stats.wait_time,
            regions: stats.regions,
            shared_regions: stats.shared_regions,
            cached_regions: stats.cached_regions,
            compiler_panics: stats.compiler_panics,
            code_bytes: stats.code_bytes,
            exits: stats.exits,
            invalidations: stats.invalidations,
        }
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instance").field("fuel", &self.limits.fuel).finish_non_exhaustive()
    }
}
