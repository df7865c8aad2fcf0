//! A program with its arguments, as `run`, `debug` and `build` are given it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use bootlace::{Engine, Language, Module};

use crate::report::{self, Failure};
use crate::source::{self, ForthOptions, SourceFile};

/// What diagnostics call the text of `-e`.
const EVALUATED: &str = "-e";

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Program {
    /// The program, or - for standard input
    #[arg(required_unless_present_any = ["evaluate", "load"])]
    file: Option<PathBuf>,
    /// Arguments for the program; put `--` before any that start with a dash
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    args: Vec<OsString>,
    /// The program's language, where the file's extension and its #! line do not say
    #[arg(long, value_name = "LANGUAGE", value_parser = source::language_parser(), ignore_case = true)]
    lang: Option<Language>,
    /// Forth to evaluate after the file; with no file, a line of the program; may be given more than once
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    evaluate: Vec<OsString>,
    /// Forth: a file to load before the program; may be given more than once
    #[arg(long, value_name = "FILE")]
    load: Vec<PathBuf>,
    #[command(flatten)]
    forth: ForthOptions,
}

impl Program {
    /// The main file, if there is one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Every file that the command line names as source.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.file.iter().chain(&self.load).map(PathBuf::as_path)
    }

    /// What diagnostics call the program.
    pub fn name(&self) -> String {
        self.file().map_or(EVALUATED.into(), source::name)
    }

    /// The program's arguments.
    pub fn args(&self) -> Vec<Vec<u8>> {
        self.args.iter().map(|arg| arg.as_encoded_bytes().to_vec()).collect()
    }

    /// Reads and compiles the program.
    pub fn load(&self, engine: &Engine) -> Result<Module, Failure> {
        self.load_with_bytes(engine).map(|(module, _)| module)
    }

    /// Does the same, and also gives the bytes of the main file.
    pub fn load_with_bytes(&self, engine: &Engine) -> Result<(Module, Vec<u8>), Failure> {
        let texts: Vec<_> = self.evaluate.iter().map(|text| text.as_encoded_bytes()).collect();
        let whole = |language, bytes: Vec<u8>| {
            let engine = self.forth.apply(engine.clone());
            Module::new(&engine, language, EVALUATED, &bytes).map(|module| (module, bytes))
        };
        let ((mut module, bytes), afterwards) = match (self.file.clone(), self.lang) {
            (Some(file), lang) => {
                let file = SourceFile { file, lang, forth: self.forth.clone() };
                (file.load_with_bytes(engine)?, &texts[..])
            }
            (None, None | Some(Language::Forth)) => {
                (whole(Language::Forth, Vec::new())?, &texts[..])
            }
            (None, Some(other)) => (whole(other, texts.join(&b'\n'))?, &[][..]),
        };
        if !self.load.is_empty() && module.language() != Language::Forth {
            let language = module.language().name();
            return Err(Failure::usage(format!("--load is for Forth, not {language}")));
        }
        for file in &self.load {
            module = module.preloading(&source::name(file), source::read(file)?)?;
        }
        for text in afterwards {
            module = module.followed_by(EVALUATED, text)?;
        }
        // comun warns only of a bytecode file that may be damaged, which matters to any run.
        if module.language() == Language::Comun {
            report::warnings(&module.warnings());
        }
        Ok((module, bytes))
    }
}
