//! `bootlace compile`.

use std::path::PathBuf;

use bootlace::{BytecodeOptions, Engine, Language};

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
    /// comun: make the bytecode smaller and faster to interpret
    #[arg(short = 'O', long, alias = "optimize")]
    optimise: bool,
    /// comun: keep names and source in the file, for traps, listings and the debugger
    #[arg(short = 'g', long)]
    symbols: bool,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        if self.would_replace_source() {
            let name = self.output.display();
            return Err(Failure::usage(format!("cannot write {name}: it is the program itself")));
        }
        let module = self.source.load(&Engine::default().grant_all_files())?;
        if (self.optimise || self.symbols) && module.language() != Language::Comun {
            let flag = if self.optimise { "-O" } else { "-g" };
            return Err(Failure::usage(format!("{flag} is for comun only")));
        }
        report::warnings(&module.warnings());
        let options = BytecodeOptions::default().optimise(self.optimise).symbols(self.symbols);
        output::write(&self.output, module.bytecode_with(&options)?)
    }

    fn would_replace_source(&self) -> bool {
        let [from, to] = [&self.source.file, &self.output].map(|path| {
            let is_file = !source::is_standard_stream(path) && path.is_file();
            path.canonicalize().ok().filter(|_| is_file)
        });
        from.is_some() && from == to
    }
}
