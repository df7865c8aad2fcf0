//! Writes bytecode. It takes its opcodes from the manual, so the tests check that too.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::support::repository;

pub const ORIGIN: u64 = 0x10_0000;

/// The table of docs/forth.md.
pub static OPCODES: LazyLock<HashMap<String, u8>> = LazyLock::new(|| {
    let manual = std::fs::read_to_string(repository("docs/forth.md")).unwrap();
    let table = manual.split_once("| hex |").unwrap().1.split_once("\n\n").unwrap().0;
    let rows = table.lines().skip(2).flat_map(|row| {
        let columns: Vec<_> = row.split('|').collect();
        let number = |hex: &str| u8::from_str_radix(hex.trim_end_matches('*'), 16).unwrap();
        let names = columns[2].split_whitespace().map(|name| name.trim_matches('`').to_string());
        names.zip(columns[1].split_whitespace().map(number))
    });
    rows.collect()
});

#[derive(Default)]
pub struct Assembler {
    pub bytes: Vec<u8>,
}

impl Assembler {
    pub fn here(&self) -> u64 {
        ORIGIN + self.bytes.len() as u64
    }

    /// Lays down opcodes by name, numbers as literals, and `#N` as one byte.
    pub fn code(&mut self, text: &str) -> &mut Self {
        for word in text.split_whitespace() {
            match (word.parse(), word.strip_prefix('#')) {
                (Ok(number), _) => self.literal(number),
                (_, Some(byte)) => self.bytes.push(byte.parse::<i16>().unwrap() as u8),
                _ => self.bytes.push(*OPCODES.get(word).unwrap_or_else(|| panic!("no `{word}`"))),
            }
        }
        self
    }

    fn literal(&mut self, number: i64) {
        let fits = |&size: &usize| size == 8 || matches!(number >> (8 * size - 1), 0 | -1);
        let size = [1, 2, 4, 8].into_iter().find(fits).unwrap();
        self.code(&format!("lit{}", 8 * size)).bytes.extend(&number.to_le_bytes()[..size]);
    }

    pub fn call(&mut self, target: u64) {
        let offset = |size| target.wrapping_sub(self.here() + 1 + size as u64) as i64;
        let size =
            [1, 2, 4].into_iter().find(|&size| offset(size) >> (8 * size - 1) == -1).unwrap();
        let offset = offset(size).to_le_bytes();
        self.code(&format!("call{}", 8 * size)).bytes.extend(&offset[..size]);
    }

    /// A jump with a 16-bit operand, which it gives for [`Self::land`].
    pub fn forward(&mut self, opcode: &str) -> usize {
        self.code(opcode).code("#0 #0").bytes.len() - 2
    }

    pub fn land(&mut self, operand: usize) {
        let offset = i16::try_from(self.bytes.len() - operand).unwrap();
        self.bytes[operand..operand + 2].copy_from_slice(&offset.to_le_bytes());
    }

    pub fn back(&mut self, opcode: &str, target: u64) {
        let offset = i16::try_from(target as i64 - self.code(opcode).here() as i64).unwrap();
        self.bytes.extend(offset.to_le_bytes());
    }
}
