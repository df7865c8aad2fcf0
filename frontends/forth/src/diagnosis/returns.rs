//! Words that return while something of their own is on the return stack, and so jump to it.
//!
//! Each path through a word's code is followed with a model of that stack. Programs use `>r` and
//! `exit` as a jump on purpose, so only a loop's cells are suspect before anything has failed.

use std::collections::HashSet;
use std::ops::Range;

use bootlace_forth_machine::memory::{self, ORIGIN, RETURNS};
use bootlace_forth_machine::{Cell, Instruction, Op, Operand};
use bootlace_runtime::State;
use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::Diagnostic;

use crate::backtrace::{MAX_FRAMES, call_before, callee};
use crate::dictionary::words;
use crate::source_map::SourceMap;

/// A path is given up when it has more than this on the return stack.
const MAX_DEPTH: usize = 64;

/// A cell on the return stack, by the instruction that put it there.
#[derive(Clone, Copy)]
struct Pushed {
    address: u64,
    by_loop: bool,
}

/// An `exit` that would go to a cell that is no return address.
struct BadExit {
    /// The code of the word that it is in.
    word: Range<u64>,
    address: u64,
    top: Pushed,
}

fn instruction(address: u64, state: &State) -> Option<Instruction> {
    Instruction::read(memory::from(state, address), address).ok()
}

fn find_in(word: &Range<u64>, state: &State, found: &mut Vec<BadExit>) {
    let mut seen = HashSet::new();
    let mut paths = vec![(word.start, Vec::<Pushed>::new())];
    while let Some((mut address, mut stack)) = paths.pop() {
        let start = address;
        while word.contains(&address)
            && stack.len() <= MAX_DEPTH
            && let Some(next @ Instruction { op, operand, .. }) = instruction(address, state)
            // Paths meet only where a jump lands.
            && (address != start && op != Op::Label || seen.insert(address))
        {
            let pushed = |by_loop| Pushed { address, by_loop };
            match op {
                Op::Do | Op::DoUnlessEqual => stack.extend([pushed(true); 2]),
                Op::ToReturns => stack.push(pushed(false)),
                Op::FromReturns if !stack.is_empty() => stack.truncate(stack.len() - 1),
                Op::Unloop if stack.len() >= 2 => stack.truncate(stack.len() - 2),
                Op::FromReturns | Op::Unloop | Op::SetReturnsDepth | Op::Halt => break,
                Op::Exit => {
                    found.extend(stack.pop().map(|top| BadExit {
                        word: word.clone(),
                        address,
                        top,
                    }));
                    break;
                }
                // The code after `does>` and that of a quotation are reached by their addresses.
                Op::Lit32 if word.contains(&operand) => paths.push((operand, Vec::new())),
                _ => {}
            }
            if matches!(op.operand(), Operand::Jump(_)) && operand > address {
                paths.push((operand, stack.clone()));
            }
            if matches!(op, Op::Branch8 | Op::Branch16 | Op::Branch32) {
                break;
            }
            address = next.next();
        }
    }
}

/// Those of all the words that the program has compiled, in the order of the code.
fn bad_exits(map: &SourceMap, state: &State) -> Vec<BadExit> {
    let (mut found, mut end) = (Vec::new(), Cell::Here.get(state));
    let fence = Cell::Fence.get(state);
    for word in words(memory::from(state, ORIGIN)).take_while(|word| word.address >= fence) {
        if map.code(word.code, word.address, state).is_some() {
            find_in(&(word.code..end), state, &mut found);
        }
        end = word.address;
    }
    found.sort_by_key(|exit| exit.address);
    found.dedup_by_key(|exit| exit.address);
    found
}

impl BadExit {
    fn warning(&self, map: &SourceMap, state: &State) -> Option<Diagnostic> {
        let opener = map.code(self.top.address, 0, state)?;
        let exit = map.code(self.address, 0, state)?;
        let wanted = if self.top.by_loop { "unloop" } else { "r>" };
        let (name, exit, line) = (opener.quoted(), exit.quoted(), exit.position().line);
        let message = format!("this {name} has no `{wanted}` before the {exit} on line {line}");
        Some(Diagnostic::at(opener.position(), message))
    }
}

/// A warning for each `exit` from a counted loop that lacks an `unloop`.
pub fn without_unloop<'a>(
    map: &'a SourceMap,
    state: &'a State,
) -> impl Iterator<Item = Diagnostic> + 'a {
    let exits = bad_exits(map, state).into_iter().filter(|exit| exit.top.by_loop);
    exits.filter_map(|exit| exit.warning(map, state))
}

/// The exits that may have sent the machine to `pc`, if it is no place for code.
pub fn behind_jump(pc: Pc, map: &SourceMap, state: &State) -> Vec<Diagnostic> {
    let image = memory::from(state, ORIGIN);
    let floor = words(image).find(|word| word.address <= pc.0).map_or(0, |word| word.address);
    let is_compiled = pc.0 < Cell::Here.get(state) && map.code(pc.0, floor, state).is_some();
    if is_compiled || (ORIGIN..Cell::Fence.get(state)).contains(&pc.0) {
        return Vec::new();
    }
    // The word that has gone astray never returned, so the innermost call is still of that word.
    let mut entries = (0..MAX_FRAMES as u64).map_while(|depth| state.peek(RETURNS, depth).ok());
    let call = entries.find(|&entry| call_before(entry, state).is_some());
    let callee = call.and_then(|entry| callee(entry, state));
    let interpreted = map.current_token(state).and_then(|token| {
        words(image).find(|word| word.name.eq_ignore_ascii_case(token.content()))
    });
    let is_suspect = |exit: &&BadExit| match callee {
        Some(Pc(callee)) => exit.word.contains(&callee),
        None => exit.top.by_loop || interpreted.is_some_and(|word| word.code == exit.word.start),
    };
    let exits = bad_exits(map, state);
    let mut suspects: Vec<_> = exits.iter().filter(is_suspect).collect();
    if let Some(word) = interpreted
        && suspects.iter().any(|exit| exit.word.start == word.code)
    {
        suspects.retain(|exit| exit.word.start == word.code);
    }
    suspects.into_iter().filter_map(|exit| exit.warning(map, state)).take(3).collect()
}
