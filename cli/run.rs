//! `bootlace run`.

use std::io::{self, IsTerminal};

use bootlace::{Console, Error, Instance, Module};

use crate::options::RunOptions;
use crate::pc::PcOptions;
use crate::program::Program;
use crate::report::{self, Failure};
use crate::stdio::Deadline;
use crate::{debug, interrupt};

const EXAMPLES: &str = "\
Examples:
  bootlace run examples/zerostrap/hello.zs
  bootlace run --pc text examples/zerostrap/editor.zs
  bootlace run -e '6 7 * . cr'
  echo '72 . 105 . 10 .' | bootlace run --lang zerostrap -";

/// Run a program
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Command {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    runner: Runner,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let Self { program, runner } = self;
        program.files().try_for_each(|file| runner.pc.spare_inputs(file))?;
        let deadline = Deadline::start(runner.options.timeout);
        let module = program.load(&runner.options.engine())?;
        if runner.can_afford_interrupt() {
            interrupt::catch().map_err(Error::Io)?;
        }
        conclude(runner.run(&module, program.args(), deadline))
    }
}

/// How a program is run, by `run` or by an executable that `build` has made.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Runner {
    #[command(flatten)]
    pub options: RunOptions,
    /// Show each command with its place and the stack on standard error, before it runs
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    pc: PcOptions,
}

impl Runner {
    /// Native code can stop at Ctrl-C only if it counts its blocks, which slows it as a limit does.
    /// That is worth it if somebody is there to read the report, or has asked for one, or if the
    /// blocks are counted anyway. The PC takes Ctrl-C as the way to leave it.
    fn can_afford_interrupt(&self) -> bool {
        let is_wanted = self.trace || self.options.is_observed() || io::stderr().is_terminal();
        is_wanted && !self.pc.is_attached()
    }

    /// Runs a program to its end, and gives the exit status that it has chosen.
    pub fn run(
        &self,
        module: &Module,
        args: Vec<Vec<u8>>,
        deadline: Deadline,
    ) -> Result<u8, Failure> {
        let mut instance = Instance::with_options(module, &self.options.instance().args(args))?;
        instance.set_fuel(self.options.fuel);
        instance.set_timeout(deadline.remaining());
        if self.trace {
            debug::prepare(&mut instance);
        }
        let drive = |instance: &mut Instance, console: &mut dyn Console| {
            instance.run_by(console, |machine, device, limits| {
                limits.interrupt = interrupt::flag();
                match self.trace {
                    true => debug::trace(&mut machine.guest, device, limits),
                    false => machine.run(device, limits),
                }
            })
        };
        let result = match self.pc.run(&mut instance, module.language(), deadline, &drive)? {
            // Ctrl-C also ends a wait for input.
            Err(Error::Io(_)) if interrupt::has_come() => Err(Error::Interrupted),
            result => result,
        };
        let warnings = |has_failed| module.warnings_after(&instance, has_failed);
        let outcome = self.options.conclude(&instance, result);
        outcome.map_err(|failure| failure.explained_by(warnings(true)))?;
        report::warnings(&warnings(false));
        Ok(instance.exit_status())
    }
}

/// Ends the process if Ctrl-C has come or the program has chosen an exit status of its own.
pub fn conclude(outcome: Result<u8, Failure>) -> Result<(), Failure> {
    if interrupt::has_come() {
        if let Err(failure) = &outcome {
            failure.print();
        }
        interrupt::pass_on();
    }
    match outcome? {
        0 => Ok(()),
        status => std::process::exit(status.into()),
    }
}
