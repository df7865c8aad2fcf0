//! Checks the rules that the interpreter and the optimiser rely on.

use super::{Block, Inst, Pc, Temp, Terminator};
use crate::layout::{Layout, Popped};

/// A block that breaks a rule of the IR: a fault of the front end, never of the guest.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("block {block}, step {step}: {problem}")]
pub struct VerifyError {
    /// The start of the block.
    pub block: Pc,
    /// The index of the instruction, or their count for the terminator.
    pub step: usize,
    /// The rule that is broken.
    pub problem: &'static str,
}

/// Checks `block` against the machine that it is for.
pub fn verify(block: &Block, layout: &Layout) -> Result<(), VerifyError> {
    let fail = |step, problem| Err(VerifyError { block: block.start, step, problem });
    if block.origins.len() != block.insts.len() + 1 {
        return fail(0, "each step needs one origin");
    }
    if !block.reads.is_empty() && layout.code_space().is_none() {
        return fail(0, "the layout has no code space to depend on");
    }
    let mut defined_by: [Option<Pc>; Temp::COUNT] = [None; Temp::COUNT];
    for (step, &origin) in block.origins.iter().enumerate() {
        let inst = block.insts.get(step);
        let operands: Vec<Temp> = match inst {
            Some(inst) => inst.operands().collect(),
            None => block.terminator.operands().collect(),
        };
        for operand in operands {
            match defined_by[operand.index()] {
                None => return fail(step, "a temporary is used before it is assigned"),
                Some(other) if other != origin && !block.reads.is_empty() => {
                    return fail(step, "a temporary outlives its instruction in writable code");
                }
                Some(_) => {}
            }
        }
        if let Some(dst) = inst.and_then(Inst::result)
            && defined_by[dst.index()].replace(origin).is_some()
        {
            return fail(step, "a temporary is assigned twice");
        }
        if let Some(problem) = misnamed(inst, block, layout) {
            return fail(step, problem);
        }
    }
    Ok(())
}

/// What is wrong with the stack, space or fault that a step names. `None` is the terminator.
fn misnamed(inst: Option<&Inst>, block: &Block, layout: &Layout) -> Option<&'static str> {
    if inst.and_then(Inst::stack).is_some_and(|stack| stack.index() >= layout.stacks().len()) {
        return Some("no such stack");
    }
    match (inst.copied(), block.terminator) {
        (Some(Inst::TrapIf { fault, .. }), _) | (None, Terminator::Trap { fault }) => {
            (usize::from(fault) >= block.faults.len()).then_some("no such fault")
        }
        (Some(Inst::Load { space, .. } | Inst::Store { space, .. }), _) => {
            (usize::from(space.0) >= layout.spaces().len()).then_some("no such space")
        }
        (Some(Inst::Copy { space, .. } | Inst::Fill { space, .. }), _) => {
            let bytes = layout.spaces().get(usize::from(space.0)).is_some_and(|s| s.shift == 0);
            (!bytes).then_some("copy and fill need a space of bytes")
        }
        (Some(Inst::Adjust { stack, cells }), _) => {
            let kept = layout.stacks()[stack.index()].popped == Popped::Kept;
            (cells > 0 && !kept).then_some("this stack cannot uncover popped cells")
        }
        _ => None,
    }
}
