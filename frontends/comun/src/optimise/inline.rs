//! Replaces calls by the code that they call.
//!
//! A call in tail position is never made a jump, as endless recursion must still trap.

use rustc_hash::FxHashMap;

use super::jumps;
use crate::bytecode::compact_len;
use crate::flow::{Block, BlockId, Exit, Graph, Routines};

/// The words of the largest function that is copied.
const MAX_WORDS: usize = 16;

/// Moves each routine that has one call to the place of that call. Says whether there were any.
pub fn sole_calls(graph: &mut Graph) -> bool {
    let routines = Routines::new(graph);
    let mut returns_to = vec![None; routines.count];
    for routine in (0..routines.count).filter(|&routine| routine != Routines::MAIN) {
        if let &[call] = routines.callers(routine)
            && let Exit::Call { callee, next } = graph.blocks[call].exit
        {
            graph.blocks[call].exit = Exit::Jump(callee);
            returns_to[routine] = Some(next);
        }
    }
    for (id, block) in graph.blocks.iter_mut().enumerate() {
        if let (Exit::Return, Some(next)) = (block.exit, returns_to[routines.of(id)]) {
            block.exit = Exit::Jump(next);
        }
    }
    jumps::simplify(graph);
    returns_to.iter().any(Option::is_some)
}

/// Copies small functions that call no others to their calls, smallest first, and says whether
/// there were any. It stops making the program larger at nine tenths of its `original` words.
pub fn small_functions(graph: &mut Graph, original: usize) -> bool {
    let target_len = (original | 1).ilog2() as usize / 4 + 1;
    let size: usize = (0..graph.blocks.len()).map(|id| words(graph, id, target_len)).sum();
    let mut room = (original - original / 10).saturating_sub(size);

    let (mut bodies, mut calls) = (FxHashMap::default(), Vec::new());
    for (id, block) in graph.blocks.iter().enumerate() {
        if let Exit::Call { callee, next } = block.exit
            && let Some(body) =
                bodies.entry(callee).or_insert_with(|| Body::new(graph, callee, target_len))
        {
            calls.push((body.words.saturating_sub(target_len), callee, id, next));
        }
    }
    calls.sort_unstable();
    let blocks = graph.blocks.len();
    for (growth, callee, call, next) in calls {
        let (Some(left), Some(body)) = (room.checked_sub(growth), &bodies[&callee]) else { break };
        room = left;
        graph.blocks[call].exit = Exit::Jump(body.copy(graph, next));
    }
    let changed = graph.blocks.len() > blocks;
    jumps::simplify(graph);
    changed
}

/// About the words that a block takes where it stands.
fn words(graph: &Graph, id: BlockId, target_len: usize) -> usize {
    let Block { steps, exit, .. } = &graph.blocks[id];
    let falls = exit.successors().any(|next| next == id + 1);
    let exit = match exit {
        Exit::Return => 1,
        Exit::Jump(_) | Exit::Halt => usize::from(!falls) * target_len,
        Exit::Branch { .. } | Exit::Call { .. } => (1 + usize::from(!falls)) * target_len,
    };
    exit + steps.iter().map(|step| compact_len(&step.instruction, 0)).sum::<usize>()
}

/// A function that can be copied.
struct Body {
    /// Its entry first.
    blocks: Vec<BlockId>,
    /// Those of a copy, in which all returns but one are jumps.
    words: usize,
}

impl Body {
    fn new(graph: &Graph, entry: BlockId, target_len: usize) -> Option<Self> {
        let (mut blocks, mut size, mut done) = (vec![entry], 0, 0);
        while let Some(&id) = blocks.get(done) {
            let Block { steps, exit, .. } = &graph.blocks[id];
            if exit.callee().is_some() || steps.len().max(blocks.len()) > MAX_WORDS {
                return None;
            }
            size += words(graph, id, target_len)
                + usize::from(*exit == Exit::Return) * (target_len - 1);
            for next in exit.successors() {
                if !blocks.contains(&next) {
                    blocks.push(next);
                }
            }
            done += 1;
        }
        let returns = blocks.iter().any(|&id| graph.blocks[id].exit == Exit::Return);
        let words = size - usize::from(returns) * target_len;
        (words <= MAX_WORDS).then_some(Self { blocks, words })
    }

    /// Adds a copy that goes on at `next`, and gives its entry.
    fn copy(&self, graph: &mut Graph, next: BlockId) -> BlockId {
        let entry = graph.blocks.len();
        let copy_of = |old| entry + self.blocks.iter().take_while(|&&id| id != old).count();
        for &id in &self.blocks {
            let block = graph.blocks[id].clone();
            let exit =
                if block.exit == Exit::Return { Exit::Jump(next) } else { block.exit.map(copy_of) };
            graph.blocks.push(Block { exit, ..block });
        }
        entry
    }
}
