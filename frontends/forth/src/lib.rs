//! Internal to Bootlace: the Forth front end.
//!
//! Only bytecode is lowered. Source is run by the Forth system, itself an image of bytecode, which
//! asks its host for one line at a time. This crate is that host.
//!
//! ```text
//! source -> host -> the system's image -+-> bootlace_forth_machine::block
//!                                  .fbc -+
//! ```

#![forbid(unsafe_code)]

mod backtrace;
mod checksum;
mod diagnosis;
mod dictionary;
mod embedding;
mod file;
mod help;
mod host;
mod image;
mod library;
mod line_notes;
mod listing;
mod machine;
mod prompt;
mod rehearsal;
mod script;
mod settings;
mod source_map;
mod span;
mod symbols;
mod throw;
mod unclosed;

use std::sync::Arc;

pub use bootlace_forth_machine::{Shortcuts, bootstrap};
use bootlace_forth_machine::{is_system, with_functions};
use bootlace_runtime::source::{Diagnostic, Source};
use bootlace_runtime::{Guest, Program, Setup};

pub use diagnosis::warnings;
pub use embedding::{evaluator, exit_status};
pub use help::reference;
pub use host::{Callback, rejoin_prompt, throw_code};
pub use image::{image, point_at_words};
pub use listing::words_listing;
pub use prompt::Prompt;
pub use rehearsal::{Recovery, failed_to_compile, forbid_changes};
pub use settings::Settings;
use source_map::Text;

/// The image of the Forth system, with no program.
pub const SYSTEM: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/system.fbc"));

/// A Forth program: source or an image, then any text to evaluate.
#[derive(Clone, Debug)]
pub struct Forth {
    name: String,
    content: Content,
    /// The system with the embedder's functions, if it has any. Source runs on it.
    system: Option<Arc<[u8]>>,
    preloads: Vec<Arc<Text>>,
    afterwards: Vec<Arc<Text>>,
    settings: Arc<Settings>,
}

#[derive(Clone, Debug)]
enum Content {
    Source(Arc<Text>),
    Image(Arc<[u8]>),
}

impl Forth {
    /// Reads source or bytecode. A file is bytecode if its name ends in `.fbc` or if it holds the
    /// system.
    pub fn new(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let refuse = |cause| Err(Diagnostic::new(format!("{name}: {cause}")));
        let holds_system = is_system(bytes) || checksum::is_present(bytes);
        let content = if holds_system || name.to_ascii_lowercase().ends_with(".fbc") {
            if let Err(cause) = image::validate(bytes) {
                return refuse(cause);
            }
            Content::Image(bytes.into())
        } else {
            Content::Source(Text::new(Source::new(name, bytes)?, 1))
        };
        let (preloads, afterwards, settings) = Default::default();
        Ok(Self { name: name.into(), content, system: None, preloads, afterwards, settings })
    }

    /// The same program, to be run with `settings`.
    #[must_use]
    pub fn with_settings(self, settings: Arc<Settings>) -> Self {
        Self { settings, ..self }
    }

    /// The same program with a word for each of the embedder's functions. An image keeps those
    /// that it was made with.
    #[must_use]
    pub fn with_functions(self, names: &[String]) -> Self {
        let wanted = self.is_source() && !names.is_empty();
        Self { system: wanted.then(|| with_functions(SYSTEM, names).into()), ..self }
    }

    /// The same program, followed by `text`.
    pub fn then(&self, text: Source) -> Result<Self, String> {
        if !is_system(self.image()) {
            return Err(format!(
                "{} does not hold the Forth system, so it reads no text",
                self.name
            ));
        }
        let mut program = self.clone();
        program.afterwards.push(Text::new(text, 1));
        Ok(program)
    }

    /// The same program, which first loads `file`, after any that it was given before.
    pub fn preloading(&self, file: Source) -> Result<Self, String> {
        if !self.is_source() {
            return Err(format!(
                "{} is already compiled, so nothing can load before it",
                self.name
            ));
        }
        let mut program = self.clone();
        program.preloads.push(Text::new(file, 1));
        Ok(program)
    }

    /// The same program, less a call of `main` at the end of its source.
    #[must_use]
    pub fn without_final_main(&self) -> Self {
        let mut program = self.clone();
        if let Content::Source(text) = &mut program.content
            && let Some(len) = script::before_final_main(text.source.text())
        {
            *text = Text::new(Source::verbatim(&self.name, text.source.text()[..len].into()), 1);
        }
        program
    }

    /// What diagnostics call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is source, which has no bytecode until it has run.
    pub fn is_source(&self) -> bool {
        matches!(self.content, Content::Source(_))
    }

    fn image(&self) -> &[u8] {
        match &self.content {
            Content::Source(_) => self.system.as_deref().unwrap_or(SYSTEM),
            Content::Image(image) => image,
        }
    }
}

impl Program for Forth {
    fn instantiate(self: Arc<Self>, setup: &Setup) -> Result<Guest, String> {
        machine::load(&self, setup)
    }

    fn warnings_after(&self, guest: &Guest, has_failed: bool) -> Vec<Diagnostic> {
        diagnosis::warnings_after_run(guest, has_failed)
    }

    fn disassemble(&self) -> Option<String> {
        (!self.is_source()).then(|| listing::image_listing(self.image()))
    }

    fn bytecode(&self) -> Option<Vec<u8>> {
        (!self.is_source()).then(|| self.image().to_vec())
    }
}
