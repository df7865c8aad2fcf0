//! Records the blocks that the plain interpreter runs, to choose the path of a trace.

use crate::code::{BlockId, Code};
use crate::ir::{Pc, StackId};
use crate::{Arrival, State};

/// The most blocks on a path, and so the most fuel that one run of a trace can use.
pub const MAX_BLOCKS: usize = 96;
/// A path ends with the block that brings it to this many instructions.
const MAX_INSTS: usize = 400;

/// What a block's terminator did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    /// Whether it is a branch that was taken.
    pub taken: bool,
    /// The key of its computed target, where the profile should count it.
    pub key: Option<u64>,
}

/// One block of a path.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub block: BlockId,
    pub outcome: Outcome,
}

/// A path that is being recorded.
#[derive(Debug, Default)]
pub struct Path {
    pub legs: Vec<Leg>,
    /// The top of each stack at the start.
    pub tops: [usize; StackId::COUNT],
    /// The start of the path, and the functions that it has called and not yet left.
    functions: Vec<Pc>,
    insts: usize,
}

impl Path {
    pub fn start(&mut self, pc: Pc, state: &State) {
        self.legs.clear();
        self.functions.clear();
        self.functions.push(pc);
        self.insts = 0;
        self.tops.iter_mut().zip(state.stacks()).for_each(|(top, stack)| *top = stack.top);
    }

    /// Adds a block that has run and led to `next`, and says whether the path should go on.
    pub fn add(&mut self, leg: Leg, next: Pc, arrival: Arrival, code: &Code) -> bool {
        self.legs.push(leg);
        self.insts += code.entry(leg.block).block.insts.len();
        let goes_on = match arrival {
            Arrival::Forward => true,
            Arrival::Backward | Arrival::Outside => false,
            Arrival::Call => {
                let is_recursive = self.functions.contains(&next);
                self.functions.push(next);
                !is_recursive
            }
            Arrival::Return => self.functions.pop().is_some() && !self.functions.is_empty(),
        };
        // A long path had better end outside its callees. A trace that starts in one is shared by all
        // of its callers, and has to look up where to return.
        let quarters = if self.functions.len() == 1 { 3 } else { 4 };
        goes_on
            && self.legs.len() < MAX_BLOCKS * quarters / 4
            && self.insts < MAX_INSTS * quarters / 4
            && code.find(next).is_none_or(|next| !code.entry(next).must_offer(arrival))
    }
}
