//! The numbers of M1: how they are written, and the room that each form gives one.

use crate::origin::quoted;
use crate::riscv::Format;
use crate::target::{Architecture, size_of_operand};

/// A number as hex2 is to get it.
pub enum Number {
    /// Bytes of its own.
    Bytes { value: i64, size: usize },
    /// Bits of the next RISC-V instruction.
    Field(u32),
}

/// The number that a word is, or `None` if it is something else, such as a reference to a label.
pub fn read(word: &[u8], architecture: Architecture) -> Result<Option<Number>, String> {
    let (sigil, size, digits) = match size_of_operand(word[0]) {
        Some(size) => (word[0], size, &word[1..]),
        None if architecture == Architecture::Knight => (b'@', 2, word),
        None => return Ok(None),
    };
    let Some(value) = parse(digits) else {
        // mescc-tools would take it for 0, and never for a label.
        return match digits.first() {
            Some(b'0') => Err(format!("{} is not a number", quoted(digits))),
            _ => Ok(None),
        };
    };
    let format = match sigil {
        _ if !architecture.has_fields() => None,
        b'!' => Some(Format::I),
        b'@' => Some(Format::S),
        b'~' => Some(Format::U),
        b'&' => return Err(format!("{architecture} has no `&` before a number: use `%`")),
        _ => None,
    };
    // A field takes its part of a 32-bit value, so that a pair of instructions can share one.
    let bits = if format.is_some() { 32 } else { 8 * size };
    if !(-1 << (bits - 1)..1 << bits).contains(&value) {
        return Err(format!("{value} does not fit in {bits} bits"));
    }
    Ok(Some(match format {
        Some(format) => Number::Field(format.field(value)),
        None => Number::Bytes { value, size },
    }))
}

/// An integer in decimal, or in hex, binary or octal after `0x`, `0b` or `0`. One sign may stand
/// before that prefix or after it, and `_` may follow any digit.
pub fn parse(text: &[u8]) -> Option<i64> {
    fn sign(text: &[u8]) -> (Option<u8>, &[u8]) {
        match text {
            [sign @ (b'-' | b'+'), rest @ ..] => (Some(*sign), rest),
            _ => (None, text),
        }
    }
    let (outer, text) = sign(text);
    let (radix, text) = match text {
        [b'0', b'x' | b'X', rest @ ..] => (16, rest),
        [b'0', b'b', rest @ ..] => (2, rest),
        [b'0', rest @ ..] if !rest.is_empty() => (8, rest),
        _ => (10, text),
    };
    let (sign, digits) = if outer.is_some() { (outer, text) } else { sign(text) };
    let digit = |byte: &u8| char::from(*byte).to_digit(radix);
    digits.first().and_then(digit)?;
    let append =
        |value: u64, byte| value.checked_mul(radix.into())?.checked_add(digit(byte)?.into());
    let value = digits.iter().filter(|&&byte| byte != b'_').try_fold(0, append)?;
    if sign == Some(b'-') { 0i64.checked_sub_unsigned(value) } else { Some(value as i64) }
}
