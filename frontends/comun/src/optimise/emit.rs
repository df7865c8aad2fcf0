//! Writes the graph as instructions, with no jump to the instruction that follows anyway.

use crate::bytecode::{Code, Env, Instruction, Op};
use crate::flow::{Block, BlockId, Exit, Graph, Step};
use crate::pointers::{self, Pointers};

/// The program, and the origin of each instruction. `pointers` are those of the `original`.
pub fn emit(graph: &Graph, original: &Code, pointers: &Pointers) -> (Vec<Instruction>, Vec<u32>) {
    // Until all are placed, a target is a block. The one after the last is the end.
    let (mut steps, mut starts) = (Vec::new(), Vec::new());
    for (id, block) in graph.blocks.iter().enumerate() {
        starts.push(steps.len() as u32);
        steps.extend_from_slice(&block.steps);
        leave(graph, block, id + 1, &mut steps);
    }
    starts.push(steps.len() as u32);
    let (mut code, mut origins): (Vec<_>, Vec<_>) =
        steps.into_iter().map(|step| (step.instruction, step.origin)).unzip();
    for jump in code.iter_mut().filter(|instruction| instruction.op.has_target()) {
        jump.c1 = starts[jump.c1 as usize];
    }

    // The size of each environment follows from the code, even from code that never runs. Setting
    // pointer 1, which cannot be moved, states a size and has no effect.
    let extents = pointers::extents(&code).into_iter().zip(pointers.extents);
    for (env, (new, old)) in Env::ALL.into_iter().zip(extents) {
        let lost = old.filter(|_| new != old);
        code.extend(lost.map(|c2| Instruction { env, c2, ..Instruction::new(Op::PointerSet, 1) }));
    }
    code.push(Instruction::new(Op::End, 0));
    origins.resize(code.len(), original.instructions().len() as u32 - 1);
    (code, origins)
}

/// Adds the exit of `block`, at a place that the block `follower` comes after.
fn leave(graph: &Graph, block: &Block, follower: BlockId, steps: &mut Vec<Step>) {
    let mut add = |op, env, keep, target: BlockId| {
        let instruction = Instruction { env, keep, ..Instruction::new(op, target as u32) };
        steps.push(Step { instruction, origin: block.origin });
    };
    let next = match block.exit {
        // The jump at the end of a loop becomes a copy of the test at its start.
        Exit::Jump(next) if next != follower && is_test_for(&graph.blocks[next], follower) => {
            return leave(graph, &graph.blocks[next], follower, steps);
        }
        Exit::Jump(next) => next,
        Exit::Branch { env, keep, zero, other } if zero == follower => {
            return add(Op::JumpIf, env, keep, other);
        }
        Exit::Branch { env, keep, zero, other } => {
            add(Op::JumpUnless, env, keep, zero);
            other
        }
        Exit::Call { callee, next } => {
            add(Op::Call, Env::Native, false, callee);
            next
        }
        Exit::Return => return add(Op::Return, Env::Native, false, 0),
        Exit::Halt => graph.blocks.len(),
    };
    if next != follower {
        add(Op::Jump, Env::Native, false, next);
    }
}

/// Whether `block` is only a branch, of which one way leads to `target`.
fn is_test_for(block: &Block, target: BlockId) -> bool {
    let is_test = block.steps.is_empty() && matches!(block.exit, Exit::Branch { .. });
    is_test && block.exit.successors().any(|next| next == target)
}
