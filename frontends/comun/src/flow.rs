//! Bytecode as a control-flow graph.

use crate::bytecode::{Code, Env, Instruction, Op};

/// The index of a block in its [`Graph`].
pub type BlockId = usize;

/// The block in which a run starts.
pub const START: BlockId = 0;

/// An instruction that goes on to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub instruction: Instruction,
    /// The index of the instruction of the original program that it stands for.
    pub origin: u32,
}

/// How control leaves a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Exit {
    Jump(BlockId),
    /// Tests the top cell, and pops it unless it keeps it.
    Branch {
        env: Env,
        keep: bool,
        zero: BlockId,
        other: BlockId,
    },
    Call {
        callee: BlockId,
        next: BlockId,
    },
    Return,
    #[default]
    Halt,
}

impl Exit {
    /// Where control can go on within the same call.
    pub fn successors(self) -> impl Iterator<Item = BlockId> {
        let successors = match self {
            Self::Jump(next) | Self::Call { next, .. } => [Some(next), None],
            Self::Branch { zero, other, .. } => [Some(zero), Some(other)],
            Self::Return | Self::Halt => [None, None],
        };
        successors.into_iter().flatten()
    }

    pub fn callee(self) -> Option<BlockId> {
        if let Self::Call { callee, .. } = self { Some(callee) } else { None }
    }

    /// The same exit with every block that it names replaced.
    pub fn map(self, new: impl Fn(BlockId) -> BlockId) -> Self {
        match self {
            Self::Jump(next) => Self::Jump(new(next)),
            Self::Branch { env, keep, zero, other } => {
                Self::Branch { env, keep, zero: new(zero), other: new(other) }
            }
            Self::Call { callee, next } => Self::Call { callee: new(callee), next: new(next) },
            Self::Return | Self::Halt => self,
        }
    }
}

/// A basic block.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub steps: Vec<Step>,
    pub exit: Exit,
    /// The [`Step::origin`] of the exit.
    pub origin: u32,
}

/// A program's blocks. Instructions that do nothing are left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    pub blocks: Vec<Block>,
}

impl Graph {
    pub fn new(code: &Code) -> Self {
        let all = code.instructions();
        let ends_block = |op: Op| op.has_target() || matches!(op, Op::Return | Op::End);
        let is_start = |&at: &usize| at == 0 || code.is_target(at) || ends_block(all[at - 1].op);
        let starts: Vec<usize> = (0..all.len()).filter(is_start).collect();
        let block = |id: BlockId| {
            let (start, next) = (starts[id], id + 1);
            let last = starts.get(next).unwrap_or(&all.len()) - 1;
            let Instruction { op, env, keep, c1, .. } = all[last];
            let target = || starts.partition_point(|&start| start < c1 as usize);
            let exit = match op {
                Op::Jump => Exit::Jump(target()),
                Op::JumpIf => Exit::Branch { env, keep, zero: next, other: target() },
                Op::JumpUnless => Exit::Branch { env, keep, zero: target(), other: next },
                Op::Call => Exit::Call { callee: target(), next },
                Op::Return => Exit::Return,
                Op::End => Exit::Halt,
                _ => Exit::Jump(next),
            };
            let acts = |&at: &usize| !ends_block(all[at].op) && !all[at].op.does_nothing();
            let step = |at: usize| Step { instruction: all[at], origin: at as u32 };
            let mut steps = Vec::with_capacity((start..=last).filter(acts).count());
            steps.extend((start..=last).filter(acts).map(step));
            Block { steps, exit, origin: last as u32 }
        };
        Self { blocks: (0..starts.len()).map(block).collect() }
    }

    /// Which blocks a run may enter, if it can go either way at every branch and never gets past a
    /// block that `stops`.
    pub fn reachable(&self, stops: impl Fn(&Block) -> bool) -> Vec<bool> {
        let routines = Routines::new(self);
        let mut reached = vec![false; self.blocks.len()];
        let mut returns = vec![false; routines.count];
        let mut work = vec![START];
        while let Some(id) = work.pop() {
            let block = &self.blocks[id];
            if std::mem::replace(&mut reached[id], true) || stops(block) {
                continue;
            }
            match block.exit {
                Exit::Call { callee, next } => {
                    work.push(callee);
                    work.extend(returns[routines.of(callee)].then_some(next));
                }
                Exit::Return if !std::mem::replace(&mut returns[routines.of(id)], true) => {
                    let calls = routines.callers(routines.of(id)).iter();
                    let made = calls.filter(|&&call| reached[call] && !stops(&self.blocks[call]));
                    work.extend(made.flat_map(|&call| self.blocks[call].exit.successors()));
                }
                exit => work.extend(exit.successors()),
            }
        }
        reached
    }
}

/// The blocks in groups that control enters and leaves only by calls and returns.
///
/// Bytecode does not say where a function ends, and a goto may lead into another. So a routine is
/// one function, or the main program, or several of them that gotos join. A return goes back to one
/// of the calls of its routine.
pub struct Routines {
    pub count: usize,
    of_block: Vec<u32>,
    callers: Vec<Vec<BlockId>>,
}

impl Routines {
    /// The routine of the [`START`].
    pub const MAIN: usize = 0;

    pub fn new(graph: &Graph) -> Self {
        // Union-find, in which the root of a set is its first block.
        fn root(parents: &mut [BlockId], mut id: BlockId) -> BlockId {
            while parents[id] != id {
                parents[id] = parents[parents[id]];
                id = parents[id];
            }
            id
        }
        let mut parents: Vec<BlockId> = (0..graph.blocks.len()).collect();
        for (id, block) in graph.blocks.iter().enumerate() {
            for next in block.exit.successors() {
                let (a, b) = (root(&mut parents, id), root(&mut parents, next));
                parents[a.max(b)] = a.min(b);
            }
        }
        let (mut of_block, mut count) = (Vec::with_capacity(parents.len()), 0);
        for id in 0..parents.len() {
            let first = root(&mut parents, id);
            of_block.push(if first == id { count as u32 } else { of_block[first] });
            count += usize::from(first == id);
        }
        let mut callers = vec![Vec::new(); count];
        for (id, block) in graph.blocks.iter().enumerate() {
            if let Some(callee) = block.exit.callee() {
                callers[of_block[callee] as usize].push(id);
            }
        }
        Self { count, of_block, callers }
    }

    /// The routine that holds a block.
    pub fn of(&self, block: BlockId) -> usize {
        self.of_block[block] as usize
    }

    /// The blocks that end in a call of a routine.
    pub fn callers(&self, routine: usize) -> &[BlockId] {
        &self.callers[routine]
    }
}
