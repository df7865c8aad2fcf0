//! The bytecode optimiser.
//!
//! A program cannot tell its optimised form from the original, except that it may need less fuel
//! and less room on its stacks. That includes the cells above the top, which a pop leaves readable:
//! `5 +` becomes one instruction only where [`liveness`] shows that nothing can read the 5.

mod emit;
mod floors;
mod inline;
mod jumps;
mod liveness;
mod motion;
mod peephole;

use crate::bytecode::{Code, Instruction};
use crate::flow::Graph;
use crate::pointers::Pointers;

/// Each round inlines one more level of calls, and folds what that brings together.
const ROUNDS: usize = 8;

/// The optimised program, and for each instruction the index of the one that it stands for.
pub fn optimise(code: &Code, pointers: &Pointers) -> (Vec<Instruction>, Vec<u32>) {
    let mut graph = Graph::new(code);
    jumps::simplify(&mut graph);
    inline::sole_calls(&mut graph);
    let looks_above = floors::loads_above_the_top(&graph, code, pointers);
    for _ in 0..ROUNDS {
        let folded = peephole::run(&mut graph, &looks_above);
        jumps::simplify(&mut graph);
        let inlined = inline::small_functions(&mut graph, code.words().len());
        if !(inline::sole_calls(&mut graph) || inlined || folded) {
            break;
        }
    }
    peephole::run(&mut graph, &looks_above);
    jumps::simplify(&mut graph);
    emit::emit(&graph, code, pointers)
}
