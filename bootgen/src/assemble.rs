//! Runs files through the three stages: M1PP, M1 and hex2.

use std::path::Path;

use bootlace_runtime::source::{Diagnostic, Source};

use crate::Error;
use crate::hex2::{self, Linked};
use crate::m1::M1;
use crate::m1pp::Expander;
use crate::origin::{Files, Origin, Text};

/// The first stage that a file passes through.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    M1pp,
    M1,
    Hex2,
}

impl Stage {
    fn of(name: &str) -> Result<Self, Error> {
        let extension = Path::new(name).extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("m1pp") => Ok(Self::M1pp),
            Some("m1") => Ok(Self::M1),
            Some("hex2") => Ok(Self::Hex2),
            _ => Err(Error::new(format!("{name}: the name must end in .M1pp, .M1 or .hex2"))),
        }
    }
}

/// The result of [`assemble`].
#[derive(Debug)]
pub struct Assembly {
    /// Repeated labels and definitions.
    pub warnings: Vec<Diagnostic>,
    pub(crate) base: u32,
    pub(crate) files: Files,
    pub(crate) linked: Linked,
    /// Each use of a name that `DEFINE` gave, in order.
    pub(crate) mnemonics: Vec<Origin>,
}

impl Assembly {
    /// The machine code.
    pub fn bytes(&self) -> &[u8] {
        &self.linked.bytes
    }
}

/// Expands M1PP source to M1.
pub fn expand(source: Source) -> Result<Vec<u8>, Error> {
    Ok(Expander::new(&mut Files::new(vec![source])).expand(0)?.bytes)
}

/// Assembles files in order, each from the stage that its name gives, to run at `base`.
///
/// They share their macros, definitions and labels.
pub fn assemble(sources: Vec<Source>, base: u32) -> Result<Assembly, Error> {
    let stages: Vec<Stage> =
        sources.iter().map(|source| Stage::of(source.name())).collect::<Result<_, _>>()?;
    let mut files = Files::new(sources);
    let mut warnings = Vec::new();

    let mut expander = Expander::new(&mut files);
    let mut texts = Vec::new();
    for (file, &stage) in stages.iter().enumerate() {
        texts.push(match stage {
            Stage::M1pp => expander.expand(file)?,
            Stage::M1 | Stage::Hex2 => Text::of_file(expander.files, file),
        });
    }

    let mut m1 = M1::new(&files);
    for (text, _) in texts.iter().zip(&stages).filter(|(_, stage)| **stage != Stage::Hex2) {
        m1.define(text, &mut warnings)?;
    }
    let mut hex = Vec::new();
    for (file, text) in texts.iter().enumerate() {
        hex.push(match stages[file] {
            Stage::M1pp | Stage::M1 => m1.translate(text)?,
            Stage::Hex2 => Text::of_file(&files, file),
        });
    }
    let mnemonics = m1.mnemonics;

    let linked = hex2::link(&hex, base, &files, &mut warnings)?;
    Ok(Assembly { warnings, base, files, linked, mnemonics })
}
