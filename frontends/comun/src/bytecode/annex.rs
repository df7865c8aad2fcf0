//! The annex: bytes of our own inside a `.cmb` file, in a form that every tool can read past.
//!
//! ```text
//! | the program without its END | JMA to the END | NOP NOP NOP ... | END |
//! ```
//!
//! The constant of each `NOP` holds four bits. No address changes, and the jump stands where the
//! program had its `END`, so a tool that knows nothing of the annex runs the same program.

use super::write::encode;
use super::{Instruction, MAX_WORDS, Op};

/// What the bytes start with. It tells an annex from a program that happens to end in `NOP`s.
const MAGIC: &[u8] = b"BLSYM";
/// The words of the jump: enough for any address.
const JUMP_LEN: usize = 6;

/// The program with an annex of `bytes`, unless that is longer than a program may be.
pub fn attach(program: &[u16], bytes: &[u8]) -> Option<Vec<u16>> {
    let (&end, code) = program.split_last()?;
    let last = code.len() + JUMP_LEN + 2 * (MAGIC.len() + bytes.len());
    if last >= MAX_WORDS {
        return None;
    }
    let nibbles = MAGIC.iter().chain(bytes).flat_map(|byte| [byte & 15, byte >> 4]);
    Some(code.iter().copied().chain(jump(last)).chain(nibbles.map(nop)).chain([end]).collect())
}

/// The program without its annex, and the bytes, if it has one.
pub fn detach(words: &[u16]) -> Option<(Vec<u16>, Vec<u8>)> {
    let (&end, body) = words.split_last()?;
    let nibble = |word: u16| (word >> 8) as u8 & 15;
    let start = 1 + body.iter().rposition(|&word| word != nop(nibble(word)))?;
    let code = &body[..start.checked_sub(JUMP_LEN)?];
    let (pairs, []) = body[start..].as_chunks() else { return None };
    let mut bytes = pairs.iter().map(|&[low, high]| nibble(low) | nibble(high) << 4);
    let is_annex = jump(body.len()).eq(body[code.len()..start].iter().copied())
        && bytes.by_ref().take(MAGIC.len()).eq(MAGIC.iter().copied());
    is_annex.then(|| ([code, &[end]].concat(), bytes.collect()))
}

fn jump(address: usize) -> impl Iterator<Item = u16> {
    encode(&Instruction::new(Op::Jump, 0), address as u64, JUMP_LEN)
}

fn nop(nibble: u8) -> u16 {
    u16::from_le_bytes([Op::Nop.code(), nibble])
}
