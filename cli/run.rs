//! `bootlace run`.

use std::ffi::OsString;

use bootlace::{Instance, Language};

use crate::options::{self, RunOptions};
use crate::pc::PcOptions;
use crate::report::{self, Failure};
use crate::source::SourceFile;
use crate::stdio::Deadline;

const EXAMPLES: &str = "\
Examples:
  bootlace run examples/zerostrap/hello.zs
  bootlace run --pc text examples/zerostrap/editor.zs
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
    /// Forth to evaluate after the file; may be given more than once
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    evaluate: Vec<OsString>,
    #[command(flatten)]
    options: RunOptions,
    #[command(flatten)]
    pc: PcOptions,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        self.pc.spare_inputs(&self.source.file)?;
        let deadline = Deadline::start(self.options.timeout);
        let mut module = self.source.load(&self.options.engine())?;
        for text in &self.evaluate {
            module = module.followed_by("-e", text.as_encoded_bytes())?;
        }
        // comun warns only of a bytecode file that may be damaged, which matters to any run.
        if module.language() == Language::Comun {
            report::warnings(&module.warnings());
        }
        let args = self.args.into_iter().map(OsString::into_encoded_bytes);
        let mut instance = Instance::with_options(&module, &self.options.instance().args(args))?;
        instance.set_fuel(self.options.fuel);
        instance.set_timeout(deadline.remaining());
        let result = self.pc.run(&mut instance, module.language(), deadline)?;
        self.options.conclude(&instance, result)?;
        options::exit_if_asked(&instance);
        Ok(())
    }
}
