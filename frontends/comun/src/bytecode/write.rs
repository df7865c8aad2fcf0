//! Encodes instructions.

use super::{CHECKSUM_AT, CONTINUES, HEADER_LEN, Instruction, KEEPS, MAGIC, Op, checksum};

/// Encodes a program as the compiler does. Every target takes the same number of words, the least
/// that can name each address, so no instruction's length depends on another's place.
///
/// `examples/comun/compiler.cmn` makes the same choices, and a test compares the bytes.
pub fn write(instructions: &[Instruction]) -> Vec<u16> {
    let (target_len, _) = measure(instructions);
    let addresses = lay_out(instructions, |instruction| len(instruction, target_len));
    encode_all(instructions, &addresses)
}

/// The words that [`write`] would give.
pub fn written_len(instructions: &[Instruction]) -> usize {
    measure(instructions).1
}

/// Encodes a program with no more words for a constant or a target than it needs.
pub fn write_compact(instructions: &[Instruction]) -> Vec<u16> {
    // Shorter jumps give lower addresses, which allow shorter jumps. Every round's layout is valid.
    const ROUNDS: usize = 5;
    let mut addresses = lay_out(instructions, |instruction| compact_len(instruction, 8));
    for _ in 0..ROUNDS {
        addresses = lay_out(instructions, |instruction| match instruction.op.has_target() {
            true => nibbles(addresses[instruction.c1 as usize]),
            false => compact_len(instruction, 0),
        });
    }
    encode_all(instructions, &addresses)
}

/// The words of each target and of the whole program, for [`write`].
fn measure(instructions: &[Instruction]) -> (usize, usize) {
    let jumps = instructions.iter().filter(|instruction| instruction.op.has_target()).count();
    let others: usize = instructions.iter().map(|instruction| len(instruction, 0)).sum();
    let fits = |target_len: &usize| (others + jumps * target_len - 1) >> (4 * target_len) == 0;
    let target_len = (1..8).find(fits).unwrap_or(8);
    (target_len, others + jumps * target_len)
}

/// The address of each instruction, and the one after the last.
fn lay_out(instructions: &[Instruction], len: impl Fn(&Instruction) -> usize) -> Vec<u32> {
    let mut end = 0;
    let ends = instructions.iter().map(|instruction| {
        end += len(instruction) as u32;
        end
    });
    [0].into_iter().chain(ends).collect()
}

fn encode_all(instructions: &[Instruction], addresses: &[u32]) -> Vec<u16> {
    let mut words = Vec::with_capacity(addresses[instructions.len()] as usize);
    for (instruction, place) in instructions.iter().zip(addresses.windows(2)) {
        let (Instruction { op, c1, c2, .. }, len) = (*instruction, (place[1] - place[0]) as usize);
        let bits = match op.has_target() {
            true => addresses[c1 as usize].into(),
            false => u64::from(c1) | u64::from(c2) << (2 * len),
        };
        words.extend(encode(instruction, bits, len));
    }
    words
}

/// The `len` words of an instruction whose whole constant is `bits`.
pub fn encode(
    instruction: &Instruction,
    bits: u64,
    len: usize,
) -> impl Iterator<Item = u16> + use<> {
    let Instruction { op, env, keep, .. } = *instruction;
    let first = u16::from(op.code()) | if keep { KEEPS } else { 0 } | (env as u16) << 14;
    (0..len).map(move |at| {
        let head = if at == 0 { first } else { Op::Continuation.code().into() };
        head | ((bits >> (4 * at)) as u16 & 15) << 8 | if at + 1 < len { CONTINUES } else { 0 }
    })
}

/// The words that an instruction takes in [`write`], where each of two constants has whole words.
fn len(instruction: &Instruction, target_len: usize) -> usize {
    let len = compact_len(instruction, target_len);
    if instruction.op.has_pair() { len.next_multiple_of(2) } else { len }
}

/// The fewest words that can hold an instruction.
pub fn compact_len(instruction: &Instruction, target_len: usize) -> usize {
    match instruction.op {
        op if op.has_target() => target_len,
        op if op.has_pair() => (instruction.c1 | instruction.c2 | 1).ilog2() as usize / 2 + 1,
        _ => nibbles(instruction.c1),
    }
}

fn nibbles(value: u32) -> usize {
    (value | 1).ilog2() as usize / 4 + 1
}

/// A `.cmb` file of these words.
pub fn write_file(words: &[u16]) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.resize(HEADER_LEN, 0);
    bytes[CHECKSUM_AT] = checksum(words);
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    bytes
}

#[cfg(test)]
mod tests {
    use super::super::{Env, MAX_DECLARED, read};
    use super::*;

    #[test]
    fn programs_read_back_on_both_sides_of_each_target_length() {
        for nops in (0..20).chain(200..260).chain(4040..4100) {
            let pair = Instruction::new(Op::PointerSet, 17);
            let mut program = vec![
                Instruction::new(Op::Jump, nops + 3),
                Instruction { env: Env::Bits16, c2: MAX_DECLARED >> (nops % 32), ..pair },
                Instruction { keep: true, ..Instruction::new(Op::Constant, !0 >> (nops % 32)) },
            ];
            program.extend((0..nops).map(|_| Instruction::new(Op::Nop, 0)));
            program.push(Instruction::new(Op::End, 0));
            assert_eq!(read(write(&program)).unwrap().instructions(), program);
            assert_eq!(read(write_compact(&program)).unwrap().instructions(), program);
        }
    }
}
