//! Lists a region for people. A pure value is shown before its first use.

use std::fmt::{self, Display, Formatter};

use super::{Address, Def, Effect, End, ExitId, Function, Value};
use crate::compiler::exit::Position;

struct Printer<'a, 'b> {
    function: &'a Function,
    out: &'a mut Formatter<'b>,
    shown: Vec<bool>,
}

impl Display for Function {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = Printer { function: self, out, shown: vec![false; self.value_count()] };
        for (index, block) in
            self.blocks.iter().enumerate().filter(|(_, block)| !matches!(block.end, End::Open))
        {
            let cold = if block.cold { " cold" } else { "" };
            writeln!(printer.out, "b{index}({}){cold}:", printer.list(&block.params))?;
            block.effects.iter().try_for_each(|effect| printer.effect(effect))?;
            printer.end(&block.end)?;
        }
        if self.checked {
            writeln!(
                out,
                "; rules:{}",
                self.fired.iter().fold(String::new(), |all, rule| all + &format!(" {rule:?}"))
            )?;
        }
        Ok(())
    }
}

impl Printer<'_, '_> {
    fn name(&self, value: Value) -> String {
        let value = self.function.source(value);
        self.function
            .as_constant(value)
            .map_or_else(|| format!("v{}", value.0), |constant| (constant as i64).to_string())
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.name(value)).collect::<Vec<_>>().join(", ")
    }

    fn address(&self, at: &Address) -> String {
        match at.index {
            Some(index) => format!("[{} * {} + {}]", self.name(index), 1 << at.shift, at.offset),
            None => format!("[{}]", at.offset),
        }
    }

    fn exit(&self, id: ExitId) -> String {
        let exit = &self.function.exits[id];
        let place = match exit.resume {
            Position::At(pc, _) => format!(" to {pc}"),
            Position::Within(..) | Position::Callee | Position::Service(_) => String::new(),
        };
        format!("exit{place} ({})", exit.reason.describe())
    }

    /// Shows the pure values that `values` are made of.
    fn define(&mut self, values: &[Value]) -> fmt::Result {
        let (mut pending, mut fresh) = (values.to_vec(), Vec::new());
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut self.shown[value.index()], true) {
                pending.extend(self.function.def(value).operands());
                fresh.push(value);
            }
        }
        fresh.sort_unstable();
        for value in fresh {
            let text = match self.function.def(value) {
                Def::Bin(op, width, a, b) => {
                    format!("{} {width} {}", op.name(), self.list(&[a, b]))
                }
                Def::Select(test, a, b) => format!("select {}", self.list(&[test, a, b])),
                Def::Division(op, width, operands, result) => {
                    format!(
                        "{} ; {} {width} {}",
                        self.name(result),
                        op.name(),
                        self.list(&operands)
                    )
                }
                Def::Float(op, a, b) if op.is_binary() => {
                    format!("{} {}", op.name(), self.list(&[a, b]))
                }
                Def::Float(op, a, _) => format!("{} {}", op.name(), self.name(a)),
                Def::Vector(op, lane, a, b) => {
                    format!("vector {op:?} {lane} {}", self.list(&[a, b]))
                }
                Def::Const(_) | Def::Pinned | Def::Copy(_) => continue,
            };
            writeln!(self.out, "  v{} = {text}", value.0)?;
        }
        Ok(())
    }

    fn effect(&mut self, effect: &Effect) -> fmt::Result {
        self.define(&effect.operands())?;
        let text = match effect {
            Effect::Load { width, at, .. } => format!("load {width} {}", self.address(at)),
            Effect::Store { width, at, value } => {
                format!("store {width} {}, {}", self.address(at), self.name(*value))
            }
            Effect::Guard { test, exit } => {
                format!("unless {} {}", self.name(*test), self.exit(*exit))
            }
            Effect::Divide { op, width, a, b, .. } => {
                format!("{} {width} {}", op.name(), self.list(&[*a, *b]))
            }
            Effect::Helper { helper, args, .. } => format!("{helper:?}({})", self.list(args)),
            Effect::StackCheck { exit } => format!("unless stack has room {}", self.exit(*exit)),
            Effect::Count { work, exit, .. } => format!("count {work} {}", self.exit(*exit)),
            Effect::Call { callee, args, .. } => format!("call {callee}({})", self.list(args)),
        };
        match effect.results() {
            [] => writeln!(self.out, "  {text}"),
            results => writeln!(self.out, "  {} = {text}", self.list(results)),
        }
    }

    fn end(&mut self, end: &End) -> fmt::Result {
        let (operands, text) = match end {
            End::Open => return Ok(()),
            End::Jump(to, args) => (args.clone(), format!("jump b{}({})", to.0, self.list(args))),
            End::Branch(test, a, b) => {
                (vec![*test], format!("branch {} b{} b{}", self.name(*test), a.0, b.0))
            }
            End::Switch(key, cases, default) => {
                let cases: String =
                    cases.iter().map(|(value, to)| format!(" {value}:b{}", to.0)).collect();
                (vec![*key], format!("switch {}{cases} else b{}", self.name(*key), default.0))
            }
            End::Exit(exit) => (Vec::new(), self.exit(*exit)),
            End::Return(values) => (values.clone(), format!("return {}", self.list(values))),
        };
        self.define(&operands)?;
        writeln!(self.out, "  {text}")
    }
}
