//! The settings that modules and their instances share.

use std::path::PathBuf;
use std::sync::Arc;

use bootlace_jit::{Options, Policy};
use bootlace_runtime::{FileAccess, Tier};

use crate::host::Functions;
use crate::{Caller, HostError, Profiling};

/// All of an instance's native code must lie within reach of a 32-bit call.
const MAX_CODE: usize = 1 << 30;

/// How guest code is run. Every strategy gives the same results and uses the same fuel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Interpret at once, and compile what proves hot.
    #[default]
    Auto,
    /// Compile code on first use.
    Jit,
    /// Only interpret.
    Interpreter,
}

/// How modules are read and run, and what they can reach. By default a guest can open no file and
/// call no host function. A module keeps the engine as it was when the module was made.
#[derive(Clone, Debug, Default)]
pub struct Engine {
    strategy: Strategy,
    code_limit: Option<usize>,
    profiling: Profiling,
    checked: bool,
    pub(crate) files: FileAccess,
    pub(crate) functions: Arc<Functions>,
    pub(crate) forth: Arc<bootlace_forth::Settings>,
}

impl Engine {
    /// Makes an engine that runs code with `strategy`.
    pub fn new(strategy: Strategy) -> Self {
        Self { strategy, ..Self::default() }
    }

    /// Sets the bytes of native code that each instance may hold: 64 MiB by default, 1 GiB at most.
    /// When they are used up its code is made afresh, and what does not fit is interpreted.
    #[must_use]
    pub fn code_limit(mut self, bytes: usize) -> Self {
        self.code_limit = Some(bytes);
        self
    }

    /// Records more about native code, for [`crate::Instance::regions`] and for `perf`.
    #[must_use]
    pub fn profile(self, profiling: Profiling) -> Self {
        Self { profiling, ..self }
    }

    /// For Bootlace's own tests: makes the compiler check its work, and panic if it was wrong.
    #[doc(hidden)]
    #[must_use]
    pub fn checked(self, checked: bool) -> Self {
        Self { checked, ..self }
    }

    /// Lets guests include and open the files under `folder`, and no others.
    #[must_use]
    pub fn grant_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.files = FileAccess::Within(folder.into());
        self
    }

    /// Lets guests include and open any file that the process can.
    #[must_use]
    pub fn grant_all_files(mut self) -> Self {
        self.files = FileAccess::All;
        self
    }

    /// Lets guests call `function` by `name`: as a zerostrap macro, a comun function or a Forth
    /// word. A guest's own definition of the name wins, and so does a later one here.
    ///
    /// The function takes `A` cells from the guest's stack and leaves `R`, the top one last. An
    /// error or a panic in it is a trap of the guest. All instances share what it captures, and
    /// [`Caller::data`] is what each has for itself.
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let engine = Engine::default().function("tally", |caller, [n]| {
    ///     let total = caller.data::<i64>()?;
    ///     *total = total.checked_add(n).ok_or("the total is too large")?;
    ///     Ok([])
    /// });
    /// let module = Module::new(&engine, Language::Comun, "a.cmn", "3 tally 4 tally")?;
    /// let mut instance = Instance::new(&module)?;
    /// instance.set_data(0_i64);
    /// instance.run()?;
    /// assert_eq!(*instance.data::<i64>()?, 7);
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    #[must_use]
    pub fn function<const A: usize, const R: usize>(
        mut self,
        name: impl Into<String>,
        function: impl Fn(&mut Caller<'_>, [i64; A]) -> Result<[i64; R], HostError>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Arc::make_mut(&mut self.functions).define(name.into(), function);
        self
    }

    pub(crate) fn tier(&self) -> Option<Box<dyn Tier>> {
        let policy = match self.strategy {
            Strategy::Auto => Policy::Hot,
            Strategy::Jit => Policy::Eager,
            Strategy::Interpreter => return None,
        };
        let defaults = Options::default();
        let code_limit = self.code_limit.map_or(defaults.code_limit, |bytes| bytes.min(MAX_CODE));
        let Profiling { timed, perf_map, stage } = self.profiling;
        let checked = self.checked;
        bootlace_jit::tier(Options { policy, timed, perf_map, listing: stage, code_limit, checked })
    }
}
