//! What a reference to a label stands for on each architecture.

use crate::origin::quoted;
use crate::riscv::Format;
use crate::target::{Architecture, size_of_operand};

/// `%to`, `%to>from`, or the same with another sigil.
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub sigil: u8,
    pub to: &'a [u8],
    pub from: Option<&'a [u8]>,
}

impl Reference<'_> {
    /// The bytes that it takes, which are none for a field of the next instruction.
    pub fn size(self, architecture: Architecture) -> usize {
        match size_of_operand(self.sigil).expect("a reference has such a sigil") {
            ..4 if architecture.has_fields() => 0,
            size => size,
        }
    }

    /// Whether its bytes are an address, and not a distance.
    pub fn is_absolute(self) -> bool {
        matches!(self.sigil, b'$' | b'&')
    }

    /// Refuses a value that does not fit in `bits`.
    pub fn check(self, value: i64, bits: usize, is_signed: bool) -> Result<i64, String> {
        let (what, range) = match is_signed {
            true => ("offset to", -1 << (bits - 1)..1 << (bits - 1)),
            false => ("address of", 0..1 << bits),
        };
        if range.contains(&value) {
            return Ok(value);
        }
        Err(format!("the {what} {} is {value}, which does not fit in {bits} bits", quoted(self.to)))
    }

    /// The bits that it sets in a RISC-V instruction, which lies `distance` before the label.
    pub fn field(self, distance: i64) -> Result<u32, String> {
        let (format, bits) = match self.sigil {
            b'~' => return Ok(Format::U.field(distance)),
            // This is the second instruction of a pair, and counts from the `auipc` before it.
            b'!' => return Ok(Format::I.field(distance + 4)),
            b'@' => (Format::B, 13),
            _ => (Format::J, 21),
        };
        if distance % 2 != 0 {
            return Err(format!("the offset to {} is {distance}, which is odd", quoted(self.to)));
        }
        Ok(format.field(self.check(distance, bits, true)?))
    }
}

/// The distance to the address `to` from a reference whose bytes stop before `end`.
///
/// Where instructions are words, it counts from the start of the word that holds `end`.
pub fn distance(architecture: Architecture, to: i64, end: i64, is_branch: bool) -> i64 {
    let from_word = to - (end & !3);
    match (architecture, is_branch) {
        // ARM's program counter is two instructions ahead.
        (Architecture::Armv7l | Architecture::Aarch64, false) => from_word - 8,
        (Architecture::Armv7l, true) => (from_word - 8) >> 2,
        (Architecture::Aarch64, true) => from_word >> 2,
        // The low bit of a branch makes it a call.
        (Architecture::Ppc64le, _) => from_word | i64::from(is_branch),
        _ => to - end,
    }
}
