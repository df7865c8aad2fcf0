//! hex2, and its subsets hex1 and hex0: one pass finds the labels, and a second writes the bytes.

mod read;
mod reference;

use std::ops::Range;

use bootlace_runtime::source::Diagnostic;
use rustc_hash::FxHashMap;

use read::{Item, Reader};
use reference::{Reference, distance};

use crate::origin::{Files, Origin, Text, quoted};
use crate::target::{Architecture, Target};
use crate::{Error, Language};

/// The largest output.
pub const MAX_BYTES: usize = 16 << 20;
const MAX_LABELS: usize = 2 << 20;

pub fn too_large() -> String {
    format!("the output passes the limit of {} MiB", MAX_BYTES >> 20)
}

/// Linked bytes, and what a listing needs to know about them.
#[derive(Debug, Default)]
pub struct Linked {
    pub bytes: Vec<u8>,
    /// Each word of the M1 text, in order.
    pub marks: Vec<Mark>,
}

/// Where the bytes of a word start.
#[derive(Debug)]
pub struct Mark {
    pub offset: usize,
    pub origin: Origin,
    /// Its name, if the word is a label.
    pub label: Option<Box<[u8]>>,
}

/// Some bytes of a text.
type Place<'a> = (&'a Text, Range<usize>);

fn origin((text, span): &Place<'_>) -> Origin {
    text.origin(span.start, span.len())
}

struct Linker<'a> {
    files: &'a Files,
    target: Target,
    warnings: &'a mut Vec<Diagnostic>,
    offsets: FxHashMap<&'a [u8], usize>,
    linked: Linked,
    /// Whether a `^` waits for its reference.
    is_branch: bool,
    /// The bits that fields have set for the bytes to come, those of the next byte lowest.
    fields: u32,
    last_field: Option<Place<'a>>,
}

