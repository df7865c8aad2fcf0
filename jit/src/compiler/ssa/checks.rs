//! The tests that native code makes in checked mode. Each is a guard whose exit the tier panics on.
//!
//! A check is built from operations that the simplifier never sees, so it cannot be proven away by
//! the mistake that it is looking for:
//!
//! ```text
//! v2 = add v1, 1    ; known to be under 512   =>   unless v2 & ~511 == 0 exit (failed check)
//! ```

use bootlace_runtime::Arrival;
use bootlace_runtime::ir::BinOp::{self, Add, And, Eq, Or, Shl};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::ir::Width::W64;

use super::{Address, BlockId, Def, Effect, End, Function, Value};
use crate::compiler::exit::{Exit, Position, Reason};

/// Builds the test of a check, on 64-bit values and just as it is told.
pub struct Verbatim<'a>(pub &'a mut Function);

impl Verbatim<'_> {
    pub fn bin(&mut self, op: BinOp, a: Value, b: Value) -> Value {
        let of_flags = matches!(op, And | Or) && self.0.bits(a) | self.0.bits(b) <= 1;
        self.0.fresh(Def::Bin(op, W64, a, b), if op.compares() || of_flags { 1 } else { u64::MAX })
    }

    pub fn bin_constant(&mut self, op: BinOp, a: Value, b: u64) -> Value {
        let b = self.0.constant(b);
        self.bin(op, a, b)
    }

    /// The offset in the mapping that an address stands for.
    pub fn offset(&mut self, at: Address) -> Value {
        let index = at.index.unwrap_or_else(|| self.0.constant(0));
        let bytes = self.bin_constant(Shl, index, at.shift.into());
        self.bin_constant(Add, bytes, at.offset as u64)
    }
}

impl Function {
    /// In checked mode, makes native code test at the end of a block that the flag that `claim`
    /// builds is 1.
    pub fn check(&mut self, block: BlockId, claim: impl FnOnce(&mut Verbatim<'_>) -> Value) {
        if self.checked {
            let test = claim(&mut Verbatim(self));
            if self.as_constant(test) != Some(1) {
                let effect = self.failing_unless(test);
                self.block_mut(block).effects.push(effect);
            }
        }
    }

    pub fn is_check(&self, effect: &Effect) -> bool {
        self.failure.is_some() && effect.exit() == self.failure
    }

    fn failing_unless(&mut self, test: Value) -> Effect {
        let exit = *self.failure.get_or_insert_with(|| {
            let resume = Position::At(Pc::HOST, Arrival::Outside);
            let (writes, temps) = Default::default();
            self.exits.push(Exit { resume, reason: Reason::Check, writes, temps });
            self.exits.len() - 1
        });
        Effect::Guard { test, exit }
    }

    /// In checked mode, tests the known bits of every value on the fast path before it is used.
    pub(super) fn check_known_bits(&mut self) {
        if !self.checked {
            return;
        }
        // The latest block that has tested each value.
        let mut tested = vec![usize::MAX; self.value_count()];
        for index in 0..self.blocks.len() {
            let effects = std::mem::take(&mut self.blocks[index].effects);
            let end = &self.blocks[index].end;
            // An edge with no effects stays bare, so that it is lowered as it is without checks.
            let is_bare = effects.is_empty() && matches!(end, End::Jump(..));
            let last = if is_bare { Vec::new() } else { end.operands().to_vec() };
            let mut checked = Vec::new();
            for effect in effects {
                if !self.is_check(&effect) {
                    checked.extend(self.check_bits(effect.operands().to_vec(), index, &mut tested));
                }
                checked.push(effect);
            }
            checked.extend(self.check_bits(last, index, &mut tested));
            self.blocks[index].effects = checked;
        }
    }

    /// One check of some values and all that they are made of.
    fn check_bits(
        &mut self,
        mut pending: Vec<Value>,
        block: usize,
        tested: &mut [usize],
    ) -> Option<Effect> {
        let mut stray = None;
        while let Some(value) = pending.pop() {
            let (def, bits) = (self.def(value), self.bits(value));
            if std::mem::replace(&mut tested[value.index()], block) == block {
                continue;
            }
            pending.extend(def.operands());
            // Such bits are all that the register can hold.
            let is_certain = match def {
                Def::Bin(op, width, ..) => op.compares() || bits == width.mask(),
                Def::Pinned => bits == self.width(value).mask(),
                _ => bits == u64::MAX || matches!(def, Def::Const(_)),
            };
            if !is_certain {
                let mut verbatim = Verbatim(self);
                let wrong = verbatim.bin_constant(And, value, !bits);
                stray = Some(stray.map_or(wrong, |others| verbatim.bin(Or, others, wrong)));
            }
        }
        let test = Verbatim(self).bin_constant(Eq, stray?, 0);
        Some(self.failing_unless(test))
    }
}
