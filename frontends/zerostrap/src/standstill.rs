//! Recognises a jump to itself that changes nothing, the way that bare-metal programs end.

use bootlace_runtime::State;
use bootlace_runtime::ir::{Builder, Pc};

use crate::lower::arithmetic;
use crate::machine::{CELL, Loaded};
use crate::tables::Step;
use crate::token::Token;

/// How many steps, blanks aside, one round of such a loop may take.
const MAX_STEPS: usize = 128;

/// Whether the label at `start` comes back to itself through constants and macros of constants
/// alone, with both stacks as they were. If so, the block depends on all of that text.
pub fn at(loaded: &Loaded, start: Pc, state: &State, block: &mut Builder) -> bool {
    let mut reads = Vec::new();
    let found = round(loaded, start.0, state, &mut reads).is_some();
    if found {
        reads.into_iter().for_each(|bytes| block.depends_on(bytes));
    }
    found
}

fn round(
    loaded: &Loaded,
    start: u64,
    state: &State,
    reads: &mut Vec<std::ops::Range<u64>>,
) -> Option<()> {
    let tables = &loaded.program.tables;
    let (mut data, mut calls) = (Vec::<u64>::new(), Vec::new());
    let (mut pc, mut steps) = (start, 0);
    while steps < MAX_STEPS {
        let (step, len, read) = tables.step(loaded.code_at(pc, state)?);
        reads.push(pc..pc + read as u64);
        pc += len as u64;
        steps += usize::from(step != Step::Token(Token::Blank));
        match step {
            Step::Token(Token::Blank | Token::Comment) => {}
            Step::Token(Token::Number(value)) => data.push(value.into()),
            Step::Token(Token::Primitive(b'r' | b'w' | b'C')) => return None,
            Step::Token(Token::Primitive(operation)) => {
                let top = data.pop()?;
                if let Some(op) = arithmetic(operation) {
                    let under = data.pop()?;
                    data.push(op.eval(CELL, under, top)?);
                }
            }
            Step::Call(body) => calls.push(std::mem::replace(&mut pc, loaded.address(body))),
            Step::Token(Token::Return) => pc = calls.pop()?,
            Step::Token(Token::Branch) => {
                let (test, label) = (data.pop()?, data.pop()?);
                if test != 0 {
                    pc = loaded.address(tables.label(label as u32)?);
                    if pc == start {
                        return (data.is_empty() && calls.is_empty()).then_some(());
                    }
                }
            }
            _ => return None,
        }
    }
    None
}
