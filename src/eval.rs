//! More Forth for a live instance.

use bootlace_runtime::source::Source;

use crate::console::Stdio;
use crate::{Console, Diagnostic, Error, Instance, Language};

impl Instance {
    /// Interprets Forth on the process's standard input and output. See [`Self::eval_on`].
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let module = Module::new(&Engine::default(), Language::Forth, "a.fth", ": square dup * ;")?;
    /// let mut instance = Instance::new(&module)?;
    /// instance.run()?;
    /// instance.eval(": cube dup square * ;")?;
    /// assert_eq!(instance.eval("2 cube 3 cube")?, [8, 27]);
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    pub fn eval(&mut self, text: impl AsRef<[u8]>) -> Result<&[i64], Error> {
        self.eval_on(&mut Stdio, text)
    }

    /// Interprets Forth as if it were a file named `<eval>`, and gives the cells that it leaves.
    /// Its definitions stay. It is a call like [`Self::call_on`], and any error in it is a trap.
    pub fn eval_on(
        &mut self,
        console: &mut dyn Console,
        text: impl AsRef<[u8]>,
    ) -> Result<&[i64], Error> {
        if self.language != Language::Forth {
            return Err(Error::Setup(format!("{} cannot evaluate text", self.language.name())));
        }
        self.check_started()?;
        let source = Source::new("<eval>", text.as_ref())
            .map_err(|diagnostic| Error::Compile(Diagnostic::new(diagnostic)))?;
        let entry =
            bootlace_forth::evaluator(&mut self.machine.guest, source).map_err(Error::Setup)?;
        self.call_at(console, entry, &())
    }
}
