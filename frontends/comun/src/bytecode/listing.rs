//! The disassembler.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{Code, Env, FIRST_DECLARED, Instruction, Mark, Op};

/// One line for each instruction: its address, its first word, its environment unless that is 0,
/// its name with `'` if it does not pop, and its constants. `names` are those of functions, by
/// the index of their first instruction.
pub fn listing(code: &Code, names: &FxHashMap<usize, &str>) -> String {
    let mut text = String::new();
    for (index, instruction) in code.instructions().iter().enumerate() {
        if let Some(name) = names.get(&index) {
            let _ = writeln!(text, "{name}:");
        }
        let address = code.address(index).0;
        let word = code.words()[address as usize];
        let env = match instruction.env {
            Env::Native => String::new(),
            env => format!("~{}", env.name()),
        };
        let name = instruction.op.name() + if instruction.keep { "'" } else { "" };
        let constants = constants(instruction, code, names);
        let line = format!("{address:6}  {word:04x}  {env:4}{name:5}{constants}");
        let _ = writeln!(text, "{}", line.trim_end());
    }
    text
}

fn constants(instruction: &Instruction, code: &Code, names: &FxHashMap<usize, &str>) -> String {
    let Instruction { op, c1, c2, .. } = *instruction;
    let pointer = |number: u32| match number.checked_sub(FIRST_DECLARED) {
        Some(declared) => format!("p{declared}"),
        None => format!("${number}"),
    };
    match op {
        _ if op.has_target() => {
            let address = code.address(c1 as usize).0;
            match names.get(&(c1 as usize)) {
                Some(name) if op == Op::Call => format!("{address} ({name})"),
                _ => address.to_string(),
            }
        }
        _ if op.has_two_pointers() => format!("{} {}", pointer(c1), pointer(c2)),
        Op::PointerSet => format!("{} {c2}", pointer(c1)),
        Op::PointerStep => format!("{} {}", pointer(c1), instruction.step()),
        _ if op.has_pointer() => pointer(c1),
        Op::Transfer => format!("~{}", Env::ALL[c1 as usize].name()),
        Op::Describe => match Mark::NAMES.get((c1 as usize).wrapping_sub(1)) {
            Some(name) => (*name).into(),
            None => c1.to_string(),
        },
        Op::Constant | Op::BinaryConstant(_) | Op::CallExternal | Op::Pop => c1.to_string(),
        _ => String::new(),
    }
}
