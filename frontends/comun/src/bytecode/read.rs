//! Reads and validates bytecode. An error is the place and the cause.

use bootlace_runtime::ir::Pc;

use super::{
    CHECKSUM_AT, CONTINUES, Code, Env, HEADER_LEN, Instruction, KEEPS, MAX_DECLARED, MAX_WORDS, Op,
    annex, checksum,
};

/// The words of the longest instruction: two constants of 32 bits.
const MAX_INSTRUCTION: usize = 16;

/// The content of a `.cmb` file.
pub struct File {
    /// The program, without any annex.
    pub code: Code,
    pub annex: Option<Vec<u8>>,
    /// What is wrong with the checksum.
    pub warning: Option<String>,
}

/// Reads a `.cmb` file.
pub fn read_file(bytes: &[u8]) -> Result<File, String> {
    if !b"CB".starts_with(&bytes[..bytes.len().min(2)]) {
        return Err("byte 0: the file does not start with `CB`, so it is not comun bytecode".into());
    }
    let Some((header, body)) = bytes.split_at_checked(HEADER_LEN) else {
        return Err(format!("byte {}: the file ends inside its 8-byte header", bytes.len()));
    };
    if let Some(at) = (2..HEADER_LEN).find(|&at| at != CHECKSUM_AT && header[at] != 0) {
        return Err(format!("byte {at}: the header has {} where it must have 0", header[at]));
    }
    let pairs = body.as_chunks::<2>().0;
    let Some(end) = pairs.iter().take(MAX_WORDS).position(|pair| pair[0] == Op::End.code()) else {
        return Err(match pairs.len() > MAX_WORDS {
            true => format!("the program is longer than the limit of {MAX_WORDS} words"),
            false => format!("byte {}: the file is cut short: it has no END", bytes.len()),
        });
    };
    if body[2 * (end + 1)..].iter().any(|&byte| byte != 0) {
        return Err(fault(end, "the file goes on after this END"));
    }
    let words: Vec<u16> = pairs[..=end].iter().map(|&pair| u16::from_le_bytes(pair)).collect();
    let (stated, sum) = (header[CHECKSUM_AT], checksum(&words));
    let warning = (stated != sum).then(|| {
        format!("byte {CHECKSUM_AT}: the checksum is {stated}, but the instructions sum to {sum}")
    });
    // If the program is not valid without its annex, that is a part of it like any other.
    match annex::detach(&words).and_then(|(words, annex)| Some((read(words).ok()?, annex))) {
        Some((code, annex)) => Ok(File { code, annex: Some(annex), warning }),
        None => Ok(File { code: read(words)?, annex: None, warning }),
    }
}

/// Reads words of which the last, and no other, is `END`.
pub fn read(words: Vec<u16>) -> Result<Code, String> {
    let (mut instructions, mut addresses) = (Vec::new(), Vec::new());
    let mut address = 0;
    while address < words.len() {
        let (instruction, len) = decode(&words[address..]).map_err(|why| fault(address, &why))?;
        if instruction.op.has_target() && instruction.c1 as usize >= words.len() {
            let (name, target, last) = (instruction.op.name(), instruction.c1, words.len() - 1);
            let why = format!("{name} goes to address {target}, past the END at {last}");
            return Err(fault(address, &why));
        }
        instructions.push(instruction);
        addresses.push(address as u32);
        address += len;
    }
    let is_target = vec![false; instructions.len()];
    let mut code = Code { words, instructions, addresses, is_target };
    for index in 0..code.instructions.len() {
        let Instruction { op, c1, .. } = code.instructions[index];
        if op.has_target() {
            let target = code.index(Pc(c1.into()));
            code.instructions[index].c1 = target as u32;
            code.is_target[target] = true;
        }
    }
    Ok(code)
}

fn fault(address: usize, why: &str) -> String {
    format!("address {address} (byte {}): {why}", HEADER_LEN + 2 * address)
}

/// The instruction that `words` start with, and its length. A target is still an address.
fn decode(words: &[u16]) -> Result<(Instruction, usize), String> {
    let first = words[0];
    let op = Op::from_code(first as u8)
        .ok_or_else(|| format!("unknown opcode 0x{:02X}", first as u8))?;
    let (mut bits, mut len) = (0, 0);
    loop {
        bits |= u64::from(words[len] >> 8 & 15) << (4 * len);
        len += 1;
        if words[len - 1] & CONTINUES == 0 {
            break;
        }
        if words.get(len).is_none_or(|&next| next as u8 != Op::Continuation.code()) {
            return Err(format!("the constant of {} continues, but no COC follows", op.name()));
        }
        if len == MAX_INSTRUCTION {
            return Err(format!("the constant of {} has more than 64 bits", op.name()));
        }
    }
    let (c1, c2) = match op {
        _ if op.has_pair() => (bits & ((1 << (2 * len)) - 1), bits >> (2 * len)),
        Op::Constant | Op::BinaryConstant(_) => (bits & u64::from(u32::MAX), 0),
        _ => (bits, 0),
    };
    let c1 = u32::try_from(c1)
        .map_err(|_| format!("the constant of {} has more than 32 bits", op.name()))?;
    if op == Op::CallExternal && c1 == u32::MAX {
        return Err(format!("CAE calls external function {c1}, and the last is {}", c1 - 1));
    }
    if op == Op::Transfer && c1 as usize >= Env::ALL.len() {
        return Err(format!("TRA names environment number {c1}, and the last is 3"));
    }
    if op == Op::PointerSet && c2 > MAX_DECLARED.into() {
        return Err(format!("PSC sets address {c2}, above the limit of {MAX_DECLARED}"));
    }
    let env = Env::ALL[usize::from(first >> 14)];
    Ok((Instruction { op, env, keep: first & KEEPS != 0, c1, c2: c2 as u32 }, len))
}
