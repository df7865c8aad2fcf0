//! Forth's row of the language table, its prompt, and what needs its source to be run.

use std::any::Any;
use std::io;
use std::sync::Arc;

use bootlace_forth::{Forth, Prompt, Recovery};
use bootlace_runtime::source::Source;
use bootlace_runtime::{ErrorLog, Guest, Machine, Program};

use super::Entry;
use crate::session::{Dialogue, Open, Turn};
use crate::{Diagnostic, Engine, Error, Instance, Module, Streams, Trap};

/// The blocks of IR after which a check gives up.
const CHECK_FUEL: u64 = 1 << 26;

pub(super) const ENTRY: Entry = Entry {
    name: "forth",
    extensions: &["fth", "fs", "fr", "4th", "f", "fbc"],
    load: |file, loader| {
        let program = Forth::new(file.name, file.bytes)?.with_functions(loader.functions);
        Ok(Arc::new(program.with_settings(Arc::clone(&file.engine.forth))))
    },
};

pub(super) const PROMPT: Open = |module| {
    Box::new(Interpreter {
        prompt: Prompt::default(),
        engine: module.engine.clone(),
        program: module.program.clone(),
        shown: Vec::new(),
        was_compiling: false,
    })
};

struct Interpreter {
    prompt: Prompt,
    engine: Engine,
    program: Arc<dyn Program>,
    /// The warnings that have been given.
    shown: Vec<Diagnostic>,
    /// Whether the last line has left a definition open.
    was_compiling: bool,
}

impl Interpreter {
    fn interpret(&mut self, instance: &mut Instance, turn: &mut Turn<'_>) -> Result<(), Error> {
        let guest = &mut instance.machine.guest;
        self.prompt.enter(Turn::FILE, turn.number, turn.text, guest).map_err(Error::Setup)?;
        instance.resume(turn.console)?;
        self.was_compiling = Prompt::is_compiling(&instance.machine.guest);
        turn.leaves = !Prompt::is_waiting(&instance.machine.guest);
        Ok(())
    }
}

impl Dialogue for Interpreter {
    fn enter(&mut self, instance: &mut Instance, turn: &mut Turn<'_>) -> Result<(), Error> {
        let result = self.interpret(instance, turn);
        let guest = &instance.machine.guest;
        let found = self.program.warnings_after(guest, result.is_err());
        for warning in found.into_iter().map(Diagnostic::new) {
            if !self.shown.contains(&warning) {
                self.shown.push(warning.clone());
                turn.warnings.push(warning);
            }
        }
        if !matches!(result, Err(Error::Trap(_))) || !self.prompt.is_broken(guest) {
            return result;
        }
        let guest = self.prompt.renew(guest).map_err(Error::Setup)?;
        instance.machine = Machine::new(guest, self.engine.tier());
        let message = "the system had been overwritten, so it has started afresh";
        turn.warnings.push(Diagnostic::at(None, message));
        self.interpret(instance, turn)
    }

    fn take_back(&mut self, instance: &mut Instance) {
        bootlace_forth::rejoin_prompt(&mut instance.machine.guest, !self.was_compiling);
    }

    fn acknowledgement(&self, instance: &Instance) -> &'static str {
        if Prompt::is_compiling(&instance.machine.guest) { " compiled" } else { " ok" }
    }

    fn names(&self, instance: &Instance) -> Vec<String> {
        Prompt::names(&instance.machine.guest)
    }

    fn cancel(&mut self, instance: &mut Instance) -> bool {
        Prompt::cancel(&mut instance.machine.guest)
    }
}

impl Module {
    /// The same Forth program, followed by `text`, which diagnostics call `name`.
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let module = Module::new(&Engine::default(), Language::Forth, "a.fth", ": square dup * ;")?;
    /// let mut output = Vec::new();
    /// Instance::new(&module.followed_by("-e", "12 square .")?)?.run_with(&b""[..], &mut output)?;
    /// assert_eq!(output, b"144 ");
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    pub fn followed_by(&self, name: &str, text: impl AsRef<[u8]>) -> Result<Self, Error> {
        self.extended(name, text.as_ref(), Forth::then)
    }

    /// The same Forth source, which first loads `text` as a file called `name`. Several such files
    /// are loaded in the order in which they were added.
    pub fn preloading(&self, name: &str, text: impl AsRef<[u8]>) -> Result<Self, Error> {
        self.extended(name, text.as_ref(), Forth::preloading)
    }

    /// For Bootlace's own command line: the same program, less a call of `main` at the end of Forth
    /// source.
    #[doc(hidden)]
    #[must_use]
    pub fn without_final_main(&self) -> Self {
        let mut module = self.clone();
        if let Some(forth) = self.forth() {
            module.program = Arc::new(forth.without_final_main());
        }
        module
    }

    fn extended(
        &self,
        name: &str,
        text: &[u8],
        extend: fn(&Forth, Source) -> Result<Forth, String>,
    ) -> Result<Self, Error> {
        let other = || Error::Setup(format!("{} cannot evaluate text", self.language().name()));
        let source = Source::new(name, text)
            .map_err(|diagnostic| Error::Compile(Diagnostic::new(diagnostic)))?;
        let program = extend(self.forth().ok_or_else(other)?, source).map_err(Error::Setup)?;
        let mut module = self.clone();
        module.program = Arc::new(program);
        Ok(module)
    }

