//! `bootlace run`.

use std::ffi::OsString;

use bootlace::Instance;

use crate::options::RunOptions;
use crate::report::Failure;
use crate::source::SourceFile;
use crate::stdio::{Deadline, Stdio};

const EXAMPLES: &str = "\
Examples:
  bootlace run examples/zerostrap/hello.zs
  echo '72 . 105 . 10 .' | bootlace run --lang zerostrap -";

/// Run a program
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Command {
    #[command(flatten)]
    source: SourceFile,
    /// Arguments for the program; put `--` before any that start with a dash
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    args: Vec<OsString>,
    #[command(flatten)]
    options: RunOptions,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let deadline = Deadline::start(self.options.timeout);
        let module = self.source.load(&self.options.engine())?;
        let args = self.args.into_iter().map(OsString::into_encoded_bytes);
        let mut instance = Instance::with_options(&module, &self.options.instance().args(args))?;
        instance.set_fuel(self.options.fuel);
        instance.set_timeout(deadline.remaining());
        let result = instance.run_on(&mut Stdio::new(deadline.instant()));
        drop(deadline);
        self.options.conclude(&instance, result)
    }
}
