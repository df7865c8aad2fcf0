//! Finds each block's predecessors and dominators (Cooper, Harvey and Kennedy).

use smallvec::SmallVec;

use super::Function;

/// The blocks with an edge into one block, in order.
pub type Predecessors = SmallVec<[usize; 2]>;

pub struct Flow {
    pub predecessors: Vec<Predecessors>,
    /// Each block's immediate dominator.
    pub parents: Vec<usize>,
    /// Each block's span in a walk of the dominator tree.
    spans: Vec<(u32, u32)>,
}

pub fn predecessors(f: &Function) -> Vec<Predecessors> {
    let mut predecessors = vec![Predecessors::new(); f.blocks.len()];
    for (index, block) in f.blocks.iter().enumerate() {
        block.end.successors().for_each(|to| predecessors[to.index()].push(index));
    }
    predecessors
}

/// Each block's immediate dominator. Blocks are in an order in which only back edges go back.
fn dominators(predecessors: &[Predecessors]) -> Vec<usize> {
    let mut parents: Vec<usize> =
        predecessors.iter().map(|from| from.first().copied().unwrap_or(0)).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (block, from) in predecessors.iter().enumerate() {
            let common = from.iter().fold(parents[block], |mut a, &(mut b)| {
                while a != b {
                    if a > b { a = parents[a] } else { b = parents[b] }
                }
                a
            });
            changed |= std::mem::replace(&mut parents[block], common) != common;
        }
    }
    parents
}

impl Flow {
    pub fn new(f: &Function) -> Self {
        let (count, predecessors) = (f.blocks.len(), predecessors(f));
        let parents = dominators(&predecessors);
        let mut sizes = vec![1; count];
        (1..count).rev().for_each(|block| sizes[parents[block]] += sizes[block]);
        let (mut spans, mut free) = (vec![(0, sizes[0]); count], vec![1; count]);
        for block in 1..count {
            let start = free[parents[block]];
            (spans[block], free[block]) = ((start, start + sizes[block]), start + 1);
            free[parents[block]] += sizes[block];
        }
        Self { predecessors, parents, spans }
    }

    pub fn dominates(&self, a: usize, b: usize) -> bool {
        (self.spans[a].0..self.spans[a].1).contains(&self.spans[b].0)
    }
}
