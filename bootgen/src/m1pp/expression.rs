//! Evaluates S-expressions, with a stack of frames in place of recursion.

use super::reason::MAX_DEPTH;
use super::token::{Kind, Token};
use super::{Expander, Reason, Result, fail};
use crate::origin::quoted;

#[derive(Clone, Copy)]
enum Value {
    Integer(i64),
    /// A string of this length, which only `strlen` accepts.
    String(i64),
}

struct Frame {
    at: Token,
    awaits: Awaits,
    values: Vec<Value>,
}

enum Awaits {
    /// The `)` of the operator `at`.
    Close,
    /// The end of a stream that holds one expression.
    End,
    /// The same, and then the value chooses a branch.
    Condition([Vec<Token>; 2]),
}

impl Expander<'_> {
    /// The value of `tokens`, which are an argument of `call`.
    pub(super) fn evaluate(&mut self, tokens: Vec<Token>, call: Token) -> Result<i64> {
        let mut frames = Vec::new();
        self.enter(&mut frames, tokens, call, Awaits::End)?;
        loop {
            let value = match self.stream().next() {
                Some(token) => self.operand(&mut frames, token)?,
                None => self.leave(&mut frames)?,
            };
            match (value, frames.last_mut()) {
                (Some(value), Some(frame)) => frame.values.push(value),
                (Some(value), None) => return integer_of(value, call),
                (None, _) => {}
            }
        }
    }

    fn enter(
        &mut self,
        frames: &mut Vec<Frame>,
        tokens: Vec<Token>,
        at: Token,
        awaits: Awaits,
    ) -> Result<()> {
        frames.push(Frame { at, awaits, values: Vec::new() });
        self.push(tokens, at)
    }

    fn leave(&mut self, frames: &mut Vec<Frame>) -> Result<Option<Value>> {
        let Frame { at, awaits, values } = frames.pop().expect("each stream has a frame");
        self.streams.pop();
        match (awaits, &values[..]) {
            (Awaits::Close, _) => fail(Reason::BadExpression, at.origin, "this list has no `)`"),
            (Awaits::End, &[value]) => Ok(Some(value)),
            (Awaits::Condition([then, otherwise]), &[value]) => {
                let branch = if integer_of(value, at)? != 0 { then } else { otherwise };
                self.enter(frames, branch, at, Awaits::End).map(|()| None)
            }
            _ => {
                let message = format!("expected one expression, found {}", values.len());
                fail(Reason::BadExpression, at.origin, message)
            }
        }
    }

    fn operand(&mut self, frames: &mut Vec<Frame>, token: Token) -> Result<Option<Value>> {
        let bad = |message: &str| fail(Reason::BadExpression, token.origin, message);
        match token.kind {
            Kind::Newline => {}
            Kind::String => return Ok(Some(Value::String(i64::from(token.len) - 2))),
            Kind::Open if frames.len() >= MAX_DEPTH => {
                let message = format!("an expression may nest at most {MAX_DEPTH} deep");
                return fail(Reason::ExpansionOverflow, token.origin, message);
            }
            Kind::Open => {
                while self.stream().take(Kind::Newline).is_some() {}
                let Some(at) = self.stream().take(Kind::Word) else {
                    return bad("expected an operator after `(`");
                };
                frames.push(Frame { at, awaits: Awaits::Close, values: Vec::new() });
            }
            Kind::Close => match frames.pop() {
                Some(Frame { at, awaits: Awaits::Close, values }) => {
                    let value = apply(self.arena.text(at), &values, at)?;
                    return Ok(Some(Value::Integer(value)));
                }
                _ => return bad("this `)` has no `(`"),
            },
            Kind::Word
                if self.arena.text(token) == b"%select" && self.stream().sees(Kind::Open) =>
            {
                let [condition, then, otherwise] = self.builtin_arguments(token)?;
                self.enter(frames, condition, token, Awaits::Condition([then, otherwise]))?;
            }
            Kind::Word if self.arena.text(token) == b"%str" && self.stream().sees(Kind::Open) => {
                return Ok(Some(Value::String(self.word_argument(token)?.len.into())));
            }
            Kind::Word => match (self.call(token)?, self.arena.text(token)) {
                (Some(tokens), _) => self.enter(frames, tokens, token, Awaits::End)?,
                (None, text) => {
                    let what = if text[0] == b'%' { "a call of a macro" } else { "an integer" };
                    return match parse_integer(text) {
                        Some(value) => Ok(Some(Value::Integer(value))),
                        None => {
                            let message = format!("{} is not {what}", quoted(text));
                            fail(Reason::BadInteger, token.origin, message)
                        }
                    };
                }
            },
            _ => return bad("expected an integer, a macro or `(`"),
        }
        Ok(None)
    }
}

