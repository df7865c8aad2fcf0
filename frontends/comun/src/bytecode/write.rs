//! Encodes instructions.
//!
//! `examples/comun/compiler.cmn` makes the same choices, and a test compares the bytes.

use super::{CHECKSUM_AT, CONTINUES, HEADER_LEN, Instruction, KEEPS, MAGIC, Op, checksum};

/// Encodes a program. Every target takes the same number of words, the least that can name each
/// address, so no instruction's length depends on another's place.
pub fn write(instructions: &[Instruction]) -> Vec<u16> {
    let jumps = instructions.iter().filter(|instruction| instruction.op.has_target()).count();
    let others: usize = instructions.iter().map(|instruction| len(instruction, 0)).sum();
    let fits = |target_len: &usize| (others + jumps * target_len - 1) >> (4 * target_len) == 0;
    let target_len = (1..8).find(fits).unwrap_or(8);

    let mut end = 0;
    let mut place = |instruction| {
        let address = end;
        end += len(instruction, target_len);
        address as u64
    };
    let addresses: Vec<u64> = instructions.iter().map(&mut place).collect();

    let mut words = Vec::with_capacity(end);
    for instruction in instructions {
        let Instruction { op, env, keep, c1, c2 } = *instruction;
        let len = len(instruction, target_len);
        let mut bits = match op {
            _ if op.has_target() => addresses[c1 as usize],
            _ => u64::from(c1) | u64::from(c2) << (2 * len),
        };
        let mut head = u16::from(op.code()) | if keep { KEEPS } else { 0 } | (env as u16) << 14;
        for left in (0..len).rev() {
            words.push(head | (bits as u16 & 15) << 8 | if left > 0 { CONTINUES } else { 0 });
            (head, bits) = (Op::Continuation.code().into(), bits >> 4);
        }
    }
    words
}

/// The words that an instruction takes.
fn len(instruction: &Instruction, target_len: usize) -> usize {
    let nibbles = |value: u32| (value | 1).ilog2() as usize / 4 + 1;
    match instruction.op {
        op if op.has_target() => target_len,
        op if op.has_pair() => 2 * nibbles(instruction.c1 | instruction.c2),
        _ => nibbles(instruction.c1),
    }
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
        }
    }
}
