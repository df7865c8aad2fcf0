//! `bootlace check`.

use bootlace::Engine;

use crate::report::{self, Failure};
use crate::source::SourceFile;

/// Report a program's errors and warnings without running it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bootlace check examples/zerostrap/editor.zs")]
pub struct Command {
    #[command(flatten)]
    source: SourceFile,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let module = self.source.load(&Engine::default().grant_all_files())?;
        report::warnings(&module.check()?);
        Ok(())
    }
}
