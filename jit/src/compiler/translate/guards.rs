//! Guards, and the proofs that make some of them needless.
//!
//! Invariant: a path learns only the tests that native code really branches on.

use smallvec::SmallVec;

use super::Translator;
use super::exits::Point;
use super::path::Path;
use crate::compiler::exit::Reason;
use crate::compiler::ssa::Value;

/// Lowering computes a pure value where it is first used, so each exit repeats the work for values
/// that only exits use. A place whose value needs more operations than this is stored instead.
const MAX_DEFERRED: usize = 10;

impl Translator<'_> {
    /// Whether the guards on a path have shown that `test` is 1.
    pub(super) fn is_proven(&mut self, path: &Path, test: Value) -> bool {
        self.f.prove(path.block, &path.bounds, test)
    }

    /// Goes on only if `test`, which is 0 or 1, is 1.
    pub(super) fn guard(&mut self, path: &mut Path, test: Value, point: Point<'_>, reason: Reason) {
        if self.is_proven(path, test) {
            return;
        }
        self.mark_computed(test);
        self.settle(path);
        let exit = self.exit(path, point, reason);
        self.f.guard(path.block, &mut path.bounds, test, exit);
    }

    /// Stores the places that an exit would have to work hard for.
    pub(super) fn settle(&mut self, path: &mut Path) {
        let is_deferred =
            |value: Value| !self.computed.get(value.index()).is_some_and(|&done| done);
        let heavy = path.held.iter().filter(|(_, held)| {
            held.dirty && self.f.operations(held.value, MAX_DEFERRED, is_deferred) > MAX_DEFERRED
        });
        let heavy: SmallVec<[_; 4]> = heavy.map(|held| held.0).collect();
        if !heavy.is_empty() {
            self.flush(path, |place| heavy.contains(&place));
        }
    }

    /// Notes that the fast path computes a value, so that exits get it for nothing.
    pub(super) fn mark_computed(&mut self, value: Value) {
        self.computed.resize(self.f.value_count(), false);
        let mut pending = SmallVec::<[Value; 16]>::from_elem(value, 1);
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut self.computed[value.index()], true) {
                pending.extend(self.f.def(value).operands());
            }
        }
    }
}
