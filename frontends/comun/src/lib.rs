//! Internal to Bootlace: the comun front end.
//!
//! ```text
//! source -> include -> preprocess -> compile -> write -+-> read -> pointers -> lower
//!                                                .cmb -+
//! ```
//!
//! Only bytecode is lowered, so source and `.cmb` files take one path. A guest address is the
//! index of a bytecode word.

#![forbid(unsafe_code)]

mod bytecode;
mod command;
mod compile;
mod footprint;
mod include;
mod lower;
mod machine;
mod pointers;
mod preprocess;
mod sources;
mod token;
mod variables;

use std::sync::Arc;

use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::{Diagnostic, Source};
use bootlace_runtime::{Guest, Loader, Program, Setup};

use bytecode::{Code, Op};
use compile::{Compiled, Compiler, Symbols};
pub use footprint::Footprint;
use pointers::Pointers;
use sources::Sources;

/// A comun program, as validated bytecode.
#[derive(Debug)]
pub struct Comun {
    name: String,
    code: Code,
    pointers: Pointers,
    /// What the source says about the code, unless it came from a `.cmb` file.
    origin: Option<Origin>,
    /// The first call of an external function that the embedder does not have.
    unsupplied: Option<String>,
    warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
struct Origin {
    sources: Arc<Sources>,
    symbols: Symbols,
}

impl Comun {
    /// Reads source or bytecode. A file is bytecode if its name ends in `.cmb` or if it starts
    /// with the header, which no source can.
    pub fn new(name: &str, bytes: &[u8], loader: &Loader<'_>) -> Result<Self, Diagnostic> {
        if name.to_ascii_lowercase().ends_with(".cmb") || bytes.starts_with(bytecode::MAGIC) {
            return Self::from_bytecode(name, bytes, loader.functions.len());
        }
        let (sources, parts) = include::expand(Source::new(name, bytes)?, loader.files)?;
        let sources = Arc::new(sources);
        let text = preprocess::run(&sources, &parts, loader)?;
        let mut compiler = Compiler::default();
        let compiled = text
            .tokens()
            .try_for_each(|token| compiler.token(token))
            .and_then(|()| compiler.finish(loader.functions))
            .map_err(|error| sources.diagnostic(error))?;
        Ok(Self::from_compiled(sources, compiled))
    }

    fn from_bytecode(name: &str, bytes: &[u8], supplied: usize) -> Result<Self, Diagnostic> {
        let about = |message: String| Diagnostic::new(format!("{name}: {message}"));
        let (code, warning) = bytecode::read_file(bytes).map_err(about)?;
        let unsupplied = first_unsupplied(&code, supplied);
        let external = unsupplied.as_ref().map(|call| format!("{call}, which must be supplied"));
        let warnings = warning.into_iter().chain(external).map(about).collect();
        Ok(Self {
            name: name.into(),
            pointers: Pointers::new(&code),
            code,
            origin: None,
            unsupplied,
            warnings,
        })
    }

    fn from_compiled(sources: Arc<Sources>, compiled: Compiled) -> Self {
        let code = bytecode::read(compiled.words).expect("the compiler writes valid bytecode");
        Self {
            name: sources.main().name().into(),
            pointers: Pointers::new(&code),
            code,
            origin: Some(Origin { sources, symbols: compiled.symbols }),
            unsupplied: None,
            warnings: Vec::new(),
        }
    }

    /// The address of the function with this name. Bytecode files have no names.
    fn function(&self, name: &str) -> Option<Pc> {
        let functions = &self.origin.as_ref()?.symbols.functions;
        let function = functions.iter().find(|function| function.name == name)?;
        Some(self.code.address(function.entry))
    }
}

impl Program for Comun {
    fn instantiate(self: Arc<Self>, setup: &Setup) -> Result<Guest, String> {
        match &self.unsupplied {
            Some(call) => Err(format!("{}: {call}, and nothing supplies it", self.name)),
            None => machine::load(self, setup, None),
        }
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.clone()
    }

    fn disassemble(&self) -> Option<String> {
        let functions = self.origin.iter().flat_map(|origin| &origin.symbols.functions);
        let names = functions.map(|function| (function.entry, &*function.name));
        Some(bytecode::listing(&self.code, &names.collect()))
    }

    fn bytecode(&self) -> Option<Vec<u8>> {
        Some(bytecode::write_file(self.code.words()))
    }
}

/// Describes the first call of an external function past the `supplied` ones, if there is one.
fn first_unsupplied(code: &Code, supplied: usize) -> Option<String> {
    let mut instructions = code.instructions().iter();
    let index = instructions
        .position(|found| found.op == Op::CallExternal && found.c1 as usize >= supplied)?;
    let (address, number) = (code.address(index).0, code.instructions()[index].c1);
    Some(format!("address {address}: CAE calls external function {number}"))
}
