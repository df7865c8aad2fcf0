//! `bootlace completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::report::Failure;
use crate::{Cli, output};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(bootlace completions bash)")]
pub struct Command {
    /// The shell that will read the script
    shell: Shell,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "bootlace", &mut script);
        output::print(script)
    }
}
