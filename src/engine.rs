//! The settings that modules and their instances share.

use std::path::{self, PathBuf};
use std::sync::Arc;

use bootlace_jit::{Delivery, Library, Options, Policy};
use bootlace_runtime::{FileAccess, Folder, Tier, Tracing};

use crate::host::Functions;
use crate::{Language, MemoryFiles, Profiling};

/// The highest limit on an instance's native code.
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
    baseline: Option<bool>,
    sabotaged: bool,
    delivery: Delivery,
    cache_folder: Option<PathBuf>,
    pub(crate) tracing: Tracing,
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

    /// Compiles on a thread of the library's while the guest goes on, if there is more than one
    /// core. The process gets one such thread when it is first needed, and never waits for it.
    /// Results and fuel do not depend on it. [`Strategy::Jit`] always compiles at once.
    #[must_use]
    pub fn background_compiler(self, enabled: bool) -> Self {
        Self { delivery: if enabled { Delivery::Background } else { Delivery::AtOnce }, ..self }
    }

    /// Keeps native code in `folder`, so that a later process can start with it. A module's code is
    /// saved when an instance that has compiled some is dropped. The folder is made if need be, and
    /// is ignored if another user could write to it. Losing it changes only speed.
    #[must_use]
    pub fn cache_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache_folder: path::absolute(folder.into()).ok(), ..self }
    }

    /// For Bootlace's own tests: holds each compiled region back while the interpreter offers this
    /// many more blocks, as the compiler thread would for an unknown number.
    #[doc(hidden)]
    #[must_use]
    pub fn deliver_after(self, offers: u32) -> Self {
        Self { delivery: Delivery::After(offers), ..self }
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

    /// For Bootlace's own tests: says whether regions start as baseline code. By default they do,
    /// except in checked mode, whose programs would be too short to reach the optimising compiler.
    #[doc(hidden)]
    #[must_use]
    pub fn baseline(self, enabled: bool) -> Self {
        Self { baseline: Some(enabled), ..self }
    }

    /// For Bootlace's own tests: makes the compiler panic at every region.
    #[doc(hidden)]
    #[must_use]
    pub fn sabotaged(self) -> Self {
        Self { sabotaged: true, ..self }
    }

    /// For Bootlace's own tests: makes the interpreter translate a path after this many runs, or with
    /// `None` leaves everything to the plain interpreter.
    #[doc(hidden)]
    #[must_use]
    pub fn trace_after(self, runs: Option<u8>) -> Self {
        Self { tracing: runs.map_or(Tracing::Never, Tracing::After), ..self }
    }

    /// Lets guests include and open the files under `folder`, and no others. The folder is held open
    /// from now on, so the grant moves neither with the working folder nor with a change of names.
    #[must_use]
    pub fn grant_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { files: FileAccess::within(Folder::new(folder.into()), false), ..self }
    }

    /// As [`Self::grant_folder`], but guests can change nothing there.
    #[must_use]
    pub fn grant_folder_read_only(self, folder: impl Into<PathBuf>) -> Self {
        Self { files: FileAccess::within(Folder::new(folder.into()), true), ..self }
    }

    /// Lets guests include and open `files`, and none on disk.
    #[must_use]
    pub fn grant_files(self, files: &MemoryFiles) -> Self {
        Self { files: files.access(), ..self }
    }

    /// Lets guests include and open any file that the process can.
    #[must_use]
    pub fn grant_all_files(mut self) -> Self {
        self.files = FileAccess::All;
        self
    }

    fn code_bytes(&self) -> usize {
        self.code_limit.map_or(Options::default().code_limit, |bytes| bytes.min(MAX_CODE))
    }

    /// Makes the library for the native code of the program that is called `name`.
    pub(crate) fn library(&self, language: Language, name: &str) -> Arc<Library> {
        let cache = self.cache_folder.clone().map(|folder| {
            // What a program includes may depend on the working folder. Code that was made with no
            // profile is kept apart, as it is slower.
            let within = std::env::current_dir().unwrap_or_default();
            (folder, format!("{language:?} {:?} {within:?} {name}", self.strategy).into_bytes())
        });
        Arc::new(Library::new(self.code_bytes(), cache))
    }

    /// Makes a tier for a guest that is not an instance of a module.
    pub(crate) fn tier(&self) -> Option<Box<dyn Tier>> {
        self.shared_tier(&Arc::new(Library::new(self.code_bytes(), None)))
    }

    pub(crate) fn shared_tier(&self, library: &Arc<Library>) -> Option<Box<dyn Tier>> {
        let policy = match self.strategy {
            Strategy::Auto => Policy::Hot,
            Strategy::Jit => Policy::Eager,
            Strategy::Interpreter => return None,
        };
        let Profiling { timed, perf_map, stage } = self.profiling;
        let options = Options {
            policy,
            delivery: self.delivery,
            code_limit: self.code_bytes(),
            perf_map,
            timed,
            listing: stage,
            checked: self.checked,
            baseline: self.baseline.unwrap_or(!self.checked),
            sabotaged: self.sabotaged,
        };
        Some(bootlace_jit::shared_tier(options, Arc::clone(library)))
    }
}
