//! A language's prompt: lines are entered one at a time, and an error loses nothing.

use std::any::Any;
use std::fmt;
use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::call::LastCall;
use crate::instance::Phase;
use crate::{Console, Diagnostic, Error, Instance, InstanceOptions, Module};

/// One line at a prompt, and what a language has to say of it besides an error.
pub(crate) struct Turn<'a> {
    /// The line, without its end.
    pub text: &'a [u8],
    /// Its place in the input that diagnostics call [`Self::FILE`].
    pub number: u32,
    pub console: &'a mut dyn Console,
    pub warnings: Vec<Diagnostic>,
    /// Whether the line ends the session.
    pub leaves: bool,
}

impl Turn<'_> {
    pub const FILE: &'static str = "<stdin>";
}

/// What a language does at its prompt.
pub(crate) trait Dialogue: Any + Send {
    /// Carries out a line. After an error the guest must stay where it stopped, so that the place
    /// can be reported: whatever brings it back to the prompt is done with the next line.
    fn enter(&mut self, instance: &mut Instance, turn: &mut Turn<'_>) -> Result<(), Error>;

    /// Makes the instance show all that has been entered, as the embedder is about to use it.
    fn lend(&mut self, _instance: &mut Instance) {}

    /// Brings the guest back to its prompt, after the embedder has run or called it.
    fn take_back(&mut self, _instance: &mut Instance) {}

    /// See [`Session::acknowledgement`].
    fn acknowledgement(&self, _instance: &Instance) -> &'static str {
        ""
    }

    /// See [`Session::names`].
    fn names(&self, instance: &Instance) -> Vec<String>;

    /// See [`Session::cancel`].
    fn cancel(&mut self, _instance: &mut Instance) -> bool {
        false
    }
}

/// Starts a dialogue with a module's program.
pub(crate) type Open = fn(&Module) -> Box<dyn Dialogue>;

/// A conversation with a guest, in a language that has a prompt.
///
/// ```
/// use bootlace::{Engine, InstanceOptions, Language, Module, Session, Streams};
///
/// let module = Module::new(&Engine::default(), Language::Basic, "a.bas", "10 print a*a")?;
/// let mut session = Session::new(&module, &InstanceOptions::default())?;
/// let mut output = Vec::new();
/// for (number, line) in (1..).zip(["a=12", "run"]) {
///     session.enter(number, line, &mut Streams::new(std::io::empty(), &mut output))?;
/// }
/// assert_eq!(output, b"144\n");
/// # Ok::<(), bootlace::Error>(())
/// ```
pub struct Session {
    instance: Instance,
    pub(crate) dialogue: Box<dyn Dialogue>,
    warnings: Vec<Diagnostic>,
    has_started: bool,
    ended: bool,
}

impl Session {
    /// Starts from `module`, which may be empty. A language that loads a program by running it
    /// does so before it looks at the first line, which may be empty too.
    pub fn new(module: &Module, options: &InstanceOptions) -> Result<Self, Error> {
        let language = module.language();
        let open = language
            .prompt()
            .ok_or_else(|| Error::Setup(format!("{} has no prompt", language.name())))?;
        let instance = Instance::with_options(module, options)?;
        Ok(Self {
            instance,
            dialogue: open(module),
            warnings: Vec::new(),
            has_started: false,
            ended: false,
        })
    }

    /// Carries out one line, which diagnostics place at line `number` of `<stdin>`. The session
    /// outlives any error. A read that fails with [`ErrorKind::Interrupted`] interrupts the line.
    pub fn enter(
        &mut self,
        number: u32,
        line: impl AsRef<[u8]>,
        console: &mut dyn Console,
    ) -> Result<(), Error> {
        if self.ended {
            return Err(Error::Setup("the session has already ended".into()));
        }
        self.take_back();
        let text = line.as_ref();
        let mut turn = Turn { text, number, console, warnings: Vec::new(), leaves: false };
        let result = self.dialogue.enter(&mut self.instance, &mut turn);
        (self.warnings, self.ended) = (turn.warnings, turn.leaves);
        result.map_err(|error| match error {
            Error::Io(error) if error.kind() == ErrorKind::Interrupted => Error::Interrupted,
            error => error,
        })
    }

    /// Undoes what the embedder's own runs and calls have done to the stacks.
    fn take_back(&mut self) {
        let instance = &mut self.instance;
        let floor = instance.floor.take();
        let was_driven = floor.is_some() || !(self.has_started || instance.phase == Phase::Fresh);
        if let Some(floor) = floor {
            floor.lift(&mut instance.machine.guest.state);
        }
        if was_driven {
            self.dialogue.take_back(instance);
        }
        (instance.last_call, instance.context.guards) = (LastCall::None, 0..0);
        (instance.phase, self.has_started) = (Phase::Ended, true);
    }

    /// What looked wrong in the last line.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// What the language tells a person whose line has succeeded. It may be nothing.
    pub fn acknowledgement(&self) -> &'static str {
        self.dialogue.acknowledgement(&self.instance)
    }

    /// The words that the next line could use, for an editor to complete. Some may be repeated.
    pub fn names(&self) -> Vec<String> {
        self.dialogue.names(&self.instance)
    }

    /// Drops what earlier lines have left open, such as a Forth definition, as an error would. It says
    /// whether there was any such thing.
    pub fn cancel(&mut self) -> bool {
        // A call has already dropped it.
        self.instance.floor.is_none() && self.dialogue.cancel(&mut self.instance)
    }

    /// Whether a line has asked to leave.
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// The machine, as the last line left it.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The same machine, to be read, changed or called between lines. It can be called once a line
    /// has been entered. A call keeps the prompt's stacks, but drops a definition that is open.
    pub fn instance_mut(&mut self) -> &mut Instance {
        self.dialogue.lend(&mut self.instance);
        &mut self.instance
    }

    /// Sets how many blocks of IR may still run, or lifts the limit.
    pub fn set_fuel(&mut self, fuel: Option<u64>) {
        self.instance.set_fuel(fuel);
    }

    /// Sets how long each line may take, or lifts the limit.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.instance.set_timeout(timeout);
    }

    /// Sets a flag that interrupts the running line when it is raised, and is then lowered.
    pub fn set_interrupt(&mut self, flag: Option<Arc<AtomicBool>>) {
        self.instance.limits.interrupt = flag;
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("ended", &self.ended).finish_non_exhaustive()
    }
}
