//! Internal to Bootlace: the comun front end.
//!
//! ```text
//! source -> include -> preprocess -> compile -> write -+-> read -+-> pointers -> lower
//!                                                .cmb -+         +-> flow -> optimise -> .cmb
//! ```
//!
//! Only bytecode is lowered, so source and `.cmb` files take one path. A guest address is the
//! index of a bytecode word.

#![forbid(unsafe_code)]

mod bytecode;
mod command;
mod compile;
mod debug;
mod externals;
mod flow;
mod footprint;
mod include;
mod listing;
mod lower;
mod machine;
mod mistakes;
mod names;
mod optimise;
mod pointers;
mod preprocess;
mod sources;
mod symbols;
mod token;
mod variables;

use std::borrow::Cow;
use std::sync::Arc;

use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::{Diagnostic, Source, printable};
use bootlace_runtime::{ErrorLog, Errors, Guest, Loader, Program, Setup};

use bytecode::{Code, MAX_WORDS, annex};
use compile::Compiler;
use externals::Unsupplied;
pub use footprint::Footprint;
use mistakes::Mistakes;
use pointers::Pointers;
use symbols::Symbols;

/// A comun program, as validated bytecode.
#[derive(Debug)]
pub struct Comun {
    name: String,
    code: Code,
    pointers: Pointers,
    /// What the source says about the code, unless it came from a `.cmb` file without that.
    symbols: Option<Symbols>,
    /// How many external functions the embedder has.
    supplied: usize,
    /// Why the program cannot start, if it cannot end without a function that is not among those.
    refusal: Option<String>,
    warnings: Vec<Diagnostic>,
}

/// How to write a `.cmb` file.
#[derive(Clone, Copy, Debug, Default)]
pub struct FileOptions {
    /// Whether to run the optimiser.
    pub optimise: bool,
    /// Whether to keep names and source positions, if the program has them.
    pub symbols: bool,
}

impl Comun {
    /// Reads source or bytecode. A file is bytecode if its name ends in `.cmb` or if it starts
    /// with the header, which no source can.
    pub fn new(name: &str, bytes: &[u8], loader: &Loader<'_>) -> Result<Self, Errors> {
        if name.to_ascii_lowercase().ends_with(".cmb") || bytes.starts_with(bytecode::MAGIC) {
            Ok(Self::from_bytecode(name, bytes, loader.functions.len())?)
        } else {
            Self::from_source(Source::new(name, bytes)?, loader)
        }
    }

    fn from_source(source: Source, loader: &Loader<'_>) -> Result<Self, Errors> {
        let name = source.name().to_owned();
        let (sources, code, symbols) = {
            let (sources, parts, mistakes) = include::expand(source, loader.files);
            let sources = Arc::new(sources);
            let (text, mistakes) = preprocess::run(&sources, &parts, mistakes, loader)?;
            let mut compiler = Compiler::new(&sources, mistakes);
            text.tokens().for_each(|token| compiler.token(token));
            let compiled = compiler.finish(Some(loader.functions));
            let (code, symbols) = compiled.map_err(|mistakes| mistakes.into_errors(&sources))?;
            (sources, code, symbols)
        };

        let Unsupplied { calls, is_needed } = Unsupplied::new(&code, loader.functions.len());
        let mut unknown = Mistakes::default();
        for index in calls {
            let call = symbols.span(index).zip(symbols.callee(&code.instructions()[index]));
            let (span, name) = call.expect("a call in source has a token and a name");
            unknown.add(span, symbols.unknown_function(name, loader.functions));
        }
        let mut warnings = Vec::new();
        if is_needed {
            return Err(unknown.into_errors(&sources));
        } else if !unknown.is_empty() {
            unknown.remark(": the program traps if it gets here");
            let Errors { first, later, gave_up } = unknown.into_errors(&sources);
            warnings.extend([first].into_iter().chain(later));
            warnings.extend(gave_up.map(|_| about(&name, &too_many_unsupplied())));
        }
        let supplied = loader.functions.len();
        Ok(Self { warnings, ..Self::plain(&name, code, Some(symbols), supplied) })
    }

