//! A comun program as the debugger sees it. Each token that makes code is a command. Bytecode with
//! no symbols has a command at each instruction.

use bootlace_runtime::debug::{self, Cells, Found, Notation, Place, StackView};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::{Frame, State};

use crate::Comun;
use crate::bytecode::{Env, FIRST_DECLARED, Instruction, Mark, Op};
use crate::machine::{ADDRESS, FIRST_POINTER, REGISTERS, space, stack};
use crate::pointers::Pointer;
use crate::symbols::Symbols;

/// Whether an instruction lowers to no IR, so that the machine never stands at it.
fn is_silent(&Instruction { op, keep, c1, c2, .. }: &Instruction) -> bool {
    match op {
        Op::Pop => keep,
        Op::PointerCopy => (1..FIRST_DECLARED).contains(&c1) || (c1, c2) == (0, 0),
        _ => op.does_nothing(),
    }
}

impl Comun {
    /// Where the function ends whose definition the instruction at `index` jumps over, if it does.
    fn skipped_function(&self, index: usize) -> Option<usize> {
        let [mark, jump] = self.code.instructions().get(index.checked_sub(1)?..=index)? else {
            return None;
        };
        let is_marked = (mark.op, mark.c1) == (Op::Describe, Mark::Function as u32);
        (is_marked && jump.op == Op::Jump).then_some(jump.c1 as usize)
    }

    fn starts_command(&self, symbols: &Symbols, index: usize) -> bool {
        let (instructions, span) = (self.code.instructions(), symbols.span(index));
        if span.is_none() || is_silent(&instructions[index]) {
            return false;
        }
        // A token has at most one mark between two instructions of its own.
        let previous = (0..index).rev().take(2).find(|&at| !is_silent(&instructions[at]));
        let is_first = previous.is_none_or(|at| symbols.span(at) != span);
        (is_first || symbols.function_at(index).is_some()) && self.skipped_function(index).is_none()
    }

    /// The function whose code holds an instruction.
    fn function_around<'a>(&self, symbols: &'a Symbols, index: usize) -> Option<&'a str> {
        let (name, &entry) = symbols.functions.last_up_to(&(index as u32))?;
        let end = (entry as usize).checked_sub(1).and_then(|jump| self.skipped_function(jump));
        end.is_none_or(|end| index < end).then_some(name)
    }

    /// The first command of the text from the start of a line on.
    fn command_from(&self, file: Option<&str>, line: u32) -> Option<usize> {
        let symbols = self.symbols.as_ref()?;
        let mut files = symbols.sources.files().iter();
        let (whole, source) = files
            .find(|(_, source)| file.is_none_or(|file| Place::is_file(file, source.name())))?;
        let lines = source.text().split_inclusive(|&byte| byte == b'\n');
        let before: usize = lines.take(line.saturating_sub(1) as usize).map(<[u8]>::len).sum();
        let wanted = whole.start + before as u32..whole.end;
        let starts = (0..symbols.spans.len()).filter_map(|at| Some((symbols.span(at)?.start, at)));
        let commands = starts
            .filter(|&(start, at)| wanted.contains(&start) && self.starts_command(symbols, at));
        commands.min().map(|(_, index)| index)
    }
}

impl debug::Symbols for Comun {
    fn command(&self, pc: Pc, _state: &State) -> Option<Frame> {
        let (index, address) = (self.code.index(pc), pc.0);
        let Some(symbols) = &self.symbols else {
            let acts =
                self.code.address(index) == pc && !is_silent(&self.code.instructions()[index]);
            return acts.then(|| Frame { address, ..Frame::default() });
        };
        self.starts_command(symbols, index).then(|| Frame {
            address,
            position: symbols.position(index),
            function: self.function_around(symbols, index).map(Into::into),
        })
    }

    fn find(&self, place: &Place, _state: &State) -> Found {
        let found = match place {
            Place::Name(name) => self.function(name).map(|entry| self.code.index(entry)),
            Place::Line { file, line } => self.command_from(file.as_deref(), *line),
        };
        let acts = |&index: &usize| !is_silent(&self.code.instructions()[index]);
        let first = found.and_then(|index| (index..).find(acts));
        first.map_or(Found::Nowhere, |index| Found::At(self.code.address(index)))
    }

    /// A stack starts above its environment's declared cells and the cell that the top starts at.
    fn stacks(&self, pc: Pc, state: &State) -> Vec<StackView> {
        let current = self.code.instructions()[self.code.index(pc)].env;
        let others = Env::ALL.into_iter().filter(|&env| env != current);
        let view = |env: Env| {
            let bottom = u64::from(self.pointers.extents[env as usize]?) + 1;
            let (id, notation) = (stack(env), Notation::Unsigned);
            Some(StackView { id, cells: bottom.min(state.depth(id))..state.depth(id), notation })
        };
        [current].into_iter().chain(others).filter_map(view).collect()
    }

    /// A pointer that moves stands for the one cell that it points at now.
    fn look_up(&self, name: &str, state: &State) -> Option<Cells> {
        let (wanted, name) = name.split_once(':').map_or((None, name), |(e, name)| (Some(e), name));
        let pointers = |env: Env| Some(&self.symbols.as_ref()?.pointers[env as usize]);
        let mut envs = Env::ALL.into_iter().filter(|env| wanted.is_none_or(|it| it == env.name()));
        let (env, number) =
            envs.find_map(|env| Some((env, pointers(env)?.find(name.as_bytes())?)))?;
        let notation = Notation::Unsigned;
        let (address, count) = match self.pointers.get(env, FIRST_DECLARED + number) {
            Pointer::Moving(entry) => {
                let address = FIRST_POINTER + u64::from(entry);
                let register =
                    Cells { space: REGISTERS, address, width: ADDRESS, count: 1, notation };
                (register.get(0, state)?, 1)
            }
            Pointer::Fixed(address) => (address.into(), *pointers(env)?.get(name.as_bytes())?),
            Pointer::Stack(_) => return None,
        };
        let count = count.max(1).into();
        Some(Cells { space: space(env), address, width: env.width(), count, notation })
    }

    fn variables(&self, _state: &State) -> Vec<String> {
        let pointers = self.symbols.iter().flat_map(|symbols| &symbols.pointers);
        let named = Env::ALL.into_iter().zip(pointers).flat_map(|(env, names)| {
            names.names().map(move |name| match env {
                Env::Native => name.into(),
                _ => format!("{}:{name}", env.name()),
            })
        });
        named.collect()
    }
}
