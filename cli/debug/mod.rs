//! `bootlace debug`, for every language: it knows only the IR and a front end's `Symbols`.

mod console;
mod inspect;
mod memory;
mod motion;
mod points;
mod request;
mod session;
mod show;
mod trace;

use std::path::PathBuf;

use bootlace::{Error, Instance};
use bootlace_runtime::Guest;

use crate::interrupt;
use crate::options::MachineOptions;
use crate::program::Program;
use crate::report::{self, Failure, Status};
use crate::source;
use console::Commands;
use request::Verb;
use session::Session;
pub use trace::trace;

const EXAMPLES: &str = "\
Examples:
  bootlace debug examples/forth/queens.fth 6
  printf 'break 30\\nrun\\nprint\\n' | bootlace debug examples/basic/pascal.bas";

/// Step through a program, with breakpoints and watchpoints
#[derive(clap::Args)]
#[command(after_help = format!("At the prompt, or from a pipe:\n{}\n\n{EXAMPLES}", request::help()))]
pub struct Command {
    #[command(flatten)]
    program: Program,
    /// The program's input; without it, the terminal, or nothing if the commands come from a pipe
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineOptions,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        if self.program.files().chain(self.input.as_deref()).any(source::is_standard_stream) {
            return Err(Failure::usage(
                "standard input is for the debugger's commands: name a file",
            ));
        }
        let module = self.program.load(&self.machine.engine())?;
        let options = self.machine.instance().args(self.program.args());
        let mut session = Session::new(module, options, self.program.name(), self.input)?;
        let unreadable =
            |error| Failure::usage(format!("cannot read a command: {}", report::cause(&error)));
        let mut commands = Commands::new().map_err(unreadable)?;
        if commands.are_typed() {
            interrupt::catch().map_err(Error::Io)?;
            report::say(
                "The program has not started. `help` lists the commands, and Ctrl-D leaves.",
            );
        }
        let (mut refusals, mut repeated) = (0, String::new());
        while let Some(line) = commands.next(|| session.variables()).map_err(unreadable)? {
            let line = if line.is_empty() && commands.are_typed() { repeated } else { line };
            let request = request::parse(&line);
            let repeats =
                matches!(request, Ok(Some((Verb::Step | Verb::Next | Verb::Continue, _))));
            let done = match request {
                Ok(Some((Verb::Quit, _))) => break,
                Ok(Some((verb, operands))) => session.obey(verb, &operands),
                Ok(None) => Ok(()),
                Err(cause) => Err(Failure::usage(cause)),
            };
            if let Err(failure) = done {
                failure.print();
                refusals += 1;
            }
            repeated = if repeats { line } else { String::new() };
        }
        match (commands.are_typed(), refusals) {
            (false, 1) => Err(Failure::usage("1 command failed")),
            (false, 2..) => Err(Failure::usage(format!("{refusals} commands failed"))),
            (false, 0) if session.has_failed() => {
                Err(Failure::new(Status::Trap, "the program failed"))
            }
            _ => Ok(()),
        }
    }
}

/// Makes an instance that has not run pass through all its commands.
pub fn prepare(instance: &mut Instance) {
    let Guest { frontend, state, .. } = instance.guest_mut();
    frontend.symbols().inspect(|symbols| symbols.prepare(state));
}

/// The top of each stack that is not empty, for the report of a trap.
pub fn stack_tops(instance: &Instance) -> Option<String> {
    let stacks = show::stacks(instance.guest(), show::FEW, false);
    let filled = stacks.iter().filter(|(_, cells)| cells != "<0>");
    let lines: Vec<_> = filled.map(|(name, cells)| format!("{name}: {cells}")).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
