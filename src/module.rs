//! A program that has been read and checked.

use std::fmt;
use std::sync::Arc;

use bootlace_jit::{Library, Stage};
use bootlace_runtime::{Guest, Loader, Program, Setup};

use crate::languages::File;
use crate::{Diagnostic, Engine, Error, Language};

/// A program that has been read and checked. Clones share it, and its instances share their native
/// code, on any thread.
#[derive(Clone)]
pub struct Module {
    pub(crate) engine: Engine,
    pub(crate) program: Arc<dyn Program>,
    pub(crate) library: Arc<Library>,
    language: Language,
}

/// A form in which a module can be listed. The texts are for people, and may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// The language's own bytecode.
    Bytecode,
    /// The IR that the front end gives.
    Ir,
    /// The regions that the optimiser makes of it.
    Optimised,
    /// Those regions in Cranelift's IR.
    Clif,
    /// Their machine code.
    Assembly,
}

impl Module {
    /// Reads a program from source or bytecode. Diagnostics call it `name`, and its includes are
    /// relative to that.
    pub fn new(
        engine: &Engine,
        language: Language,
        name: &str,
        bytes: impl AsRef<[u8]>,
    ) -> Result<Self, Error> {
        let loader = Loader {
            files: &engine.files,
            functions: &engine.functions.names,
            tier: &|| engine.tier(),
        };
        let program =
            (language.entry().load)(&File { name, bytes: bytes.as_ref(), engine }, &loader)
                .map_err(|errors| Error::Compile(Diagnostic::first_of(errors)))?;
        Ok(Self {
            engine: engine.clone(),
            program,
            library: engine.library(language, name),
            language,
        })
    }

    /// The language that it is in.
    pub fn language(&self) -> Language {
        self.language
    }

    /// What looks wrong but does not stop the program from running.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.program.warnings().into_iter().map(Diagnostic::new).collect()
    }

    /// Looks for errors and warnings as far as can be done with no effect. Beyond what
    /// [`Self::new`] and [`Self::warnings`] find, that loads Forth source for a limited time, with
    /// no input, no output and no change to any file. Host functions are not called: each takes its
    /// arguments and leaves zeros.
    pub fn check(&self) -> Result<Vec<Diagnostic>, Error> {
        match self.forth_source() {
            Some(source) => source.check(),
            None => Ok(self.warnings()),
        }
    }

    /// Lists the program without running it. Forth source is loaded as by [`Self::check`].
    pub fn listing(&self, form: Listing) -> Result<String, Error> {
        let source = self.forth_source();
        let guest = || source.as_ref().map_or_else(|| self.guest(Setup::default()), |s| s.guest());
        let compiled = |stage| bootlace_jit::listing(&mut guest()?, stage).map_err(Error::Setup);
        match form {
            Listing::Bytecode if let Some(source) = &source => source.disassemble(),
            Listing::Bytecode => self.program.disassemble().ok_or_else(|| self.no_bytecode()),
            Listing::Ir => Ok(bootlace_runtime::ir::listing(&guest()?)),
            Listing::Optimised => compiled(Stage::Optimised),
            Listing::Clif => compiled(Stage::Clif),
            Listing::Assembly => compiled(Stage::Assembly),
        }
    }

    fn no_bytecode(&self) -> Error {
        Error::Setup(format!("{} has no bytecode", self.language.name()))
    }

    pub(crate) fn guest(&self, setup: Setup) -> Result<Guest, Error> {
        let setup = Setup { files: self.engine.files.clone(), ..setup };
        Arc::clone(&self.program).instantiate(&setup).map_err(Error::Setup)
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Module").field("language", &self.language).finish_non_exhaustive()
    }
}
