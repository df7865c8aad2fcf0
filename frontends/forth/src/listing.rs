//! The disassembler. Data lies between code, so it follows the flow of control.

use std::collections::BTreeMap;
use std::fmt::Write;

use bootlace_forth_machine::memory::ORIGIN;
use bootlace_forth_machine::{Cell, Instruction, Op, Operand, is_system};
use bootlace_runtime::Guest;

use crate::{dictionary, image};

/// The bytes of data on a line.
const ROW: usize = 16;

/// Lists a whole `.fbc` file.
pub fn image_listing(image: &[u8]) -> String {
    listing(image, ORIGIN)
}

/// Lists the words that a guest has added to the system.
pub fn words_listing(guest: &Guest) -> Result<String, String> {
    Ok(listing(image::dictionary(guest)?, Cell::Fence.get(&guest.state).max(ORIGIN)))
}

fn bytes_from(image: &[u8], address: u64) -> &[u8] {
    let offset = address.checked_sub(ORIGIN).and_then(|offset| usize::try_from(offset).ok());
    offset.and_then(|offset| image.get(offset..)).unwrap_or_default()
}

/// Every instruction that `pending` leads to.
fn trace(image: &[u8], mut pending: Vec<u64>) -> BTreeMap<u64, Instruction> {
    let mut code = BTreeMap::new();
    while let Some(address) = pending.pop() {
        let Ok(instruction) = Instruction::read(bytes_from(image, address), address) else {
            continue;
        };
        if code.insert(address, instruction).is_some() {
            continue;
        }
        if matches!(instruction.op.operand(), Operand::Jump(_) | Operand::Call(_)) {
            pending.push(instruction.operand);
        }
        let jumps = matches!(instruction.op, Op::Branch8 | Op::Branch16 | Op::Branch32);
        if !jumps && !matches!(instruction.op, Op::Exit | Op::Var0 | Op::Bye | Op::Halt) {
            pending.push(instruction.next());
        }
    }
    code
}

/// One line for each instruction from `start` on, and rows of the bytes between. The headers of an
/// image of the system are shown as names.
fn listing(image: &[u8], start: u64) -> String {
    let words: Vec<_> = dictionary::words(image).filter(|_| is_system(image)).collect();
    // The oldest name of a word wins over its synonyms.
    let names: BTreeMap<_, _> =
        words.iter().map(|word| (word.code, dictionary::name(word))).collect();
    let headers: BTreeMap<_, _> = words.iter().map(|word| (word.address, word)).collect();
    let code = trace(image, names.keys().copied().chain([ORIGIN]).collect());

    let mut text = String::new();
    let mut address = start;
    while let rest @ [_, ..] = bytes_from(image, address) {
        if let Some(word) = headers.get(&address).filter(|word| word.code > address) {
            let _ = writeln!(text, "{}:", dictionary::name(word));
            address = word.code;
            continue;
        }
        let next = |after| {
            let starts = [
                code.range(after..).next().map(|at| at.0),
                headers.range(after..).next().map(|at| at.0),
            ];
            starts.into_iter().flatten().min().map_or(usize::MAX, |next| (next - address) as usize)
        };
        let gap = &rest[..next(address + 1).min(rest.len())];
        let (len, line) = match code.get(&address) {
            Some(instruction) => {
                let len = (instruction.next() - address) as usize;
                (len.min(gap.len()), describe(instruction, image, &names))
            }
            // Each definition is padded to the end of a cell.
            None if !words.is_empty() && gap.len() < 8 && gap.iter().all(|&byte| byte == 0) => {
                address += gap.len() as u64;
                continue;
            }
            None => data(gap),
        };
        let _ = writeln!(text, "  {address:06x}  {line}");
        address += len as u64;
    }
    text
}

fn describe(instruction: &Instruction, image: &[u8], names: &BTreeMap<u64, String>) -> String {
    let Instruction { op, operand, end } = *instruction;
    let name = op.name();
    match op.operand() {
        _ if op == Op::String => {
            let bytes = bytes_from(image, end);
            format!("{name} \"{}\"", bytes[..bytes.len().min(operand as usize)].escape_ascii())
        }
        Operand::Absent => name.into(),
        Operand::Signed(_) | Operand::Unsigned(_) => format!("{name} {}", operand as i64),
        Operand::Jump(_) | Operand::Call(_) => match names.get(&operand) {
            Some(word) => format!("{name} {operand:06x} ({word})"),
            None => format!("{name} {operand:06x}"),
        },
    }
}

/// Describes the start of some data, and says how much that covers.
fn data(bytes: &[u8]) -> (usize, String) {
    let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
    if zeros > ROW {
        return (zeros, format!("data: {zeros} zeros"));
    }
    let row = &bytes[..bytes.len().min(ROW)];
    (row.len(), row.iter().fold("data:".into(), |line, byte| format!("{line} {byte:02x}")))
}
