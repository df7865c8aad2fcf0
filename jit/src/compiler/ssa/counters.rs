//! Makes a counted loop test its new counter, so that the old one dies at the addition.
//!
//! Invariant: adding a constant is one to one, so the comparison keeps its value.
//!
//! ```text
//! branch i != 99, jump top(i + 1)   =>   branch i + 1 != 100, jump top(i + 1)
//! ```

use bootlace_runtime::ir::BinOp::{Add, And, Eq, Ne};
use bootlace_runtime::ir::Width::W32;

use super::{BlockId, Def, End, Function, Rule, Value};

impl Function {
    pub fn test_new_counters(&mut self) {
        for index in 0..self.blocks.len() {
            if let End::Branch(test, first, second) = self.blocks[index].end
                && let Some(test) = self.on_new_counter(test, first, index)
            {
                self.blocks[index].end = End::Branch(test, first, second);
            }
        }
    }

    fn on_new_counter(&mut self, test: Value, latch: BlockId, branch: usize) -> Option<Value> {
        let Def::Bin(op @ (Eq | Ne), _, old, limit) = self.def(test) else { return None };
        let End::Jump(header, args) = &self.block(latch).end else { return None };
        let limit = self.as_constant(limit).filter(|_| header.0 as usize <= branch)?;
        let (new, width, limit) = args.iter().find_map(|&new| {
            let (sum, mask) = self.with_constant(new, And, W32).unwrap_or((new, u64::MAX));
            let Def::Bin(Add, width, from, step) = self.def(sum) else { return None };
            let (mask, step) = (mask & width.mask(), self.as_constant(step)?);
            let is_exact =
                from == old && mask & mask.wrapping_add(1) == 0 && self.bits(old) | limit <= mask;
            is_exact.then_some((new, width, limit.wrapping_add(step) & mask))
        })?;
        let limit = self.constant(limit);
        self.note(Rule::NewCounter);
        Some(self.plain_bin(op, width, new, limit))
    }
}
