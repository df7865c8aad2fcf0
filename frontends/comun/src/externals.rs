//! Finds the calls of external functions that nothing supplies.
//!
//! Such a call traps. It stops a program from starting only if the program cannot end without it,
//! so that a misspelt name is an error, while a library may name functions that this run never
//! needs.

use bootlace_runtime::ErrorLog;
use rustc_hash::FxHashSet;

use crate::bytecode::{Code, Instruction, Op};
use crate::flow::{Block, Exit, Graph};

/// The calls that would trap.
#[derive(Debug, Default)]
pub struct Unsupplied {
    /// The index of the first call of each function, for one more function than is reported.
    pub calls: Vec<usize>,
    /// Whether every path from the start to the end makes one of those calls. If so, they leave
    /// out the calls that no path reaches.
    pub is_needed: bool,
}

impl Unsupplied {
    /// Looks for calls of the functions from number `supplied` on.
    pub fn new(code: &Code, supplied: usize) -> Self {
        let traps =
            |call: &Instruction| call.op == Op::CallExternal && call.c1 as usize >= supplied;
        if !code.instructions().iter().any(traps) {
            return Self::default();
        }
        let graph = Graph::new(code);
        let stops = |block: &Block| block.steps.iter().any(|step| traps(&step.instruction));
        let (possible, safe) = (graph.reachable(|_| false), graph.reachable(stops));
        let halts = || (0..).zip(&graph.blocks).filter(|(_, block)| block.exit == Exit::Halt);
        let is_needed = halts().any(|(id, _)| possible[id])
            && !halts().any(|(id, block)| safe[id] && !stops(block));

        let mut seen = FxHashSet::default();
        let blocks = graph.blocks.iter().zip(possible).filter(|&(_, runs)| runs || !is_needed);
        let calls = blocks
            .flat_map(|(block, _)| &block.steps)
            .filter(|step| traps(&step.instruction) && seen.insert(step.instruction.c1))
            .map(|step| step.origin as usize);
        Self { calls: calls.take(ErrorLog::LIMIT + 1).collect(), is_needed }
    }
}
