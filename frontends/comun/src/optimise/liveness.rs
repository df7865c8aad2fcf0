//! Which cells above the top the program may yet read.
//!
//! A popped cell is dead if a push overwrites it, or the program ends, before anything can look at
//! it. It can be seen by raising the top, by a load through a pointer, and by an external function.
//! The cells from the top down are always live.

use std::collections::BTreeSet;

use super::motion::{Motion, motion};
use crate::bytecode::{Env, Op};
use crate::flow::{Block, BlockId, Exit, Graph, Routines, Step};

/// The live cells of each environment. Bit 0 is the cell just above the top, and the sign bit
/// stands for all that are too far up to have their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Live([i32; 4]);

impl Live {
    const ALL: i32 = -1;

    /// Whether nothing reads the cell that is `height` places above the top, counting from 1.
    pub fn is_dead(self, env: Env, height: u64) -> bool {
        self.0[env as usize] >> (height - 1).min(31) & 1 == 0
    }

    /// What is live before a step, if this is live after it. `looks_above` is by origin.
    pub fn before(mut self, step: &Step, looks_above: &[bool]) -> Self {
        let Some((env, motion)) = motion(&step.instruction) else { return Self([Self::ALL; 4]) };
        let live = &mut self.0[env as usize];
        *live = match motion {
            _ if step.instruction.op == Op::Load && looks_above[step.origin as usize] => Self::ALL,
            Motion::Cells { pops, pushes } => raised(*live, pushes) >> pops.min(31),
            Motion::Overwrite => *live & !1,
            Motion::Uncover(cells) => raised(*live, cells) | ((1 << cells) - 1),
            Motion::Grow | Motion::Set(_) | Motion::Unknown => Self::ALL,
        };
        self
    }

    /// What is live before an exit, if this is live after it.
    pub fn before_exit(mut self, exit: Exit) -> Self {
        if let Exit::Branch { env, keep: false, .. } = exit {
            self.0[env as usize] >>= 1;
        }
        self
    }

    /// Adds the cells of `other`, and says whether any were new.
    fn add(&mut self, other: Self) -> bool {
        let old = *self;
        self.0.iter_mut().zip(other.0).for_each(|(live, other)| *live |= other);
        *self != old
    }
}

/// The same cells, counted from a top that is `cells` lower.
fn raised(live: i32, cells: u32) -> i32 {
    (0..cells).fold(live, |live, _| live << 1 | live & i32::MIN)
}

/// What is live after the exit of each block.
pub fn after_blocks(graph: &Graph, looks_above: &[bool]) -> Vec<Live> {
    // A node is a block, or else the point where the returns of a routine meet on their way to its
    // callers. `sources` has the nodes that control comes from.
    let (blocks, routines) = (&graph.blocks, Routines::new(graph));
    let meeting = |block: BlockId| blocks.len() + routines.of(block);
    let mut sources = vec![Vec::new(); blocks.len() + routines.count];
    for (id, block) in blocks.iter().enumerate() {
        match block.exit {
            Exit::Call { callee, next } => {
                sources[callee].push(id);
                sources[next].push(meeting(callee));
            }
            Exit::Return => sources[meeting(id)].push(id),
            exit => exit.successors().for_each(|next| sources[next].push(id)),
        }
    }
    let through = |block: &Block, after: Live| {
        let steps = block.steps.iter();
        steps.rfold(after.before_exit(block.exit), |live, step| live.before(step, looks_above))
    };
    let mut after = vec![Live::default(); sources.len()];
    let mut work: BTreeSet<usize> = (0..blocks.len()).collect();
    while let Some(node) = work.pop_last() {
        let before = blocks.get(node).map_or(after[node], |block| through(block, after[node]));
        work.extend(sources[node].iter().filter(|&&source| after[source].add(before)));
    }
    after.truncate(blocks.len());
    after
}
