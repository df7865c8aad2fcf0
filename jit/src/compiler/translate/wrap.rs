//! Takes the mask off a narrow sum that an earlier guard has shown not to wrap.
//!
//! Invariant: the new value equals the old one wherever the path's bounds hold. The constant can
//! then go into a comparison or an address:
//!
//! ```text
//! unless i < 100 exit; ... load [(i + 1) & 0xFFFF]   =>   ... load [i + 1]
//! ```

use bootlace_runtime::ir::BinOp::{Add, And, Eq, LeU};
use bootlace_runtime::ir::Width::{self, W8, W16, W32};

use super::Translator;
use super::path::Path;
use crate::compiler::ssa::{Rule, Value};

impl Translator<'_> {
    /// `value` as a plain sum of the width `wide`, if it is a narrow sum that cannot have wrapped.
    pub(super) fn unwrapped(&mut self, path: &Path, value: Value, wide: Width) -> Option<Value> {
        let (sum, mask) = self.f.with_constant(value, And, W32)?;
        let width = [W8, W16].into_iter().find(|width| width.mask() == mask)?;
        let (start, step) = self.f.with_constant(sum, Add, W32)?;
        let (start, step) = (self.f.truncate(start, width), step & mask);
        let leaves_room = self.f.bin_constant(LeU, W32, start, mask - step);
        self.is_proven(path, leaves_room).then(|| {
            let sum = self.f.bin_constant(Add, wide, start, step);
            self.f.note(Rule::UnwrappedSum);
            self.f.check(path.block, |f| f.bin(Eq, sum, value));
            sum
        })
    }
}
