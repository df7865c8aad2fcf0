//! Runs files through the three stages: M1PP, M1 and hex2.

use std::path::Path;

use bootlace_runtime::source::{Diagnostic, Source};

use crate::Error;
use crate::hex2::{self, Linked};
use crate::m1::M1;
use crate::m1pp::Expander;
use crate::origin::{Files, Origin, Text};
use crate::target::{Architecture, Target};

/// What a file is written in, which decides the first stage that it passes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// M1 with macros.
    M1pp,
    /// Names, strings and numbers.
    M1,
    /// Digits, labels and references.
    Hex2,
    /// hex2 whose names have one character.
    Hex1,
    /// Digits alone.
    Hex0,
}

impl Language {
    /// Each language under its name, which is also the extension of its files.
    pub const NAMES: [(&str, Self); 5] = [
        ("M1pp", Self::M1pp),
        ("M1", Self::M1),
        ("hex2", Self::Hex2),
        ("hex1", Self::Hex1),
        ("hex0", Self::Hex0),
    ];

    /// The language that has this name, in either case.
    pub fn from_name(name: &str) -> Option<Self> {
        let named = Self::NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        named.map(|&(_, language)| language)
    }

    /// The language that a file's extension names.
    pub fn from_path(path: &Path) -> Option<Self> {
        Self::from_name(path.extension()?.to_str()?)
    }

    fn needs_m1(self) -> bool {
        matches!(self, Self::M1pp | Self::M1)
    }
}

/// A file to assemble. The files of one run share their macros, definitions and labels.
pub type Input = (Language, Source);

/// Machine code.
#[derive(Debug)]
pub struct Assembly {
    /// What is probably a mistake, such as a repeated label.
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

/// The text that a stage before the last one writes.
#[derive(Debug)]
pub struct Translation {
    /// That of every file in turn.
    pub text: Vec<u8>,
    /// What is probably a mistake, such as a changed definition.
    pub warnings: Vec<Diagnostic>,
}

/// Expands one M1PP file to M1.
pub fn expand(source: Source) -> Result<Vec<u8>, Error> {
    Ok(Expander::new(&mut Files::new(vec![source])).expand(0)?.bytes)
}

/// Assembles files for x86, each in the language that its name gives, to run at `base`.
pub fn assemble(sources: Vec<Source>, base: u32) -> Result<Assembly, Error> {
    let input = |source: Source| match Language::from_path(source.name().as_ref()) {
        Some(language) => Ok((language, source)),
        None => Err(Error::new(format!("{}: the name gives no language", source.name()))),
    };
    let inputs = sources.into_iter().map(input).collect::<Result<_, _>>()?;
    link(inputs, Target { base, ..Target::new(Architecture::X86) })
}

/// Takes files as far as M1.
pub fn to_m1(inputs: Vec<Input>) -> Result<Translation, Error> {
    if let Some((_, source)) = inputs.iter().find(|(language, _)| !language.needs_m1()) {
        return Err(Error::new(format!("{} is hex, and cannot be written as M1", source.name())));
    }
    Ok(Run::expand(inputs)?.into_translation())
}

/// Takes files as far as hex2.
pub fn to_hex2(inputs: Vec<Input>, target: Target) -> Result<Translation, Error> {
    Ok(Run::expand(inputs)?.translate(target)?.into_translation())
}

/// Takes files all the way to machine code.
pub fn link(inputs: Vec<Input>, target: Target) -> Result<Assembly, Error> {
    let Run { files, texts, mut warnings, mnemonics } = Run::expand(inputs)?.translate(target)?;
    let linked = hex2::link(&texts, target, &files, &mut warnings)?;
    Ok(Assembly { warnings, base: target.base, files, linked, mnemonics })
}

/// Files on their way through the stages.
struct Run {
    files: Files,
    /// The language in which each was written, and its text so far.
    texts: Vec<(Language, Text)>,
    warnings: Vec<Diagnostic>,
    mnemonics: Vec<Origin>,
}

impl Run {
    fn expand(inputs: Vec<Input>) -> Result<Self, Error> {
        let (languages, sources): (Vec<_>, _) = inputs.into_iter().unzip();
        let mut files = Files::new(sources);
        let mut expander = Expander::new(&mut files);
        let text = |(file, language)| match language {
            Language::M1pp => Ok((language, expander.expand(file)?)),
            _ => Ok((language, Text::of_file(expander.files, file))),
        };
        let texts = languages.into_iter().enumerate().map(text).collect::<Result<_, Error>>()?;
        Ok(Self { files, texts, warnings: Vec::new(), mnemonics: Vec::new() })
    }

    fn translate(mut self, target: Target) -> Result<Self, Error> {
        let mut m1 = M1::new(&self.files, target, &mut self.warnings);
        let sources = || self.texts.iter().filter(|(language, _)| language.needs_m1());
        sources().try_for_each(|(_, text)| m1.define(text))?;
        let outputs: Vec<_> =
            sources().map(|(_, text)| m1.translate(text)).collect::<Result<_, _>>()?;
        self.mnemonics = m1.mnemonics;
        let sources = self.texts.iter_mut().filter(|(language, _)| language.needs_m1());
        sources.zip(outputs).for_each(|((_, text), output)| *text = output);
        Ok(self)
    }

    fn into_translation(self) -> Translation {
        let mut whole = Text::default();
        for (_, text) in self.texts {
            whole.bytes.extend(text.bytes);
            whole.end_line();
        }
        Translation { text: whole.bytes, warnings: self.warnings }
    }
}
