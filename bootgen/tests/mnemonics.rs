//! Checks every name in the file of mnemonics against a disassembler.

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter, MemorySizeOptions, OpKind};

/// Names that are not whole instructions.
const PREFIXES: [&str; 2] = ["o16", "o32"];
/// Instructions of which one operand can only be the top of the float stack, and is not named.
const IMPLY_TOP: [&str; 5] = ["fild_", "fimul_", "fld_", "fstp_", "fxch_"];

/// The name that `bytes` should have in one mode, if the operands after them are all 0x11.
/// A short name leaves out the operands that go without saying.
fn name(bytes: &[u8], bitness: u32, is_short: bool) -> Option<String> {
    let padded = [bytes, &[0x11; 16]].concat();
    let mut decoder = Decoder::new(bitness, &padded, DecoderOptions::NONE);
    let instruction = decoder.decode();
    let sizes = decoder.get_constant_offsets(&instruction);
    let (displacement, immediate) = (sizes.displacement_size(), sizes.immediate_size());
    if bytes.len() + displacement + immediate + sizes.immediate_size2() != instruction.len() {
        return None;
    }

    let mut formatter = IntelFormatter::new();
    formatter.options_mut().set_memory_size_options(MemorySizeOptions::Minimal);
    formatter.options_mut().set_show_branch_size(false);
    formatter.options_mut().set_use_pseudo_ops(is_short);
    formatter.options_mut().set_prefer_st0(true);
    let mut name = String::new();
    formatter.format_mnemonic(&instruction, &mut name);
    for index in 0..formatter.operand_count(&instruction) {
        let mut text = String::new();
        formatter.format_operand(&instruction, &mut text, index).unwrap();
        let operand = formatter.get_instruction_operand(&instruction, index).unwrap();
        let text = match operand.map(|operand| instruction.op_kind(operand)) {
            Some(OpKind::NearBranch16 | OpKind::NearBranch32 | OpKind::NearBranch64) => {
                if immediate == 1 { String::new() } else { format!("rel{}", 8 * immediate) }
            }
            Some(OpKind::FarBranch16 | OpKind::FarBranch32) => format!("far{}", 8 * immediate),
            Some(OpKind::Memory) => placeholder(&text, 'd', displacement).replace(" ptr ", ""),
            // The operands of a string instruction go without saying.
            _ if text.contains('[') => String::new(),
            _ => placeholder(&text, 'i', immediate),
        };
        name += &if text.is_empty() { text } else { format!("_{text}") };
    }
    let name = name.replace(" far_", "_").replace(' ', "_").replace(['(', ')'], "");
    let implies_top = IMPLY_TOP.iter().any(|start| name.starts_with(start));
    Some(if implies_top { name.replacen("_st0", "", 1) } else { name })
}

fn placeholder(text: &str, letter: char, size: usize) -> String {
    match size {
        0 => text.into(),
        _ => text.replace(&format!("{}h", "11".repeat(size)), &format!("{letter}{}", 8 * size)),
    }
}

#[test]
fn every_name_says_what_its_bytes_do() {
    let mut wrong = Vec::new();
    let mut checked = 0;
    let files = [include_str!("../sectors/x86.M1"), include_str!("../sectors/stages/x86.M1")];
    for line in files.into_iter().flat_map(str::lines) {
        let ["DEFINE", defined, hex, ..] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            continue;
        };
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        let bytes: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect();
        let names: Vec<_> = [16, 32, 64]
            .into_iter()
            .flat_map(|bits| [true, false].map(|is_short| name(&bytes, bits, is_short)))
            .flatten()
            .collect();
        if !PREFIXES.contains(&defined)
            && !names.iter().any(|name| *name == defined.replace("abs+", ""))
        {
            wrong.push(format!("{defined} is {hex}, which is {names:?}"));
        }
        checked += 1;
    }
    assert!(checked > 100 && wrong.is_empty(), "{}", wrong.join("\n"));
}
