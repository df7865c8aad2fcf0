//! `bootlace compile`.

use std::path::PathBuf;

use bootlace::Engine;

use crate::output;
use crate::report::{self, Failure};
use crate::source::{self, SourceFile};

/// Compile a program to its language's bytecode
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bootlace compile examples/comun/hello.cmn -o hello.cmb")]
pub struct Command {
    #[command(flatten)]
    source: SourceFile,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        if self.would_replace_source() {
            let name = self.output.display();
            return Err(Failure::usage(format!("cannot write {name}: it is the program itself")));
        }
        let module = self.source.load(&Engine::default().grant_all_files())?;
        report::warnings(&module.warnings());
        output::write(&self.output, module.bytecode()?)
    }

    fn would_replace_source(&self) -> bool {
        let [from, to] = [&self.source.file, &self.output].map(|path| {
            let is_file = !source::is_standard_stream(path) && path.is_file();
            path.canonicalize().ok().filter(|_| is_file)
        });
        from.is_some() && from == to
    }
}