fn integer_of(value: Value, at: Token) -> Result<i64> {
    match value {
        Value::Integer(value) => Ok(value),
        Value::String(_) => fail(Reason::BadExpression, at.origin, "only `strlen` takes a string"),
    }
}

fn apply(operator: &[u8], values: &[Value], at: Token) -> Result<i64> {
    let bad = |cause: &str| {
        fail(Reason::BadExpression, at.origin, format!("{} {cause}", quoted(operator)))
    };
    match (operator, values) {
        (b"strlen", &[Value::String(len)]) => return Ok(len),
        (b"strlen", _) => return bad("takes one string"),
        _ => {}
    }
    let values = values.iter().map(|&value| integer_of(value, at)).collect::<Result<Vec<_>>>()?;
    let fold = |join: fn(i64, i64) -> i64| match values.iter().copied().reduce(join) {
        Some(value) => Ok(value),
        None => bad("takes at least one operand"),
    };
    let binary = |join: fn(i64, i64) -> i64| match values[..] {
        [a, b] => Ok(join(a, b)),
        _ => bad("takes two operands"),
    };
    match (operator, &values[..]) {
        (b"-", [a]) => Ok(a.wrapping_neg()),
        (b"~", [a]) => Ok(!a),
        (b"~", _) => bad("takes one operand"),
        (b"+", _) => fold(i64::wrapping_add),
        (b"-", _) => fold(i64::wrapping_sub),
        (b"*", _) => fold(i64::wrapping_mul),
        (b"&", _) => fold(|a, b| a & b),
        (b"|", _) => fold(|a, b| a | b),
        (b"^", _) => fold(|a, b| a ^ b),
        (b"/" | b"%", [_, 0]) => bad("divides by zero"),
        (b"/", _) => binary(i64::wrapping_div),
        (b"%", _) => binary(i64::wrapping_rem),
        (b"<<" | b">>", [_, ..0]) => bad("shifts by a negative count"),
        (b"<<", _) => binary(|a, b| if b < 64 { a << b } else { 0 }),
        (b">>", _) => binary(|a, b| a >> b.min(63)),
        (b"=", _) => binary(|a, b| (a == b).into()),
        (b"!=", _) => binary(|a, b| (a != b).into()),
        (b"<", _) => binary(|a, b| (a < b).into()),
        (b"<=", _) => binary(|a, b| (a <= b).into()),
        (b">", _) => binary(|a, b| (a > b).into()),
        (b">=", _) => binary(|a, b| (a >= b).into()),
        _ => bad("is not an operator"),
    }
}

/// Reads an integer as C does: decimal, `0x` hexadecimal or `0` octal. Values from 2^63 wrap.
fn parse_integer(text: &[u8]) -> Option<i64> {
    let (negative, text) = match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    };
    let (radix, digits) = match text {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', ..] => (8, text),
        _ => (10, text),
    };
    let append = |value: u64, &digit: &u8| {
        value.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
    };
    let value = digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())?;
    if negative { 0i64.checked_sub_unsigned(value) } else { Some(value as i64) }
}
