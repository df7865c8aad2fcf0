//! BASIC's row of the language table, and its prompt.

use std::any::Any;
use std::sync::Arc;

use bootlace_basic::{Basic, Prompt, TOPICS};
use bootlace_runtime::source::{self, Source};
use bootlace_runtime::{Errors, Machine};

use super::Entry;
use crate::session::{Dialogue, Open, Turn};
use crate::{Diagnostic, Engine, Error, Instance, Session};

pub(super) const ENTRY: Entry = Entry {
    name: "basic",
    extensions: &["bas"],
    load: |file, _| Ok(Arc::new(Basic::new(Source::new(file.name, file.bytes)?)?)),
};

pub(super) const PROMPT: Open = |module| {
    let program: &dyn Any = &*module.program;
    let prompt = Prompt::new(program.downcast_ref().expect("the module is BASIC"));
    Box::new(Editor { prompt, engine: module.engine.clone(), is_edited: false })
};

struct Editor {
    prompt: Prompt,
    engine: Engine,
    /// Whether the machine has other lines than the prompt.
    is_edited: bool,
}

impl Dialogue for Editor {
    fn enter(&mut self, instance: &mut Instance, turn: &mut Turn<'_>) -> Result<(), Error> {
        let source = Source::verbatim(Turn::FILE, turn.text.into());
        self.is_edited = true;
        let entered = self
            .prompt
            .enter(source, turn.number, &mut instance.machine.guest)
            .map_err(|diagnostic| Error::Compile(Diagnostic::new(diagnostic)))?;
        turn.warnings.extend(entered.warnings.into_iter().map(Diagnostic::new));
        let Some(guest) = entered.guest else { return Ok(()) };
        instance.machine = Machine::new(guest, self.engine.tier());
        let result = instance.resume(turn.console);
        turn.leaves = self.prompt.conclude(&instance.machine.guest).is_break();
        self.is_edited = false;
        result
    }

    fn lend(&mut self, instance: &mut Instance) {
        let nothing = || Source::verbatim(Turn::FILE, b"rem".into());
        if std::mem::take(&mut self.is_edited)
            && let Ok(entered) = self.prompt.enter(nothing(), 0, &mut instance.machine.guest)
            && let Some(guest) = entered.guest
        {
            (instance.machine, instance.floor) = (Machine::new(guest, self.engine.tier()), None);
        }
    }

    fn names(&self, _instance: &Instance) -> Vec<String> {
        TOPICS.iter().map(|topic| topic.word.into()).collect()
    }
}

/// For Bootlace's own command line, which gives BASIC's prompt its files.
#[doc(hidden)]
impl Session {
    fn editor(&mut self) -> &mut Editor {
        (&mut *self.dialogue as &mut dyn Any).downcast_mut().expect("the session is BASIC")
    }

    /// The program as `list` writes it.
    pub fn listing(&mut self) -> Vec<u8> {
        self.editor().prompt.listing()
    }

    /// Replaces the program, and gives its warnings.
    pub fn load(&mut self, file: Source) -> Result<Vec<source::Diagnostic>, Errors> {
        self.editor().is_edited = true;
        self.editor().prompt.load(file)
    }
}
