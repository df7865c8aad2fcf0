//! Parsing, and the commonest work of the text interpreter, as in kernel/interpreter.fth.

use bootlace_runtime::State;

use super::names::search;
use super::{arguments, has_room, results};
use crate::dictionary::{DOES_MARK, Header, IMMEDIATE, SPECIAL_MARK};
use crate::memory::{self, DATA, ORIGIN};
use crate::{Cell, MARKS, Op};

/// The most bytes that one parse looks at.
const MAX_SCAN: usize = 4096;
/// The most tokens that one shortcut runs.
const MAX_TOKENS: usize = 64;
/// More than the code for one token.
const MAX_CODE: usize = 256;
/// `dp-limit` is at most this.
const MAX_HERE: u64 = 0x7FFF_0000;
/// The `source-id` of `evaluate`.
const EVALUATING: u64 = u64::MAX;

/// A piece of the input, and the value of `>in` after it.
#[derive(Clone, Copy)]
struct Parsed {
    address: u64,
    len: u64,
    next: u64,
}

/// Parses the text that follows any bytes that `skips` accepts, up to one that `ends` accepts.
fn scan(state: &State, skips: impl Fn(u8) -> bool, ends: impl Fn(u8) -> bool) -> Option<Parsed> {
    let source = Cell::Source.get(state);
    let text = memory::slice(state, source, Cell::SourceLength.get(state))?;
    let from = (Cell::ToIn.get(state) as i64).clamp(0, text.len() as i64) as usize;
    let window = &text[..text.len().min(from + MAX_SCAN)];
    let start = from + window[from..].iter().take_while(|&&byte| skips(byte)).count();
    let stop = start + window[start..].iter().take_while(|&&byte| !ends(byte)).count();
    (stop < window.len() || stop == text.len()).then(|| Parsed {
        address: source + start as u64,
        len: (stop - start) as u64,
        next: text.len().min(stop + 1) as u64,
    })
}

fn scan_name(state: &State) -> Option<Parsed> {
    scan(state, |byte| byte <= b' ', |byte| byte <= b' ')
}

/// `"name" -- addr u`
pub fn parse_name(state: &mut State) -> Option<()> {
    let Parsed { address, len, next } = scan_name(state)?;
    Cell::ToIn.set(state, next);
    results(state, 0, &[address, len])
}

/// `char "text" -- addr u`
pub fn parse(state: &mut State) -> Option<()> {
    let [delimiter] = arguments(state)?;
    let Parsed { address, len, next } = scan(state, |_| false, |byte| delimiter == byte.into())?;
    Cell::ToIn.set(state, next);
    results(state, 1, &[address, len])
}

/// `"name" -- addr u nt | addr u 0`, after any tokens that need no word of the system to run.
pub fn next_token(state: &mut State) -> Option<()> {
    for _ in 0..MAX_TOKENS {
        let token @ Parsed { address, len, next } = scan_name(state).filter(|_| has_room(state))?;
        if len == 0 {
            Cell::ToIn.set(state, next);
            return results(state, 0, &[address, 0, 0]);
        }
        let (image, name) = (memory::from(state, ORIGIN), memory::slice(state, address, len)?);
        let header = search(image, name)?;
        let number = if header == 0 { plain_number(name, Cell::Base.read(image)) } else { None };
        let is_compiling = Cell::State.read(image) != 0;
        let mut code = Code { bytes: [0; MAX_CODE], len: 0, start: Cell::Here.read(image) };
        let compiles = is_compiling && code.of_token(image, header, number).is_some();

        note(token, is_compiling, state)?;
        match number {
            _ if compiles => {
                memory::write(state, code.start, &code.bytes[..code.len]).ok()?;
                Cell::Here.set(state, code.start + code.len as u64);
            }
            Some(number) if !is_compiling => state.push(DATA, number).ok()?,
            _ => return results(state, 0, &[address, len, header]),
        }
        if number.is_some() {
            Cell::Point.set(state, u64::MAX);
        }
    }
    None
}

