//! Reads the files that a command is given.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bootlace::{Dialect, Engine, Language, Module};
use bootlace_runtime::source::Source;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::report::{self, Failure};
use crate::script;

/// The largest input file, in MiB.
const MAX_MIB: u64 = 64;

/// A program named on the command line.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct SourceFile {
    /// The program, or - for standard input
    pub file: PathBuf,
    /// The program's language, where the file's extension and its #! line do not say
    #[arg(long, value_name = "LANGUAGE", value_parser = language_parser(), ignore_case = true)]
    pub lang: Option<Language>,
    #[command(flatten)]
    pub forth: ForthOptions,
}

/// How Forth source is read.
#[derive(Clone, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct ForthOptions {
    /// Forth: whose behaviour to have where Bootlace and Gforth differ; the default is standard
    #[arg(long)]
    dialect: Option<DialectName>,
    /// Forth: a folder where `include` also looks; may be given more than once
    #[arg(short = 'I', value_name = "DIR")]
    include_folders: Vec<PathBuf>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum DialectName {
    /// Bootlace's own choices, such as division that rounds toward zero
    #[default]
    Standard,
    /// Gforth's choices, such as floored division
    Gforth,
}

impl ForthOptions {
    /// The engine with these options. A guest of the command line may read the environment.
    pub fn apply(&self, engine: Engine) -> Engine {
        let dialect = match self.dialect.unwrap_or_default() {
            DialectName::Standard => Dialect::Standard,
            DialectName::Gforth => Dialect::Gforth,
        };
        let engine = engine.dialect(dialect).grant_environment();
        self.include_folders.iter().fold(engine, Engine::include_folder)
    }
}

impl SourceFile {
    /// Reads and compiles the program.
    pub fn load(&self, engine: &Engine) -> Result<Module, Failure> {
        self.load_with_bytes(engine).map(|(module, _)| module)
    }

    /// Does the same, and also gives the file's bytes.
    pub fn load_with_bytes(&self, engine: &Engine) -> Result<(Module, Vec<u8>), Failure> {
        // A mistyped name is better reported as missing than as having no language.
        if !is_standard_stream(&self.file) {
            self.file.metadata().map_err(|error| unreadable(&self.file, &error))?;
        }
        let language = language(&self.file, self.lang)?;
        let bytes = read(&self.file)?;
        let named =
            || clap::ValueEnum::from_str(&script::option_in(&bytes, "--dialect")?, false).ok();
        let forth =
            ForthOptions { dialect: self.forth.dialect.or_else(named), ..self.forth.clone() };
        Ok((Module::new(&forth.apply(engine.clone()), language, &name(&self.file), &bytes)?, bytes))
    }
}

/// Parses the value of `--lang`.
pub fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::ALL.iter().map(|language| language.name()))
        .try_map(|name| Language::from_name(&name).ok_or("unknown language"))
}

/// The language that was chosen, or else the one that the file's extension or its `#!` line names.
pub fn language(path: &Path, chosen: Option<Language>) -> Result<Language, Failure> {
    let named = || Language::from_name(&script::option(path, "--lang")?);
    chosen.or_else(|| Language::from_path(path)).or_else(named).ok_or_else(|| {
        let describe = |language: &Language| {
            format!("--lang {} (.{})", language.name(), language.extensions().join(" ."))
        };
        let choices: Vec<_> = Language::ALL.iter().map(describe).collect();
        Failure::usage(format!("cannot tell the language of {}", name(path)))
            .help(format!("name it with one of\n{}", choices.join("\n")))
    })
}

/// Whether `path` is `-`.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What diagnostics call an input file.
pub fn name(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// The bytes of a file, or of standard input for `-`.
pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let limit = MAX_MIB << 20;
    let mut bytes = Vec::new();
    let read = match is_standard_stream(path) {
        true => io::stdin().take(limit + 1).read_to_end(&mut bytes),
        false => File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)),
    };
    if read.map_err(|error| unreadable(path, &error))? as u64 > limit {
        let error = io::Error::other(format!("it is larger than the limit of {MAX_MIB} MiB"));
        return Err(unreadable(path, &error));
    }
    Ok(bytes)
}

/// The text of a file, however it was saved.
pub fn text(path: &Path) -> Result<Source, Failure> {
    Ok(Source::new(name(path), &read(path)?)?)
}

/// The failure to read an input.
pub fn unreadable(path: &Path, error: &io::Error) -> Failure {
    Failure::usage(format!("cannot read {}: {}", name(path), report::cause(error)))
}