    fn forth(&self) -> Option<&Forth> {
        (&*self.program as &dyn Any).downcast_ref()
    }

    /// If the module is Forth source, which is compiled by running it, the means to do so.
    pub(crate) fn forth_source(&self) -> Option<Unloaded<'_>> {
        self.forth().filter(|forth| forth.is_source()).map(|_| Unloaded(self))
    }
}

/// A module of Forth source. It is loaded with no input, and its output is dropped.
pub(crate) struct Unloaded<'a>(&'a Module);

impl Unloaded<'_> {
    /// An image that starts at the word `main`.
    pub fn image(&self) -> Result<Vec<u8>, Error> {
        let mut instance = Instance::new(self.0)?;
        let loaded = instance.run_with(io::empty(), io::sink());
        let warnings = self.0.warnings_after(&instance, loaded.is_err());
        let guest = &instance.machine.guest;
        let saved = loaded.and_then(|()| {
            let lacking = || self.refusal("it defines no word `main` for the image to start at");
            let main = guest.frontend.function("main", &guest.state).ok_or_else(lacking)?;
            bootlace_forth::image(guest, Some(main)).map_err(|cause| self.refusal(&cause))
        });
        saved.map_err(|error| match error {
            Error::Trap(trap) => Error::Compile(as_diagnostic(trap).explained_by(warnings)),
            Error::Compile(cause) => Error::Compile(cause.explained_by(warnings)),
            error => error,
        })
    }

    /// What looks wrong, with a last warning if the check cannot be finished.
    pub fn check(&self) -> Result<Vec<Diagnostic>, Error> {
        let (guest, stop) = self.rehearse()?;
        Ok(warnings(&guest).into_iter().chain(stop).collect())
    }

    /// A listing of the program's words.
    pub fn disassemble(&self) -> Result<String, Error> {
        bootlace_forth::words_listing(&self.rehearse()?.0).map_err(|cause| self.refusal(&cause))
    }

    /// A guest whose IR starts from the program's words.
    pub fn guest(&self) -> Result<Guest, Error> {
        let mut guest = self.rehearse()?.0;
        bootlace_forth::point_at_words(&mut guest);
        Ok(guest)
    }

    /// Loads the program for a limited time, and lets it change no file. Only the compiler's own
    /// errors count: any other may come from the lack of input or arguments.
    fn rehearse(&self) -> Result<(Guest, Option<Diagnostic>), Error> {
        let mut instance = Instance::new(self.0)?;
        bootlace_forth::forbid_changes(&mut instance.machine.guest);
        instance.set_fuel(Some(CHECK_FUEL));
        let stop = match instance.run_with(io::empty(), io::sink()) {
            Ok(()) => None,
            Err(Error::Trap(trap))
                if bootlace_forth::failed_to_compile(&instance.machine.guest) =>
            {
                return Err(Error::Compile(all_errors(trap, &mut instance)));
            }
            Err(Error::Trap(trap)) => Some((trap.position().cloned(), trap.message)),
            Err(_) => Some((instance.location().position, "it is still running".into())),
        };
        let warning = stop.map(|(position, cause)| {
            let message = format!("loading stops here, and the rest is not checked: {cause}");
            Diagnostic::at(position, message)
        });
        Ok((instance.machine.guest, warning))
    }

    fn refusal(&self, cause: &str) -> Error {
        let name = self.0.forth().map_or("", Forth::name);
        Error::Compile(Diagnostic::at(None, format!("{name}: {cause}")))
    }
}

fn as_diagnostic(trap: Trap) -> Diagnostic {
    Diagnostic::at(trap.position().cloned(), trap.message)
}

fn warnings(guest: &Guest) -> Vec<Diagnostic> {
    bootlace_forth::warnings(guest).into_iter().map(Diagnostic::new).collect()
}

/// Goes on loading after the `first` error of a program, to find its others.
fn all_errors(first: Trap, instance: &mut Instance) -> Diagnostic {
    let (mut recovery, mut later) = (Recovery::default(), Vec::new());
    let gave_up = loop {
        match recovery.carry_on(&mut instance.machine.guest) {
            Ok(true) => {}
            Ok(false) => break None,
            Err(reason) => break Some(reason.into()),
        }
        match instance.resume(&mut Streams::new(io::empty(), io::sink())) {
            Ok(()) => break None,
            Err(Error::Trap(_)) if !recovery.is_news(&instance.machine.guest) => {}
            Err(Error::Trap(_)) if later.len() + 1 == ErrorLog::LIMIT => {
                break Some(ErrorLog::too_many());
            }
            Err(Error::Trap(trap)) => later.push(as_diagnostic(trap)),
            Err(_) => break Some("the program is still running".into()),
        }
    };
    as_diagnostic(first).followed_by(later, gave_up).explained_by(warnings(&instance.machine.guest))
}