/// Takes a token from the input, and does `token!` and `mark`. If the marks are full it does nothing.
fn note(
    Parsed { address, len, next }: Parsed,
    is_compiling: bool,
    state: &mut State,
) -> Option<()> {
    let count = Cell::Marks.get(state);
    let mark = MARKS.step_by(16).nth(if is_compiling { count.try_into().ok()? } else { 0 })?;
    Cell::ToIn.set(state, next);
    if Cell::SourceId.get(state) != EVALUATING {
        Cell::Token.set(state, address);
        Cell::TokenLength.set(state, len);
    }
    if is_compiling {
        let head = Cell::TokenLength.get(state) << 32 | Cell::Here.get(state) & 0xFFFF_FFFF;
        let cells = [head, Cell::Token.get(state)].map(u64::to_le_bytes);
        memory::write(state, mark, cells.as_flattened()).ok()?;
        Cell::Marks.set(state, count + 1);
    }
    Some(())
}

/// The value of digits after an optional `-` or `$`.
fn plain_number(text: &[u8], base: u64) -> Option<u64> {
    let (digits, radix) = match text {
        [b'$', digits @ ..] => (digits, 16),
        [b'-', digits @ ..] => (digits, base),
        _ => (text, base),
    };
    let radix = u32::try_from(radix).ok().filter(|radix| (2..=36).contains(radix))?;
    let append = |value: u64, &byte: &u8| {
        let digit = char::from(byte).to_digit(radix)?;
        Some(value.wrapping_mul(radix.into()).wrapping_add(digit.into()))
    };
    let value = digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())?;
    Some(if text[0] == b'-' { value.wrapping_neg() } else { value })
}

/// Code that is to be laid down at `start`, as kernel/compiler.fth would.
struct Code {
    bytes: [u8; MAX_CODE],
    len: usize,
    start: u64,
}

impl Code {
    /// Makes the code for a number or a word, unless that takes more than `compile,` and `literal,`.
    fn of_token(&mut self, image: &[u8], header: u64, number: Option<u64>) -> Option<()> {
        let floor = Cell::Latest.read(image).max(Cell::Fence.read(image)).max(ORIGIN);
        let limit = Cell::HeapStart.read(image).min(MAX_HERE).min(ORIGIN + image.len() as u64);
        let has_room = (floor..limit.saturating_sub(MAX_CODE as u64)).contains(&self.start);
        if !has_room || Cell::Locals.read(image) != 0 {
            return None;
        }
        if let Some(number) = number {
            self.instruction(Op::literal(number as i64), number);
            return Some(());
        }
        let word = Header::read(image, header).filter(|word| word.flags & IMMEDIATE == 0)?;
        let offset = usize::try_from(word.code.checked_sub(ORIGIN + 1)?).ok()?;
        let (&mark, code) = image.get(offset..)?.split_first()?;
        match mark {
            0 => self.call(word.code),
            SPECIAL_MARK => return None,
            DOES_MARK => {
                let distance = i32::from_le_bytes(*code.get(6..)?.first_chunk()?);
                self.extend(&code[..5]);
                self.call((word.code + 6).wrapping_add_signed(distance.into()));
            }
            len => self.extend(code.get(..len.into())?),
        }
        Some(())
    }

    fn extend(&mut self, bytes: &[u8]) {
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    fn instruction(&mut self, op: Op, operand: u64) {
        self.extend(&[op as u8]);
        self.extend(&operand.to_le_bytes()[..op.operand().size()]);
    }

    fn call(&mut self, target: u64) {
        let offset = target.wrapping_sub(self.start + self.len as u64 + 3);
        match i16::try_from(offset as i64) {
            Ok(_) => self.instruction(Op::Call16, offset),
            Err(_) => self.instruction(Op::Call32, offset.wrapping_sub(2)),
        }
    }
}
