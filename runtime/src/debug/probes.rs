//! Breakpoints and watchpoints, as ordinary IR.
//!
//! A block is cut short before any instruction that needs a test, and the tests stand at the start
//! of a block. Each is a `trap_if` whose fault only pauses the run. So every engine runs the program
//! at its usual speed, and stops with the state written back, as it does for any trap.
//!
//! ```text
//! t8 = load memory[9000]      ; a watchpoint: has the cell changed from 41?
//! t9 = ne t8, 41
//! trap_if t9, pause
//! ...                         ; the block's own instructions, up to its first store
//! jump NEXT                   ; where the next block starts with the same test
//! ```

use rustc_hash::FxHashSet;

use super::{Place, boundaries};
use crate::ir::{BinOp, Block, Inst, Pc, SpaceId, StackId, Target, Temp, Terminator, Width};
use crate::{Fault, Frontend, State};

/// A cell that is watched for a change. It must lie inside its space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Watch {
    /// Its space.
    pub space: SpaceId,
    /// Its address.
    pub address: u64,
    /// Its size.
    pub width: Width,
    /// What it holds now.
    pub value: u64,
}

/// The end of a call that is under way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Return {
    /// The depth of the call stack before the call.
    depth: u64,
    /// The entries of the call stack up to the call's own. An exception may return to any of them.
    addresses: FxHashSet<u64>,
}

impl Return {
    /// The end of the call that was made when the call stack had `depth` entries.
    pub fn to(depth: u64, state: &State) -> Self {
        let now = state.depth(StackId::CALLS);
        let levels = now.saturating_sub(depth + 1)..now;
        let entries = levels.filter_map(|level| state.peek(StackId::CALLS, level).ok());
        Self { depth, addresses: entries.collect() }
    }
}

/// What pauses a guest. A run that meets a probe ends with [`crate::Stop::Interrupted`] just before
/// an instruction. To get past it, [`crate::Guest::step`] over that instruction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Probes {
    /// Addresses to pause at.
    pub addresses: FxHashSet<Pc>,
    /// Places to pause at, which [`super::Symbols::begins`] recognises.
    pub places: Vec<Place>,
    /// Cells whose change pauses the guest, [`Self::MAX_WATCHES`] at most.
    pub watches: Vec<Watch>,
    /// A call whose end pauses the guest.
    pub call: Option<Return>,
}

impl Probes {
    /// The tests must fit in the temporaries that a front end leaves.
    pub const MAX_WATCHES: usize = 8;
    /// A block is cut once it has this many temporaries, to leave room for the tests.
    const CROWDED: u8 = 128;

    /// Adds the tests to a block.
    pub(crate) fn insert(&self, mut block: Block, frontend: &dyn Frontend, state: &State) -> Block {
        let is_wanted = |pc: Pc| {
            let begins = |place| frontend.symbols().is_some_and(|s| s.begins(place, pc, state));
            self.addresses.contains(&pc) || self.places.iter().any(begins)
        };
        let start = block.start;
        let call = self.call.as_ref().filter(|call| call.addresses.contains(&start.0));
        let stops = is_wanted(start);
        let has_tests = stops || call.is_some() || !self.watches.is_empty();
        let must_end = |inst: &Inst| {
            let is_crowded = inst.result().is_some_and(|temp| temp.0 >= Self::CROWDED);
            (has_tests && is_crowded) || self.may_change_watched(inst, state)
        };
        let last = block.insts.iter().position(must_end).unwrap_or(usize::MAX);
        // The front end may have passed over something that lowers to nothing.
        let mut steps =
            (block.origins[0] != start).then_some(0).into_iter().chain(boundaries(&block));
        if let Some(step) = steps.find(|&step| step > last || is_wanted(block.origins[step])) {
            block.terminator = Terminator::Jump(Target::Direct(block.origins[step]));
            block.insts.truncate(step);
            block.origins.truncate(step + 1);
        }
        if !has_tests {
            return block;
        }

        let mut tests = Tests::before(&mut block);
        if stops {
            let always = tests.constant(1);
            tests.pause_if(always);
        }
        if let Some(call) = call {
            let depth = tests.value(|dst| Inst::Depth { stack: StackId::CALLS, dst });
            tests.compare(BinOp::LeU, depth, call.depth);
        }
        for &Watch { space, address, width, value } in &self.watches {
            let address = tests.constant(address);
            let now = tests.value(|dst| Inst::Load { space, width, dst, address });
            tests.compare(BinOp::Ne, now, value);
        }
        block.origins.splice(..0, std::iter::repeat_n(start, tests.insts.len()));
        block.insts.splice(..0, tests.insts);
        block
    }

    fn may_change_watched(&self, inst: &Inst, state: &State) -> bool {
        self.watches.iter().any(|watch| match *inst {
            Inst::Store { space, .. } | Inst::Copy { space, .. } | Inst::Fill { space, .. } => {
                space == watch.space
            }
            Inst::Push { stack, .. } | Inst::Poke { stack, .. } => {
                let (layout, len) = (state.layout(), watch.width.bytes());
                let offset = layout.space(watch.space).offset(watch.address, len);
                offset.is_some_and(|at| layout.stacks()[stack.index()].bytes.contains(&at))
            }
            _ => false,
        })
    }
}

/// The instructions that go in front of a block.
struct Tests {
    insts: Vec<Inst>,
    temps: usize,
    fault: u8,
}

impl Tests {
    fn before(block: &mut Block) -> Self {
        let temps = block.insts.iter().filter_map(Inst::result).map(|temp| temp.index() + 1).max();
        let fault = u8::try_from(block.faults.len()).expect("the front end leaves headroom");
        block.faults.push(Fault::pause());
        Self { insts: Vec::new(), temps: temps.unwrap_or(0), fault }
    }

    fn value(&mut self, inst: impl FnOnce(Temp) -> Inst) -> Temp {
        let dst = Temp(u8::try_from(self.temps).expect("the front end leaves headroom"));
        self.temps += 1;
        self.insts.push(inst(dst));
        dst
    }

    fn constant(&mut self, value: u64) -> Temp {
        self.value(|dst| Inst::Const { dst, value })
    }

    fn compare(&mut self, op: BinOp, a: Temp, b: u64) {
        let b = self.constant(b);
        let test = self.value(|dst| Inst::Bin { op, width: Width::W64, dst, a, b });
        self.pause_if(test);
    }

    fn pause_if(&mut self, test: Temp) {
        self.insts.push(Inst::TrapIf { test, fault: self.fault });
    }
}
