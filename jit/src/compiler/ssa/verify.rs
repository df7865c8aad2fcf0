//! Checks the rules of the SSA form that the passes and the lowering rely on.

use bootlace_runtime::ir::Width::W32;

use super::flow::Flow;
use super::{Def, Effect, End, Function, Value};

/// A place in a function: a block, and how many of its effects have run.
type Position = (usize, usize);

fn require(holds: bool, problem: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(problem()) }
}

impl Function {
    /// In checked mode, panics if a pass has broken a rule.
    pub(super) fn verify_after(&self, pass: &str) {
        if self.checked
            && let Err(problem) = self.verify()
        {
            panic!("after {pass}, {problem}\n{self}");
        }
    }

    pub(super) fn verify(&self) -> Result<(), String> {
        self.verify_edges()?;
        let flow = Flow::new(self);
        let reaches = |a: Position, b: Position| {
            if a.0 == b.0 { a.1 <= b.1 } else { flow.dominates(a.0, b.0) }
        };
        let available = self.availability(reaches)?;
        let can_use = |here: Position, operands: &[Value], exit: Option<usize>| {
            let saved = exit.into_iter().flat_map(|exit| self.exits[exit].values());
            operands.iter().copied().chain(saved).try_for_each(|value| {
                require(available[value.index()].is_some_and(|from| reaches(from, here)), || {
                    format!("v{} does not dominate its use in b{}", value.0, here.0)
                })
            })
        };
        let is_flag =
            |test: Value| require(self.bits(test) <= 1, || format!("v{} is not a flag", test.0));
        for (index, block) in self.blocks.iter().enumerate() {
            for (done, effect) in block.effects.iter().enumerate() {
                can_use((index, done), &effect.operands(), effect.exit())?;
                if let Effect::Guard { test, .. } = *effect {
                    is_flag(test)?;
                }
            }
            can_use((index, block.effects.len()), block.end.operands(), block.end.exit())?;
            if let End::Branch(test, ..) = block.end {
                is_flag(test)?;
            }
        }
        Ok(())
    }

    fn verify_edges(&self) -> Result<(), String> {
        let mut reached = vec![false; self.blocks.len()];
        reached[0] = true;
        for (index, block) in self.blocks.iter().enumerate() {
            require(reached[index] != matches!(block.end, End::Open), || {
                format!("b{index} must have an end exactly if an earlier block leads to it")
            })?;
            let args = if let End::Jump(_, args) = &block.end { &args[..] } else { &[] };
            for to in block.end.successors() {
                let params = &self.block(to).params;
                let fits = |(&arg, &param): (&Value, &Value)| {
                    self.bits(self.source(arg)) & !self.bits(param) == 0
                };
                let is_sound = args.len() == params.len() && args.iter().zip(params).all(fits);
                require(to.0 != 0 && is_sound, || {
                    format!("the edge from b{index} does not suit b{}", to.0)
                })?;
                let has_end = !matches!(self.block(to).end, End::Open);
                require(has_end, || format!("b{} has no end", to.0))?;
                reached[to.index()] = true;
            }
        }
        Ok(())
    }

    /// For each value, the first position where all that it mentions exists, if there is one.
    fn availability(
        &self,
        reaches: impl Fn(Position, Position) -> bool,
    ) -> Result<Vec<Option<Position>>, String> {
        let mut available = vec![None; self.value_count()];
        for (index, block) in self.blocks.iter().enumerate() {
            let results = block.effects.iter().zip(1..).flat_map(|(effect, done)| {
                effect.results().iter().map(move |result| (result, done))
            });
            for (&value, done) in block.params.iter().map(|param| (param, 0)).chain(results) {
                let is_new = available[value.index()].replace((index, done)).is_none();
                require(is_new && self.def(value) == Def::Pinned, || {
                    format!("v{} is defined twice", value.0)
                })?;
            }
        }
        for value in (0..self.value_count() as u32).map(Value) {
            let def = self.def(value);
            let is_sound = match def {
                Def::Bin(op, width, a, b) => {
                    width >= W32 && !op.divides() && self.bits(a) | self.bits(b) <= width.mask()
                }
                Def::Select(test, ..) => self.bits(test) <= 1,
                _ => true,
            };
            require(is_sound && def.mentions().all(|operand| operand < value), || {
                format!("v{} is malformed: {def:?}", value.0)
            })?;
            if def != Def::Pinned {
                available[value.index()] = def.mentions().try_fold((0, 0), |latest, operand| {
                    let from = available[operand.index()]?;
                    let (earlier, later) = (latest.min(from), latest.max(from));
                    reaches(earlier, later).then_some(later)
                });
            }
        }
        Ok(available)
    }
}
