//! Removes parameters with one source, then everything that no store, exit or result needs.
//!
//! Translation gives a loop a parameter for each place that it might change, which is what makes
//! it correct in one pass. This is the clean-up of Aycock and Horspool:
//!
//! ```text
//! b1(v1, v2): ... jump b1(v1, v3)   =>   b1(v2): ... jump b1(v3)
//! ```

use super::flow::{self, Predecessors};
use super::{Def, Effect, End, Function, Helper, Rule, Value};

/// Where a pinned value comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// It needs nothing, or what it needs is used anyway.
    Given,
    /// A block and a position among its parameters.
    Parameter(u32, u32),
    /// A block and a position among its effects.
    Result(u32, u32),
}

impl Effect {
    /// Its result, if making that is all that it does.
    pub(super) fn only_result(&self) -> Option<Value> {
        match *self {
            Self::Load { dst, .. }
            | Self::Divide { dst, .. }
            | Self::Helper { dst, helper: Helper::Float | Helper::DivideWide, .. } => Some(dst),
            _ => None,
        }
    }
}

impl Function {
    /// The value that a chain of copies leads to.
    pub fn source(&self, mut value: Value) -> Value {
        while let Def::Copy(source) = self.def(value) {
            value = source;
        }
        value
    }

    /// Prunes the function and says which values are still used.
    pub(super) fn prune(&mut self) -> Vec<bool> {
        let predecessors = flow::predecessors(self);
        self.forward_single_sources(&predecessors);
        let used = self.used(&predecessors);
        let Self { blocks, values, .. } = self;
        let is_kept = |param: &Value| used[param.index()] && values[param.index()].0 == Def::Pinned;
        for (index, from) in predecessors.iter().enumerate().skip(1) {
            let mut params = std::mem::take(&mut blocks[index].params);
            for &from in from {
                if let End::Jump(_, args) = &mut blocks[from].end {
                    let mut params = params.iter();
                    args.retain(|_| params.next().is_some_and(is_kept));
                }
            }
            params.retain(is_kept);
            blocks[index].params = params;
        }
        for block in blocks {
            block.effects.retain(|effect| effect.only_result().is_none_or(|dst| used[dst.index()]));
        }
        used
    }

    /// What the blocks `from` pass for the parameter at a position.
    pub(super) fn arguments<'a>(
        &'a self,
        from: &'a Predecessors,
        position: usize,
    ) -> impl Iterator<Item = Value> + 'a {
        from.iter().map(move |&from| self.blocks[from].end.operands()[position])
    }

    fn forward_single_sources(&mut self, predecessors: &[Predecessors]) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, from) in predecessors.iter().enumerate().skip(1) {
                for position in 0..self.blocks[index].params.len() {
                    let param = self.blocks[index].params[position];
                    let args = self.arguments(from, position).map(|arg| self.source(arg));
                    let mut others = args.filter(|&arg| arg != param);
                    let first = others.next().filter(|_| self.def(param) == Def::Pinned);
                    let only = first.filter(|&first| others.all(|arg| arg == first));
                    drop(others);
                    if let Some(only) = only {
                        self.values[param.index()].0 = Def::Copy(only);
                        self.note(Rule::SingleSource);
                        changed = true;
                    }
                }
            }
        }
    }

    fn used(&self, predecessors: &[Predecessors]) -> Vec<bool> {
        let mut origins = vec![Origin::Given; self.value_count()];
        let mut used = vec![false; self.value_count()];
        let mut pending = Vec::new();
        let mut need = |pending: &mut Vec<Value>, value: Value| {
            if !std::mem::replace(&mut used[value.index()], true) {
                pending.push(value);
            }
        };
        for (block, index) in self.blocks.iter().zip(0..) {
            for (param, position) in block.params.iter().zip(0..) {
                origins[param.index()] = Origin::Parameter(index, position);
            }
            for (effect, position) in block.effects.iter().zip(0..) {
                match effect.only_result() {
                    Some(dst) => origins[dst.index()] = Origin::Result(index, position),
                    None => effect.operands().iter().for_each(|&value| need(&mut pending, value)),
                }
            }
            if !matches!(block.end, End::Jump(..)) {
                block.end.operands().iter().for_each(|&value| need(&mut pending, value));
            }
            for exit in block.effects.iter().filter_map(Effect::exit).chain(block.end.exit()) {
                self.exits[exit].values().for_each(|value| need(&mut pending, value));
            }
        }
        while let Some(value) = pending.pop() {
            let need = |value| need(&mut pending, value);
            match (self.def(value), origins[value.index()]) {
                (Def::Pinned, Origin::Parameter(block, position)) => {
                    self.arguments(&predecessors[block as usize], position as usize).for_each(need)
                }
                (Def::Pinned, Origin::Result(block, position)) => {
                    let effect = &self.blocks[block as usize].effects[position as usize];
                    effect.operands().into_iter().for_each(need);
                }
                (def, _) => def.mentions().for_each(need),
            }
        }
        used
    }
}
