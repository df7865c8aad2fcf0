//! Threads jumps, joins blocks, and drops the code that nothing reaches.

use crate::bytecode::{Instruction, Op};
use crate::flow::{Block, BlockId, Exit, Graph, START, Step};

/// Simplifies the control flow, and leaves the blocks in the order in which to write them.
pub fn simplify(graph: &mut Graph) {
    thread(graph);
    sort(graph);
    join(graph);
    sort(graph);
}

/// Makes each exit go straight to the first block that does something.
fn thread(graph: &mut Graph) {
    let ends = chain_ends(graph);
    for id in 0..graph.blocks.len() {
        let block = &graph.blocks[id];
        let (mut exit, mut origin) = (block.exit.map(|next| ends[next]), block.origin);
        if let Exit::Jump(next) = exit
            && takes_exit_of(block, &graph.blocks[next])
        {
            (exit, origin) =
                (graph.blocks[next].exit.map(|next| ends[next]), graph.blocks[next].origin);
        }
        let block = &mut graph.blocks[id];
        if let Exit::Branch { env, keep: false, zero, other } = exit
            && zero == other
        {
            let instruction = Instruction { env, ..Instruction::new(Op::Pop, 0) };
            block.steps.push(Step { instruction, origin });
            exit = Exit::Jump(zero);
        }
        (block.exit, block.origin) = (exit, origin);
    }
}

/// Whether a jump from `block` to `next` is better replaced by the exit of `next`. A branch is
/// copied only after a constant, which decides it.
fn takes_exit_of(block: &Block, next: &Block) -> bool {
    let last = block.steps.last().map(|step| step.instruction);
    next.steps.is_empty()
        && match next.exit {
            Exit::Return | Exit::Halt => true,
            Exit::Branch { env, .. } => {
                last.is_some_and(|last| last.op == Op::Constant && last.keep && last.env == env)
            }
            Exit::Jump(_) | Exit::Call { .. } => false,
        }
}

/// For each block, where the chain of bare jumps from it ends. A cycle of them ends in itself.
fn chain_ends(graph: &Graph) -> Vec<BlockId> {
    let mut ends: Vec<BlockId> = (0..graph.blocks.len()).collect();
    let (mut visited, mut chain) = (vec![false; ends.len()], Vec::new());
    for mut id in 0..ends.len() {
        while !std::mem::replace(&mut visited[id], true)
            && let Block { steps, exit: Exit::Jump(next), .. } = &graph.blocks[id]
            && steps.is_empty()
        {
            chain.push(std::mem::replace(&mut id, *next));
        }
        let end = ends[id];
        chain.drain(..).for_each(|link| ends[link] = end);
    }
    ends
}

/// Appends each block that only one jump leads to onto the block of that jump.
fn join(graph: &mut Graph) {
    let mut entries = vec![0u32; graph.blocks.len()];
    let exits = graph.blocks.iter().map(|block| block.exit);
    let targets = exits.flat_map(|exit| exit.successors().chain(exit.callee()));
    targets.chain([START]).for_each(|id| entries[id] += 1);
    for id in 0..graph.blocks.len() {
        while let Exit::Jump(next) = graph.blocks[id].exit
            && entries[next] == 1
        {
            let Block { mut steps, exit, origin } = std::mem::take(&mut graph.blocks[next]);
            let block = &mut graph.blocks[id];
            block.steps.append(&mut steps);
            (block.exit, block.origin) = (exit, origin);
        }
    }
}

/// Keeps the blocks that can be reached: the main program and then each function, in reverse
/// postorder. That puts a block right after one that leads to it wherever it can.
fn sort(graph: &mut Graph) {
    let mut visited = vec![false; graph.blocks.len()];
    let (mut order, mut roots, mut path) = (Vec::new(), vec![START], Vec::new());
    while let Some(root) = roots.pop() {
        let first = order.len();
        path.extend((!std::mem::replace(&mut visited[root], true)).then_some(root));
        while let Some(&id) = path.last() {
            let exit = graph.blocks[id].exit;
            if let Some(next) = exit.successors().find(|&next| !visited[next]) {
                visited[next] = true;
                path.push(next);
            } else {
                order.extend(path.pop());
                roots.extend(exit.callee());
            }
        }
        order[first..].reverse();
    }
    let mut new_ids = vec![START; graph.blocks.len()];
    order.iter().enumerate().for_each(|(new, &old)| new_ids[old] = new);
    let moved = |&old: &BlockId| {
        let block = std::mem::take(&mut graph.blocks[old]);
        Block { exit: block.exit.map(|id| new_ids[id]), ..block }
    };
    graph.blocks = order.iter().map(moved).collect();
}