    fn from_bytecode(name: &str, bytes: &[u8], supplied: usize) -> Result<Self, Diagnostic> {
        let file = bytecode::read_file(bytes).map_err(|why| about(name, &why))?;
        let mut warnings: Vec<_> = file.warning.iter().map(|why| about(name, why)).collect();
        let len = file.code.instructions().len();
        let symbols = file.annex.and_then(|bytes| {
            let ignored = |why| about(name, &format!("its names and positions are ignored: {why}"));
            Symbols::decode(&bytes, len).map_err(|why| warnings.push(ignored(why))).ok()
        });
        let program = Self::plain(name, file.code, symbols, supplied);

        let Unsupplied { calls, is_needed } = Unsupplied::new(&program.code, supplied);
        let describe = |index: usize| {
            let call = &program.code.instructions()[index];
            let (address, callee) = (program.code.address(index).0, program.external(call.c1));
            about(name, &format!("address {address}: CAE calls {callee}")).message
        };
        for &index in calls.iter().take(ErrorLog::LIMIT) {
            let position = program.symbols.as_ref().and_then(|symbols| symbols.position(index));
            let message = describe(index) + ", which must be supplied";
            warnings.push(Diagnostic { message, position: position.map(Box::new) });
        }
        warnings.extend(calls.get(ErrorLog::LIMIT).map(|_| about(name, &too_many_unsupplied())));
        let refusal = is_needed.then(|| describe(calls[0]) + ", and nothing supplies it");
        Ok(Self { refusal, warnings, ..program })
    }

    /// A program of which nothing is to be said.
    fn plain(name: &str, code: Code, symbols: Option<Symbols>, supplied: usize) -> Self {
        let (name, pointers) = (name.into(), Pointers::new(&code));
        Self { name, code, pointers, symbols, supplied, refusal: None, warnings: Vec::new() }
    }

    /// The program as a `.cmb` file. An error says why it does not fit in one.
    pub fn file(&self, options: FileOptions) -> Result<Vec<u8>, String> {
        let mut words = Cow::Borrowed(self.code.words());
        let mut symbols = self.symbols.as_ref().filter(|_| options.symbols).map(Cow::Borrowed);
        if options.optimise {
            let (new, origins) = optimise::optimise(&self.code, &self.pointers);
            let old = self.code.instructions();
            symbols = symbols.map(|symbols| Cow::Owned(symbols.rewritten(old, &new, &origins)));
            words = Cow::Owned(bytecode::write_compact(&new));
        }
        let too_long = |form: &str| {
            let why = format!("{form}, the bytecode is longer than the limit of {MAX_WORDS} words");
            about(&self.name, &why).message
        };
        if words.len() > MAX_WORDS {
            return Err(too_long("optimised"));
        }
        if let Some(symbols) = symbols {
            let whole = annex::attach(&words, &symbols.encode());
            words = Cow::Owned(whole.ok_or_else(|| too_long("with names and positions"))?);
        }
        Ok(bytecode::write_file(&words))
    }

    /// The address of the function with this name.
    fn function(&self, name: &str) -> Option<Pc> {
        let &entry = self.symbols.as_ref()?.functions.get(name.as_bytes())?;
        Some(self.code.address(entry as usize))
    }

    /// What a message calls the external function with this number.
    fn external(&self, number: u32) -> String {
        match self.symbols.as_ref().and_then(|symbols| symbols.externals.with_value(&number)) {
            Some(name) => {
                format!("external function {number} ({})", sources::quoted(name.as_ref()))
            }
            None => format!("external function {number}"),
        }
    }
}

impl Program for Comun {
    fn instantiate(self: Arc<Self>, setup: &Setup) -> Result<Guest, String> {
        match &self.refusal {
            Some(refusal) => Err(refusal.clone()),
            None => machine::load(self, setup, None),
        }
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.clone()
    }

    fn disassemble(&self) -> Option<String> {
        Some(listing::listing(&self.code, self.symbols.as_ref()))
    }

    fn bytecode(&self) -> Option<Vec<u8>> {
        Some(bytecode::write_file(self.code.words()))
    }
}

/// A message about the file `name` as a whole.
fn about(name: &str, message: &str) -> Diagnostic {
    Diagnostic::new(format!("{}: {message}", printable(name.as_bytes())))
}

fn too_many_unsupplied() -> String {
    format!("only the first {} functions that nothing supplies are listed", ErrorLog::LIMIT)
}
