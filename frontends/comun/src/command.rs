//! What a token means, apart from what has been declared.

use crate::bytecode::{Env, Op, Operator};
use crate::sources::quoted;

/// One token, understood.
#[derive(Clone, Copy, Debug)]
pub enum Command<'a> {
    /// The low 32 bits of a numeric literal.
    Number(u32),
    String(&'a [u8]),
    /// One instruction with its constant.
    Simple(Op, u32),
    /// An instruction on the named pointer, with its second constant.
    Pointer(Op, &'a [u8], u32),
    /// An instruction on two pointers, in the order of its constants.
    Pointers(Op, &'a [u8], &'a [u8]),
    PrintString,
    If,
    Else,
    While,
    Forever,
    Break,
    Close,
    Exit,
    Define(&'a [u8]),
    Call(&'a [u8]),
    Label(&'a [u8]),
    Goto(&'a [u8]),
    Switch(Env),
    /// A pointer's name and size.
    Declare(&'a [u8], u32),
}

/// The command, and whether it has a `'` to keep its operands.
pub fn parse(text: &[u8]) -> Result<(Command<'_>, bool), String> {
    let Some(bare) = text.strip_suffix(b"'").filter(|bare| !bare.is_empty()) else {
        return Ok((parse_bare(text)?, false));
    };
    match parse_bare(bare)? {
        Command::Simple(Op::Address | Op::Input | Op::InputUnfinished, _) => {}
        command @ (Command::Simple(..)
        | Command::Pointer(Op::Store | Op::PointerAdd, ..)
        | Command::If
        | Command::While) => return Ok((command, true)),
        _ => {}
    }
    Err(format!("{} has no `'` form", quoted(bare)))
}

/// What a token that is no command was most likely meant to be, where other tokens depend on that.
pub fn guess(text: &[u8]) -> Option<Command<'_>> {
    match text {
        [b'~', rest @ ..] => {
            Some(Command::Declare(split_at(rest, b':').filter(|parts| is_name(parts.0))?.0, 0))
        }
        [name @ .., b':'] if name.first()?.is_ascii_alphanumeric() => Some(Command::Define(name)),
        // A `.` with no blank before it.
        [rest @ .., b'.'] if parse(rest).is_ok() => Some(Command::Close),
        [rest @ .., b'?'] if parse(rest).is_ok() => Some(Command::If),
        _ => None,
    }
}

fn parse_bare(text: &[u8]) -> Result<Command<'_>, String> {
    use Command::*;
    let unknown = || format!("{} is not a command", quoted(text));
    Ok(match text {
        _ if is_name(text) => Call(text),
        b"++" => Simple(Op::BinaryConstant(Operator::ADD), 1),
        b"--" => Simple(Op::BinaryConstant(Operator::SUBTRACT), 1),
        b"!!" => Simple(Op::BinaryConstant(Operator::EQUAL), 0),
        b"!" => Simple(Op::Not, 0),
        b"><" => Simple(Op::Swap, 0),
        b"^" => Simple(Op::Pop, 0),
        b"??" => Simple(Op::Choose, 0),
        b"$" => Simple(Op::Pick, 0),
        b"$$" => Simple(Op::Address, 0),
        b"<-" => Simple(Op::Input, 0),
        b"<?" => Simple(Op::InputUnfinished, 0),
        b"->" => Simple(Op::Output, 0),
        b"-->" => PrintString,
        b"?" => If,
        b";" => Else,
        b"@" => While,
        b"@@" => Forever,
        b"!@" => Break,
        b"." => Close,
        b"!." => Exit,
        [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z', ..] => {
            Number(number(text).map_err(|why| format!("{} is not a number: {why}", quoted(text)))?)
        }
        [b'"', rest @ ..] => match split_at(rest, b'"') {
            Some((string, [])) => String(string),
            Some(_) => return Err(format!("{} needs a blank after its string", quoted(text))),
            None => return Err("this string has no closing quote".into()),
        },
        [b'$', rest @ ..] => pointer_command(rest).ok_or_else(unknown)?,
        [b'>', name @ ..] if is_name(name) => Goto(name),
        [b'>', b'0'..=b'9', ..] => Simple(Op::Transfer, environment(&text[1..])? as u32),
        [b'~', b'0'..=b'9', ..] => Switch(environment(&text[1..])?),
        [b'~', b':', name @ ..] if is_name(name) => Label(name),
        [b'~', b'"', ..] => {
            let rule = "an include stands between blanks, and the preprocessor cannot make one";
            return Err(format!("{}: {rule}", unknown()));
        }
        [b'~', name @ ..] if is_name(name) => Declare(name, 1),
        [b'~', rest @ ..] => {
            let (name, size) = split_at(rest, b':').filter(|p| is_name(p.0)).ok_or_else(unknown)?;
            let wrong = || format!("the size in {} is not a plain decimal number", quoted(text));
            Declare(name, plain_decimal(size).ok_or_else(wrong)?)
        }
        [name @ .., b':'] if is_name(name) => Define(name),
        _ => Simple(Op::Binary(Operator::from_command(text).ok_or_else(unknown)?), 0),
    })
}

/// The command that follows a `$`.
fn pointer_command(text: &[u8]) -> Option<Command<'_>> {
    let is_pointer = |name: &[u8]| matches!(name, [b'0'..=b'9']) || is_name(name);
    let (op, name, c2) = match text {
        [b':', name @ ..] => (Op::Store, name, 0),
        [b'+', name @ ..] => (Op::PointerAdd, name, 0),
        [b'>', name @ ..] => (Op::PointerStep, name, 1),
        [b'<', name @ ..] => (Op::PointerStep, name, 15),
        _ => (Op::Load, text, 0),
    };
    if is_pointer(name) {
        return Some(Command::Pointer(op, name, c2));
    }
    [(b'>', Op::PointerCopy), (b'=', Op::PointerCompare)].into_iter().find_map(|(sign, op)| {
        let (left, right) = split_at(text, sign)?;
        (is_pointer(left) && is_pointer(right)).then_some(Command::Pointers(op, right, left))
    })
}

fn split_at(text: &[u8], sign: u8) -> Option<(&[u8], &[u8])> {
    let at = text.iter().position(|&byte| byte == sign)?;
    Some((&text[..at], &text[at + 1..]))
}

pub fn is_name(text: &[u8]) -> bool {
    text.first().is_some_and(|first| !first.is_ascii_digit())
        && text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn environment(name: &[u8]) -> Result<Env, String> {
    Env::ALL.into_iter().find(|env| env.name().as_bytes() == name).ok_or_else(|| {
        format!("there is no environment {}: they are 0, 8, 16 and 32", quoted(name))
    })
}

fn number(text: &[u8]) -> Result<u32, &'static str> {
    let (base, digits, rule) = match text {
        [b'+' | b'-', b'x', digits @ ..] => (16, digits, "hexadecimal digits are 0-9 and a-f"),
        [b'+' | b'-', b'b', digits @ ..] => (2, digits, "binary digits are 0 and 1"),
        [b'+' | b'-', b'd', digits @ ..] | [b'+' | b'-', digits @ ..] | digits => {
            (10, digits, "numbers look like 12, -12, +xff or +b101")
        }
    };
    let append = |value: u32, &byte: &u8| {
        let digit = char::from(byte).to_digit(base).filter(|_| !byte.is_ascii_uppercase())?;
        Some(value.wrapping_mul(base).wrapping_add(digit))
    };
    let value = digits.iter().try_fold(0, append).filter(|_| !digits.is_empty()).ok_or(rule)?;
    Ok(if text[0] == b'-' { value.wrapping_neg() } else { value })
}

/// Digits with no needless zero in front. A value too large for 32 bits gives the largest.
fn plain_decimal(text: &[u8]) -> Option<u32> {
    let append = |value: u32, &byte: &u8| {
        Some(value.saturating_mul(10).saturating_add(char::from(byte).to_digit(10)?))
    };
    text.iter().try_fold(0, append).filter(|_| !matches!(text, [] | [b'0', _, ..]))
}
