//! Remembers what lies at the last few computed addresses.
//!
//! Invariant: memory holds each remembered value, and a store forgets all that it might overlap.
//! This spares a record's fields a second load, and gives a language of words its bytes:
//!
//! ```text
//! store i32 [a], (load i32 [a] & ~255) + byte   =>   store i8 [a], byte
//! ```

use bootlace_runtime::ir::BinOp::{Add, Eq, Or};
use bootlace_runtime::ir::Width::{W8, W16};
use bootlace_runtime::ir::{SpaceId, Width};

use super::Translator;
use super::path::Path;
use crate::compiler::ssa::{Address, Def, Rule, Value};

const MAX_CONTENTS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Content {
    pub space: SpaceId,
    pub address: Value,
    pub width: Width,
    pub at: Address,
    pub value: Value,
}

impl Path {
    pub fn content(&self, space: SpaceId, address: Value, width: Width) -> Option<Content> {
        self.contents
            .iter()
            .copied()
            .find(|known| (known.space, known.address, known.width) == (space, address, width))
    }

    pub fn remember(&mut self, content: Content) {
        if self.contents.len() == MAX_CONTENTS {
            self.contents.remove(0);
        }
        self.contents.push(content);
    }
}

impl Translator<'_> {
    /// Forgets what a store may overwrite.
    pub(super) fn overwrite(&self, path: &mut Path, space: SpaceId, address: Value, width: Width) {
        let parts = |address: Value| match self.f.def(address) {
            Def::Const(constant) => (None, constant),
            Def::Bin(Add, _, base, plus) if let Some(plus) = self.f.as_constant(plus) => {
                (Some(base), plus)
            }
            _ => (Some(address), 0),
        };
        let (base, start) = parts(address);
        let shift = self.job.layout.space(space).shift;
        let units = |width: Width| width.bytes().div_ceil(1 << shift) as u32;
        path.contents.retain(|known| {
            // Whatever the width of either sum, the distance is right in its low 32 bits.
            let (other, plus) = parts(known.address);
            let ahead = plus.wrapping_sub(start) as u32;
            known.space != space
                || (other == base
                    && ahead >= units(width)
                    && ahead.wrapping_neg() >= units(known.width))
        });
    }

    /// In checked mode, makes native code test that memory holds what is remembered.
    pub(super) fn check_content(&mut self, path: &Path, known: Content) {
        if self.f.checked {
            let actual = self.load(path, known.width, known.at);
            self.f.check(path.block, |f| f.bin(Eq, actual, known.value));
        }
    }

    /// The width and the value of a narrower store that turns `old` into `new`, if there is one.
    pub(super) fn changed_part(
        &mut self,
        path: &Path,
        old: Content,
        new: Value,
    ) -> Option<(Width, Value)> {
        let (a, b) = match self.f.def(new) {
            Def::Bin(Add | Or, _, a, b) => (a, b),
            _ => (new, self.f.constant(0)),
        };
        let lows = [W8, W16].into_iter().filter(|&low| low < old.width);
        let (low, _, part) =
            lows.flat_map(|low| [(low, a, b), (low, b, a)]).find(|&(low, rest, part)| {
                self.f.masked(rest) == Some((old.value, old.width.mask() & !low.mask()))
                    && self.f.bits(part) <= low.mask()
            })?;
        self.f.note(Rule::NarrowStore);
        self.check_content(path, old);
        Some((low, part))
    }

    /// `value & mask` as a narrow load, if `value` is still in memory. A wide load of bytes that
    /// were stored one by one would stall.
    pub(super) fn low_part(&mut self, path: &Path, value: Value, mask: Value) -> Option<Value> {
        let low = [W8, W16].into_iter().find(|low| self.f.as_constant(mask) == Some(low.mask()))?;
        let known = path.contents.iter().find(|known| known.value == value && known.width > low)?;
        (self.f.def(value) == Def::Pinned).then(|| {
            self.f.note(Rule::NarrowLoad);
            self.check_content(path, *known);
            self.load(path, low, known.at)
        })
    }
}
