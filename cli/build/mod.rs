//! `bootlace build`: an executable is a copy of Bootlace's own, with a program after it.

mod elf;
mod payload;
mod start;

use std::path::PathBuf;

use bootlace::{BytecodeOptions, Engine, Language};
use clap::ValueEnum;

use crate::options;
use crate::output;
use crate::pc::Mode;
use crate::program::Program;
use crate::report::{self, Failure};
use payload::Payload;
pub use start::built_program;

const AFTER_HELP: &str = "\
The executable passes all its arguments to the program. Forth starts at the word `main`.

Examples:
  bootlace build examples/forth/wc.fth -o wc
  bootlace build examples/forth/wc.fth -o wc --precompile README.md";

/// Make an executable that runs a program without Bootlace
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
#[command(mut_arg("args", |arg| arg.requires("precompile").help("Arguments for the run of --precompile")))]
pub struct Command {
    #[command(flatten)]
    program: Program,
    /// The executable to write
    #[arg(short, long, value_name = "EXE")]
    output: PathBuf,
    /// Run the program once now, and store the native code that it gets
    #[arg(long)]
    precompile: bool,
    /// The size of the guest's memory, such as 65536, 64K, 16M or 4G
    #[arg(long, value_name = "SIZE", value_parser = options::size)]
    memory: Option<u64>,
    /// zerostrap: attach a keyboard and a screen, drawn in the terminal
    #[arg(long, value_name = "MODE", ignore_case = true)]
    pc: Option<Mode>,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        self.program.files().try_for_each(|file| output::spare(file, &self.output))?;
        if self.precompile && output::is_stdout(&self.output) {
            return Err(Failure::usage(
                "the run of --precompile needs standard output: name a file",
            ));
        }
        let (module, source) =
            self.program.load_with_bytes(&Engine::default().grant_all_files())?;
        let language = module.language();
        if self.pc.is_some() && language != Language::Zerostrap {
            return Err(Failure::usage(format!("--pc is for zerostrap, not {}", language.name())));
        }
        // Compiling takes in every file that the program includes.
        let program = match language {
            Language::Forth => module.without_final_main().bytecode()?,
            // A program that is too large for symbols can still do without them.
            Language::Comun => module
                .bytecode_with(&BytecodeOptions::default().symbols(true))
                .or_else(|_| module.bytecode())?,
            _ => source,
        };
        if language != Language::Comun {
            report::warnings(&module.warnings());
        }
        let memory = self.memory.map(|bytes| format!("--memory={bytes}"));
        let pc =
            self.pc.and_then(|mode| Some(format!("--pc={}", mode.to_possible_value()?.get_name())));
        let options = memory.into_iter().chain(pc).collect::<Vec<_>>().join(" ");
        let mut payload =
            Payload { language, name: self.program.name(), options, program, code: Vec::new() };
        match self.precompile {
            true => payload.code = start::precompile(&payload, self.program.args())?,
            false => start::check(&payload)?,
        }
        output::write_executable(&self.output, payload.executable()?)
    }
}
