//! Finds dominators (Cooper, Harvey and Kennedy), and the values to make before each loop.
//!
//! Lowering makes any other pure value where it is first needed, again in each branch that needs it.
//! So what only an exit needs costs the fast path nothing.

use bootlace_runtime::ir::{BinOp, Width};
use rustc_hash::FxHashSet;

use super::{BlockId, Def, End, Function, Value};

pub struct Schedule {
    /// Each block's span in a walk of the dominator tree.
    spans: Vec<(u32, u32)>,
    /// The first block where each value can be made.
    earliest: Vec<usize>,
    /// For each block, the values to make at its end for a loop that follows.
    pub hoisted: Vec<Vec<Value>>,
}

fn successors(end: &End) -> Vec<usize> {
    let blocks = match end {
        End::Jump(to, _) => vec![*to],
        End::Branch(_, first, second) => vec![*first, *second],
        End::Switch(_, cases, _) => cases.iter().map(|case| case.1).collect(),
        End::Open | End::Exit(_) | End::Return(_) => Vec::new(),
    };
    blocks.into_iter().map(|block| block.0 as usize).collect()
}

/// Each block's immediate dominator. Blocks are in an order in which only back edges go back.
fn dominators(predecessors: &[Vec<usize>]) -> Vec<usize> {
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

fn earliest(f: &Function) -> Vec<usize> {
    let mut earliest = vec![0; f.value_count()];
    for (index, block) in f.blocks.iter().enumerate() {
        let results = block.effects.iter().flat_map(|effect| effect.results());
        block.params.iter().chain(results).for_each(|value| earliest[value.index()] = index);
    }
    for value in (0..f.value_count() as u32).map(Value) {
        let latest = f.def(value).operands().map(|operand| earliest[operand.index()]).max();
        earliest[value.index()] = latest.unwrap_or(earliest[value.index()]);
    }
    earliest
}

impl Schedule {
    pub fn new(f: &Function) -> Self {
        let count = f.blocks.len();
        let mut predecessors = vec![Vec::new(); count];
        for (index, block) in f.blocks.iter().enumerate() {
            successors(&block.end).into_iter().for_each(|to| predecessors[to].push(index));
        }
        let parents = dominators(&predecessors);
        let mut sizes = vec![1; count];
        (1..count).rev().for_each(|block| sizes[parents[block]] += sizes[block]);
        let (mut spans, mut free) = (vec![(0, sizes[0]); count], vec![1; count]);
        for block in 1..count {
            let start = free[parents[block]];
            (spans[block], free[block]) = ((start, start + sizes[block]), start + 1);
            free[parents[block]] += sizes[block];
        }
        let mut schedule = Self { spans, earliest: earliest(f), hoisted: vec![Vec::new(); count] };
        schedule.hoist(f, &schedule.preheaders(&predecessors, &parents));
        schedule
    }

    pub fn dominates(&self, a: BlockId, b: BlockId) -> bool {
        self.is_above(a.0 as usize, b.0 as usize)
    }

    /// Whether everything that a value is made of exists at the end of a block.
    pub fn can_make(&self, value: Value, block: BlockId) -> bool {
        self.is_above(self.earliest[value.index()], block.0 as usize)
    }

    fn is_above(&self, a: usize, b: usize) -> bool {
        (self.spans[a].0..self.spans[a].1).contains(&self.spans[b].0)
    }

    /// For each block, the block before each loop that it is in, outermost first.
    fn preheaders(&self, predecessors: &[Vec<usize>], parents: &[usize]) -> Vec<Vec<usize>> {
        let mut preheaders = vec![Vec::new(); parents.len()];
        for (header, from) in predecessors.iter().enumerate() {
            let mut pending: Vec<usize> =
                from.iter().copied().filter(|&latch| self.is_above(header, latch)).collect();
            let mut inside = FxHashSet::default();
            while let Some(block) = pending.pop() {
                if inside.insert(block) {
                    preheaders[block].push(parents[header]);
                    pending.extend(predecessors[block].iter().filter(|_| block != header));
                }
            }
        }
        preheaders
    }

    fn hoist(&mut self, f: &Function, preheaders: &[Vec<usize>]) {
        let mut seen = FxHashSet::default();
        for (block, before) in f.blocks.iter().zip(preheaders).filter(|(block, _)| !block.cold) {
            let Some(&innermost) = before.last() else { continue };
            let mut pending = block.operands();
            while let Some(value) = pending.pop() {
                let def = f.def(value);
                if matches!(def, Def::Const(_) | Def::Pinned) || !seen.insert((value, innermost)) {
                    continue;
                }
                // A comparison becomes part of its branch, and a constant part of an address.
                let is_free = match def {
                    Def::Bin(BinOp::Add, Width::W64, _, plus) => f.as_constant(plus).is_some(),
                    Def::Bin(op, ..) => op.compares(),
                    _ => matches!(def, Def::Copy(_)),
                };
                match before
                    .iter()
                    .find(|&&block| !is_free && self.is_above(self.earliest[value.index()], block))
                {
                    Some(&block) => self.hoisted[block].push(value),
                    None => pending.extend(def.operands()),
                }
            }
        }
    }
}
