//! Finds the virtual registers that each block needs on entry, by walking back from each use to the
//! assignment (Boissinot and others, 2011).

use smallvec::SmallVec;

use super::lir::{Lir, Op, Virtual};

pub struct Liveness {
    /// By block. Its parameters are not among them.
    pub live_in: Vec<SmallVec<[Virtual; 8]>>,
    /// The most values that are alive where some block starts.
    pub pressure: usize,
    /// How many instructions are calls.
    pub calls: usize,
}

impl Liveness {
    pub fn new(lir: &Lir) -> Self {
        let mut predecessors = vec![SmallVec::<[u32; 4]>::new(); lir.blocks.len()];
        for &block in &lir.order {
            lir.successors(block, |to| predecessors[to].push(block as u32));
        }
        let mut live_in = vec![SmallVec::<[Virtual; 8]>::new(); lir.blocks.len()];
        let (mut pending, mut calls) = (Vec::new(), 0);
        for &block in &lir.order {
            for op in lir.ops(block) {
                calls += usize::from(matches!(op, Op::Call { .. }));
                lir.uses(op, |value, _| {
                    let home = lir.homes[value.index()];
                    let mut next = Some(block as u32);
                    while let Some(at) = next {
                        if at != home && !live_in[at as usize].contains(&value) {
                            live_in[at as usize].push(value);
                            pending.extend_from_slice(&predecessors[at as usize]);
                        }
                        next = pending.pop();
                    }
                });
            }
        }
        let alive = |&block: &usize| live_in[block].len() + lir.params(block).count();
        let pressure = lir.order.iter().map(alive).max().unwrap_or(0);
        Self { live_in, pressure, calls }
    }
}
