//! What the source says about the bytecode: its names, and the place of each instruction.

mod encoding;

use std::sync::Arc;

use bootlace_runtime::source::Position;
use bootlace_runtime::spelling::hint;

use crate::bytecode::{Env, FIRST_DECLARED, Instruction, Op};
use crate::names::Names;
use crate::sources::{Sources, Span, quoted};

/// The names and positions of one program. They come from its source, or from a `.cmb` file that
/// was written with them.
#[derive(Clone, Debug)]
pub struct Symbols {
    pub sources: Arc<Sources>,
    /// The token of each instruction. The compiler's own instructions have none.
    pub spans: Vec<Option<Span>>,
    /// The functions, in the order of their code, each with the index of its first instruction.
    pub functions: Names<u32>,
    /// The declared pointers of each environment, in the order of their numbers, with their sizes.
    pub pointers: [Names<u32>; 4],
    /// The external functions that the program calls, in the order of their numbers, with those.
    pub externals: Names<u32>,
}

impl Symbols {
    /// The token that an instruction came from.
    pub fn span(&self, index: usize) -> Option<Span> {
        *self.spans.get(index)?
    }

    /// The place of that token.
    pub fn position(&self, index: usize) -> Option<Position> {
        Some(self.sources.position(self.span(index)?))
    }

    /// The function that starts at an instruction.
    pub fn function_at(&self, index: usize) -> Option<&str> {
        self.functions.with_value(&(index as u32))
    }

    /// The function, external or not, that an instruction calls.
    pub fn callee(&self, instruction: &Instruction) -> Option<&str> {
        match instruction.op {
            Op::Call => self.function_at(instruction.c1 as usize),
            Op::CallExternal => self.externals.with_value(&instruction.c1),
            _ => None,
        }
    }

    /// The name of the declared pointer with this number in bytecode.
    pub fn pointer(&self, env: Env, number: u32) -> Option<&str> {
        let pointers = &self.pointers[env as usize];
        let declared = number.checked_sub(FIRST_DECLARED).filter(|&k| k < pointers.len())?;
        Some(pointers.name(declared))
    }

    /// The message for a call of `name`, which is neither defined nor among the `supplied`.
    pub fn unknown_function(&self, name: &str, supplied: &[String]) -> String {
        let hint = if self.pointers.iter().any(|names| names.find(name.as_bytes()).is_some()) {
            format!(" (it is a pointer: did you mean `${name}`?)")
        } else {
            hint(name.as_bytes(), self.functions.names().chain(supplied.iter().map(|name| &**name)))
        };
        format!("unknown function {}{hint}", quoted(name.as_bytes()))
    }

    /// The symbols of a rewritten program. `origins` has, for each of its instructions, the index
    /// of the one in `old` that it stands for. A function that is no longer called loses its name.
    pub fn rewritten(&self, old: &[Instruction], new: &[Instruction], origins: &[u32]) -> Self {
        let calls = new.iter().zip(origins).filter(|(call, _)| call.op == Op::Call);
        let mut functions: Vec<_> = calls
            .filter_map(|(call, &origin)| Some((self.callee(&old[origin as usize])?, call.c1)))
            .collect();
        functions.sort_by_key(|&(_, entry)| entry);
        functions.dedup_by_key(|&mut (_, entry)| entry);
        Self {
            sources: Arc::clone(&self.sources),
            spans: origins.iter().map(|&origin| self.span(origin as usize)).collect(),
            functions: functions.into_iter().collect(),
            pointers: self.pointers.clone(),
            externals: self.externals.clone(),
        }
    }
}
