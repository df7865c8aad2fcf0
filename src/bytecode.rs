//! Modules as bytecode files.

use crate::{Error, Module};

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
}
