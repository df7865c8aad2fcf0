//! `bootlace dump`.

use bootlace::{Engine, Listing};

use crate::output;
use crate::report::Failure;
use crate::source::SourceFile;

/// List a program at one stage of compilation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bootlace dump --as asm examples/zerostrap/mandelbrot.zs")]
pub struct Command {
    /// The stage to list
    #[arg(long = "as", value_name = "FORM")]
    form: Form,
    #[command(flatten)]
    source: SourceFile,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// The language's own bytecode
    Bytecode,
    /// The IR that the front end gives
    Ir,
    /// The regions that the optimiser makes of it
    Opt,
    /// Those regions in Cranelift's IR
    Clif,
    /// Their machine code
    Asm,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let form = match self.form {
            Form::Bytecode => Listing::Bytecode,
            Form::Ir => Listing::Ir,
            Form::Opt => Listing::Optimised,
            Form::Clif => Listing::Clif,
            Form::Asm => Listing::Assembly,
        };
        output::print(self.source.load(&Engine::default().grant_all_files())?.listing(form)?)
    }
}
