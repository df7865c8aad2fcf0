//! `bootlace repl`: the loop around any language's [`Session`].

mod basic;
mod console;
mod interrupt;
mod pipe;

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use bootlace::{Console, Error, Language, Module, Session};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::options::{self, RunOptions};
use crate::report::{self, Failure, Status};
use crate::source::{self, ForthOptions};
use console::Terminal;
use interrupt::Interrupt;

const AFTER_HELP: &str = "\
`help` describes the language's words, and Tab completes them.
Ctrl-C stops the running line and keeps the program; Ctrl-D leaves. Limits apply to each line.
From a pipe there is no prompt, and the exit status is that of the last line that failed.

Examples:
  bootlace repl basic
  printf '10 print 6*7\\nrun\\n' | bootlace repl basic";

/// Type lines at a language's prompt
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Command {
    /// The language
    #[arg(value_parser = language_parser(), ignore_case = true)]
    language: Language,
    /// A program to load first
    file: Option<PathBuf>,
    #[command(flatten)]
    options: RunOptions,
    #[command(flatten)]
    forth: ForthOptions,
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    let languages = Language::ALL.iter().filter(|language| language.has_prompt());
    PossibleValuesParser::new(languages.map(|language| language.name()))
        .try_map(|name| Language::from_name(&name).ok_or("unknown language"))
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let (name, bytes) = match &self.file {
            Some(path) => (source::name(path), source::read(path)?),
            None => ("<stdin>".into(), Vec::new()),
        };
        let engine = self.forth.apply(self.options.engine());
        let module = Module::new(&engine, self.language, &name, bytes)?;
        let mut session = Session::new(&module, &self.options.instance())?;
        session.set_timeout(self.options.timeout);
        let outcome = self.converse(&mut session);
        options::exit_if_asked(session.instance());
        match outcome {
            Ok(None) => Ok(()),
            Ok(Some(failure)) => Err(failure),
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            Err(error) => Err(Error::Io(error).into()),
        }
    }

    /// Enters lines until they end, and says if the command has failed.
    fn converse(&self, session: &mut Session) -> io::Result<Option<Failure>> {
        let interrupt = Interrupt::install()?;
        session.set_interrupt(Some(interrupt.flag()));
        let mut terminal = Terminal::new(self.language.name(), interrupt)?;
        terminal.tell(&format!(
            "Bootlace {} {}. Try `help`. Ctrl-C stops a program and Ctrl-D leaves.",
            env!("CARGO_PKG_VERSION"),
            self.language.name()
        ))?;
        let (mut failures, mut status) = (0, Status::Trap);
        // An empty line makes the language load its file.
        let mut next = Some(Vec::new());
        while let Some(line) = next {
            if let Err(failure) = self.enter(line, session, &mut terminal)? {
                failure.print();
                (failures, status) = (failures + 1, failure.status);
            }
            next = if session.has_ended() { None } else { terminal.command(session)? };
        }
        let lines = if failures == 1 { "line" } else { "lines" };
        let failed = failures > 0 && !terminal.is_typed();
        Ok(failed.then(|| Failure::new(status, format!("{failures} {lines} of the input failed"))))
    }

    /// Carries out a line, and says whether it has failed.
    fn enter(
        &self,
        line: Vec<u8>,
        session: &mut Session,
        terminal: &mut Terminal,
    ) -> io::Result<Result<(), Failure>> {
        if self.language == Language::Basic
            && let Some(answer) = basic::obey(&line, session)
        {
            terminal.write(answer.as_deref().unwrap_or_default().as_bytes())?;
            return Ok(answer.map(drop));
        }
        session.set_fuel(self.options.fuel);
        let result = match session.enter(terminal.lines_read(), line, terminal) {
            Err(Error::Io(error)) => return Err(error),
            result => result,
        };
        if matches!(result, Err(Error::Interrupted)) {
            terminal.note_interrupt();
        } else if result.is_ok() && !session.has_ended() && terminal.lines_read() > 0 {
            terminal.tell(session.acknowledgement())?;
        }
        terminal.start_line()?;
        report::warnings(session.warnings());
        Ok(self.options.conclude(session.instance(), result))
    }
}
