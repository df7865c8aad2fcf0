//! `bootlace m1pp`.

use std::path::PathBuf;

use crate::report::{Failure, Status};
use crate::{output, source};

/// Expand M1PP macros, giving M1
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bootlace m1pp program.M1pp program.M1\n\n\
    An error in the source gives `m1macro: REASON` and exit status 1.")]
pub struct Command {
    /// The source, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        output::spare(&self.input, &self.output)?;
        let expanded = bootlace_bootgen::expand(source::text(&self.input)?).map_err(|error| {
            // The original tool's status, on which scripts rely.
            let mut failure = Failure::from(error);
            failure.status = Status::Trap;
            failure
        })?;
        output::write(&self.output, expanded)
    }
}
