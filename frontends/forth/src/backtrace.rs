//! The calls under way, as a Forth programmer sees them.
//!
//! The return stack also holds loop indices and the text interpreter's own calls. Only calls made
//! by the program's words are shown, and for each input the token that is being interpreted.

use bootlace_forth_machine::memory::{self, CELL, RETURNS};
use bootlace_forth_machine::{Cell, Instruction, Op, Operand};
use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::printable;
use bootlace_runtime::{Frame, State, Trap};

use crate::dictionary::{name, word_at};
use crate::source_map::{SourceMap, Span};

pub const MAX_FRAMES: usize = Trap::MAX_CALLS as usize + 1;
const MAX_INPUTS: u64 = 1024;
/// The size of a saved input.
const INPUT: u64 = 64;

/// A place that has only an address.
pub fn bare(address: u64) -> Frame {
    Frame { address, ..Frame::default() }
}

/// The address of the call that would return to `entry`, if there seems to be one.
pub fn call_before(entry: u64, state: &State) -> Option<u64> {
    [3, 5, 2, 1].into_iter().filter_map(|len| entry.checked_sub(len)).find(|&site| {
        Instruction::read(memory::from(state, site), site).is_ok_and(
            |Instruction { op, end, .. }| {
                end == entry && (op == Op::Execute || matches!(op.operand(), Operand::Call(_)))
            },
        )
    })
}

/// Where the call that would return to `entry` went, unless it was an `execute`.
pub fn callee(entry: u64, state: &State) -> Option<Pc> {
    let site = call_before(entry, state)?;
    let call = Instruction::read(memory::from(state, site), site).ok()?;
    (call.op != Op::Execute).then_some(Pc(call.operand))
}

/// The token of each input that has one, innermost first, with the depth of the return stack at
/// which that input began.
fn tokens<'a>(map: &'a SourceMap, state: &'a State) -> impl Iterator<Item = (u64, Span)> + 'a {
    let saved = |index| Cell::Inputs.get(state).wrapping_add(index * INPUT);
    let outer = (0..Cell::OuterInputs.get(state).min(MAX_INPUTS)).rev().map(saved);
    [Cell::Token.address()].into_iter().chain(outer).filter_map(|input| {
        let field = |cell: Cell| {
            memory::number(state, input.wrapping_add(cell.address() - Cell::Token.address()), CELL)
        };
        // The text of `evaluate` has no place, and shares the token of the input around it.
        let token = map.token(field(Cell::Token), field(Cell::TokenLength))?;
        (field(Cell::SourceId) != u64::MAX).then(|| (field(Cell::InputDepth), token))
    })
}

/// The word that `pc` is in. A word of the system takes the position of what called it.
pub fn place(map: &SourceMap, pc: Pc, state: &State) -> Frame {
    let position = frames(map, pc, state, 1).0.pop().and_then(|frame| frame.position);
    Frame { address: pc.0, position, function: word_at(state, pc.0).as_ref().map(name) }
}

/// The place of `pc`, then the calls that led there, `limit` frames at most, and how many entries
/// of the return stack that leaves out.
pub fn frames(map: &SourceMap, pc: Pc, state: &State, limit: usize) -> (Vec<Frame>, u64) {
    let own = Cell::Fence.get(state)..Cell::Here.get(state);
    let name_at = |address| word_at(state, address).as_ref().map(name);
    let in_code = |address, function| {
        let floor = word_at(state, address).map_or(0, |word| word.address);
        let position = map.code(address, floor, state).map(|token| token.position());
        Frame { address, position, function }
    };
    let mut frames = Vec::new();
    if own.contains(&pc.0) {
        frames.push(in_code(pc.0, name_at(pc.0)));
    }
    let mut tokens = tokens(map, state).peekable();
    let (mut depth, mut inner) = (state.depth(RETURNS), pc.0);
    while frames.len() < limit {
        if let Some((_, token)) = tokens.next_if(|&(start, _)| start >= depth) {
            // The prompt under a program has read no token.
            if frames.is_empty() || !token.bytes.is_empty() {
                let function = (!frames.is_empty()).then(|| printable(token.content()));
                frames.push(Frame { address: inner, position: Some(token.position()), function });
            }
            continue;
        }
        let Ok(entry) = state.peek(RETURNS, state.depth(RETURNS) - depth) else { break };
        depth -= 1;
        let Some(site) = call_before(entry, state) else { continue };
        if own.contains(&site) {
            // The first frame names the word that failed, and each other the word that it called.
            frames.push(in_code(site, name_at(if frames.is_empty() { site } else { inner })));
        }
        inner = site;
    }
    if frames.is_empty() {
        frames.push(bare(pc.0));
    }
    (frames, depth)
}
