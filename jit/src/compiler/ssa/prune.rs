//! Removes parameters with one source, then everything that no store, exit or result needs.
//!
//! Translation gives a loop a parameter for each place that it might change, which is what makes
//! it correct in one pass. This is the clean-up of Aycock and Horspool:
//!
//! ```text
//! b1(v1, v2): ... jump b1(v1, v3)   =>   b1(v2): ... jump b1(v3)
//! ```

use super::{Def, Effect, End, Function, Value};

impl Function {
    /// The value that a chain of copies leads to.
    pub fn source(&self, mut value: Value) -> Value {
        while let Def::Copy(source) = self.def(value) {
            value = source;
        }
        value
    }

    /// Prunes the function and says which values are still used.
    pub fn prune(&mut self) -> Vec<bool> {
        let mut sources: Vec<Vec<Value>> = vec![Vec::new(); self.value_count()];
        for block in &self.blocks {
            if let End::Jump(to, args) = &block.end {
                self.block(*to)
                    .params
                    .iter()
                    .zip(args)
                    .for_each(|(param, &arg)| sources[param.index()].push(arg));
            }
        }
        self.forward_single_sources(&sources);
        let used = self.used(&sources);
        let kept: Vec<Vec<bool>> = self
            .blocks
            .iter()
            .map(|block| {
                block
                    .params
                    .iter()
                    .map(|&param| used[param.index()] && self.def(param) == Def::Pinned)
                    .collect()
            })
            .collect();
        let keep = |list: &mut Vec<Value>, kept: &[bool]| {
            let mut kept = kept.iter();
            list.retain(|_| kept.next() == Some(&true));
        };
        for (index, block) in self.blocks.iter_mut().enumerate() {
            if index > 0 {
                keep(&mut block.params, &kept[index]);
            }
            if let End::Jump(to, args) = &mut block.end {
                keep(args, &kept[to.0 as usize]);
            }
            block.effects.retain(|effect| match effect {
                Effect::Load { dst, .. } | Effect::Divide { dst, .. } => used[dst.index()],
                _ => true,
            });
        }
        used
    }

    fn forward_single_sources(&mut self, sources: &[Vec<Value>]) {
        let params: Vec<Value> =
            self.blocks[1..].iter().flat_map(|block| block.params.clone()).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &param in &params {
                let mut others = sources[param.index()]
                    .iter()
                    .map(|&arg| self.source(arg))
                    .filter(|&arg| arg != param);
                if self.def(param) == Def::Pinned
                    && let Some(first) = others.next()
                    && others.all(|arg| arg == first)
                {
                    self.values[param.index()].0 = Def::Copy(first);
                    changed = true;
                }
            }
        }
    }

    fn used(&self, sources: &[Vec<Value>]) -> Vec<bool> {
        let mut needs: Vec<Vec<Value>> = sources.to_vec();
        let mut pending = Vec::new();
        for block in &self.blocks {
            for effect in &block.effects {
                match effect {
                    Effect::Load { dst, .. } | Effect::Divide { dst, .. } => {
                        needs[dst.index()] = effect.operands()
                    }
                    _ => pending.extend(effect.operands()),
                }
                pending
                    .extend(effect.exit().into_iter().flat_map(|exit| self.exits[exit].values()));
            }
            match &block.end {
                End::Open | End::Jump(..) => {}
                End::Branch(test, ..) => pending.push(*test),
                End::Switch(key, _, exit) => {
                    pending.extend(self.exits[*exit].values().chain([*key]))
                }
                End::Exit(exit) => pending.extend(self.exits[*exit].values()),
                End::Return(values) => pending.extend(values),
            }
        }
        let mut used = vec![false; self.value_count()];
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut used[value.index()], true) {
                match self.def(value) {
                    Def::Pinned => pending.extend(&needs[value.index()]),
                    def => pending.extend(def.operands()),
                }
            }
        }
        used
    }
}