pub fn link(
    texts: &[(Language, Text)],
    target: Target,
    files: &Files,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Linked, Error> {
    let (offsets, linked, is_branch, fields, last_field) = Default::default();
    let mut linker =
        Linker { files, target, warnings, offsets, linked, is_branch, fields, last_field };
    let mut size = 0;
    for (language, text) in texts {
        linker
            .pass(*language, text, |linker, item, place| linker.measure(item, place, &mut size))?;
    }
    linker.linked.bytes.reserve(size);
    for (language, text) in texts {
        let mut tokens = text.tokens();
        linker.pass(*language, text, |linker, item, place| {
            linker.mark(&item, place.1.start, &mut tokens);
            linker.write(item, place)
        })?;
    }
    match linker.last_field.filter(|_| linker.fields != 0) {
        Some(place) => Err(files.error(origin(&place), "no instruction follows this field")),
        None => Ok(linker.linked),
    }
}

impl<'a> Linker<'a> {
    fn pass(
        &mut self,
        language: Language,
        text: &'a Text,
        mut visit: impl FnMut(&mut Self, Item<'a>, Place<'a>) -> Result<(), String>,
    ) -> Result<(), Error> {
        let files = self.files;
        let error = |(span, cause)| files.error(origin(&(text, span)), cause);
        let mut reader = Reader::new(&text.bytes, language, self.target);
        while let Some((item, span)) = reader.next().map_err(error)? {
            visit(self, item, (text, span.clone())).map_err(|cause| error((span, cause)))?;
        }
        Ok(())
    }

    /// The first pass over an item, which moves `offset` past it.
    fn measure(
        &mut self,
        item: Item<'a>,
        place: Place<'_>,
        offset: &mut usize,
    ) -> Result<(), String> {
        match item {
            Item::Byte(_) => *offset += 1,
            Item::Reference(reference) => *offset += reference.size(self.target.architecture),
            Item::Align => *offset += self.padding(*offset),
            Item::Field(_) | Item::BranchMark => {}
            Item::Label(name) => {
                if self.offsets.insert(name, *offset).is_some() {
                    self.warn(&place, name, "is repeated, and the last one wins");
                }
                if self.offsets.len() > MAX_LABELS {
                    return Err(format!("there may be at most {MAX_LABELS} labels"));
                }
            }
        }
        if *offset > MAX_BYTES { Err(too_large()) } else { Ok(()) }
    }

    /// The second pass over an item.
    fn write(&mut self, item: Item<'a>, place: Place<'a>) -> Result<(), String> {
        match item {
            Item::Byte(byte) => {
                self.linked.bytes.push(byte ^ self.fields as u8);
                self.fields >>= 8;
            }
            Item::Field(bits) => self.set_field(bits, place),
            Item::Reference(reference) => self.resolve(reference, place)?,
            Item::Align => {
                let offset = self.linked.bytes.len();
                self.linked.bytes.resize(offset + self.padding(offset), 0);
            }
            Item::BranchMark => self.is_branch = true,
            Item::Label(_) => {}
        }
        Ok(())
    }

    /// Notes an item for the listing, if it is the first to come from one of `tokens`.
    fn mark(&mut self, item: &Item<'_>, at: usize, tokens: &mut &[(u32, Origin)]) {
        let (started, rest) =
            tokens.split_at(tokens.iter().take_while(|token| token.0 as usize <= at).count());
        *tokens = rest;
        if let Some(&(_, origin)) = started.last() {
            let label = if let Item::Label(name) = *item { Some(name.into()) } else { None };
            self.linked.marks.push(Mark { offset: self.linked.bytes.len(), origin, label });
        }
    }

    fn set_field(&mut self, bits: u32, place: Place<'a>) {
        self.fields ^= bits;
        self.last_field = Some(place);
    }

    fn resolve(&mut self, reference: Reference<'_>, place: Place<'a>) -> Result<(), String> {
        let Target { architecture, byte_order, .. } = self.target;
        let size = reference.size(architecture);
        let (to, end) = (self.label(reference.to)?, self.address(self.linked.bytes.len() + size));
        if size == 0 {
            self.set_field(reference.field(to - end)?, place);
            return Ok(());
        }
        let distance = match reference.from {
            Some(from) => to - self.label(from)?,
            None => {
                let is_branch = std::mem::take(&mut self.is_branch);
                if is_branch && to % 4 != 0 && !reference.is_absolute() {
                    self.unaligned_branch(reference, &place)?;
                }
                distance(architecture, to, end, is_branch)
            }
        };
        let value = match reference.is_absolute() {
            true => reference.check(to, 8 * size, false)?,
            false => reference.check(distance, 8 * size, true)?,
        };
        self.linked.bytes.extend(byte_order.places(size).map(|place| (value >> (8 * place)) as u8));
        Ok(())
    }

    /// No branch can reach such a label, but only on armv7l does mescc-tools refuse to try.
    fn unaligned_branch(&mut self, branch: Reference<'_>, place: &Place<'_>) -> Result<(), String> {
        let cause = "is not at a multiple of 4, so no branch can reach it";
        if self.target.architecture == Architecture::Armv7l {
            return Err(format!("the label {} {cause}", quoted(branch.to)));
        }
        self.warn(place, branch.to, cause);
        Ok(())
    }

    fn label(&self, name: &[u8]) -> Result<i64, String> {
        let offset =
            self.offsets.get(name).ok_or_else(|| format!("unknown label {}", quoted(name)));
        Ok(self.address(*offset?))
    }

    fn address(&self, offset: usize) -> i64 {
        i64::from(self.target.base) + offset as i64
    }

    /// The bytes from `offset` to the next address that is a multiple of 4.
    fn padding(&self, offset: usize) -> usize {
        (-self.address(offset) & 3) as usize
    }

    fn warn(&mut self, place: &Place<'_>, label: &[u8], cause: &str) {
        let message = || format!("the label {} {cause}", quoted(label));
        crate::warn(self.warnings, || self.files.diagnostic(origin(place), message()));
    }
}
