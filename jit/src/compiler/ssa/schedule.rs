//! Finds the values to make before each loop.
//!
//! Lowering makes any other pure value where it is first needed, again in each branch that needs it.
//! So what only an exit needs costs the fast path nothing.

use bootlace_runtime::ir::{BinOp, Width};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::flow::Flow;
use super::{BlockId, Def, End, Function, Value};

pub struct Schedule {
    flow: Flow,
    /// The first block where each value can be made.
    earliest: Vec<usize>,
    /// For each block, the values to make at its end for a loop that follows.
    pub hoisted: Vec<Vec<Value>>,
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
        let hoisted = vec![Vec::new(); f.blocks.len()];
        let mut schedule = Self { flow: Flow::new(f), earliest: earliest(f), hoisted };
        schedule.hoist(f, &schedule.preheaders());
        schedule
    }

    pub fn dominates(&self, a: BlockId, b: BlockId) -> bool {
        self.flow.dominates(a.0 as usize, b.0 as usize)
    }

    /// Whether everything that a value is made of exists at the end of a block.
    pub fn can_make(&self, value: Value, block: BlockId) -> bool {
        self.flow.dominates(self.earliest[value.index()], block.0 as usize)
    }

    /// For each block, the block before each loop that it is in, outermost first.
    fn preheaders(&self) -> Vec<SmallVec<[usize; 2]>> {
        let Flow { predecessors, parents, .. } = &self.flow;
        let mut preheaders = vec![SmallVec::new(); parents.len()];
        let (mut latest, mut pending) = (vec![usize::MAX; parents.len()], Vec::new());
        for (header, from) in predecessors.iter().enumerate() {
            pending
                .extend(from.iter().copied().filter(|&latch| self.flow.dominates(header, latch)));
            while let Some(block) = pending.pop() {
                if std::mem::replace(&mut latest[block], header) != header {
                    preheaders[block].push(parents[header]);
                    pending.extend(predecessors[block].iter().filter(|_| block != header));
                }
            }
        }
        preheaders
    }

    fn hoist(&mut self, f: &Function, preheaders: &[SmallVec<[usize; 2]>]) {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::new());
        for (block, before) in f.blocks.iter().zip(preheaders).filter(|(block, _)| !block.cold) {
            let Some(&innermost) = before.last() else { continue };
            pending.extend(block.operands());
            let compared: SmallVec<[Value; 3]> = match block.end {
                End::Branch(test, ..) => f.def(test).operands().collect(),
                _ => SmallVec::new(),
            };
            while let Some(value) = pending.pop() {
                let def = f.def(value);
                if matches!(def, Def::Const(_) | Def::Pinned) || !seen.insert((value, innermost)) {
                    continue;
                }
                // A comparison becomes part of its branch, and a constant part of an address.
                let is_free = match def {
                    Def::Bin(BinOp::Add, Width::W64, _, plus) => {
                        f.as_constant(plus).is_some() && !compared.contains(&value)
                    }
                    Def::Bin(op, ..) => op.compares(),
                    _ => matches!(def, Def::Copy(_)),
                };
                match before.iter().find(|&&block| {
                    !is_free && self.flow.dominates(self.earliest[value.index()], block)
                }) {
                    Some(&block) => self.hoisted[block].push(value),
                    None => pending.extend(def.operands()),
                }
            }
        }
    }
}
