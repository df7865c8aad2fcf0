//! Modules as bytecode files.

use std::any::Any;

use bootlace_comun::{Comun, FileOptions};

use crate::{Error, Module};

/// How [`Module::bytecode_with`] writes comun bytecode. Forth images are always the same.
#[derive(Clone, Debug, Default)]
pub struct BytecodeOptions {
    comun: FileOptions,
}

impl BytecodeOptions {
    /// Makes the bytecode smaller and faster to interpret. The optimiser takes the program as a
    /// whole, so leave it off for one whose functions the host calls.
    #[must_use]
    pub fn optimise(mut self, optimise: bool) -> Self {
        self.comun.optimise = optimise;
        self
    }

    /// Keeps the program's names and its source in the file, for traps, listings and calls by name.
    #[must_use]
    pub fn symbols(mut self, symbols: bool) -> Self {
        self.comun.symbols = symbols;
        self
    }
}

impl Module {
    /// The program as a bytecode file of its language, which [`Module::new`] can read. Forth source
    /// is run to compile it, and its image starts at the word `main`.
    ///
    /// ```
    /// use bootlace::{Engine, Language, Module};
    ///
    /// let engine = Engine::default();
    /// let file = Module::new(&engine, Language::Comun, "hi.cmn", r#"0 "Hi" -->"#)?.bytecode()?;
    /// assert_eq!(Module::new(&engine, Language::Comun, "hi.cmb", &file)?.bytecode()?, file);
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    pub fn bytecode(&self) -> Result<Vec<u8>, Error> {
        if let Some(source) = self.forth_source() {
            return source.image();
        }
        let none = || Error::Setup(format!("{} has no bytecode", self.language().name()));
        self.program.bytecode().ok_or_else(none)
    }

    /// As [`Self::bytecode`], with a choice of what the file holds.
    ///
    /// ```
    /// use bootlace::{BytecodeOptions, Engine, Instance, Language, Module};
    ///
    /// let engine = Engine::default();
    /// let source = Module::new(&engine, Language::Comun, "lib.cmn", "double: 2 * .")?;
    /// let file = source.bytecode_with(&BytecodeOptions::default().symbols(true))?;
    /// let module = Module::new(&engine, Language::Comun, "lib.cmb", file)?;
    /// assert!(Instance::new(&module)?.function("double").is_ok());
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    pub fn bytecode_with(&self, options: &BytecodeOptions) -> Result<Vec<u8>, Error> {
        match (&*self.program as &dyn Any).downcast_ref::<Comun>() {
            Some(comun) => comun.file(options.comun).map_err(Error::Setup),
            None => self.bytecode(),
        }
    }
}
