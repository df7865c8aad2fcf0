//! A run of tokens being read: a file, an expansion or an argument.

use super::reason::MAX_ARGUMENTS;
use super::token::{Kind, Token};
use super::{Reason, Result, fail};

pub struct Stream {
    tokens: Vec<Token>,
    next: usize,
}

/// One argument of a call.
pub struct Argument {
    /// Its tokens, without a pair of braces around them all.
    pub tokens: Vec<Token>,
    pub braced: bool,
}

impl Stream {
    pub fn new(tokens: Vec<Token>) -> Self {
        Self { tokens, next: 0 }
    }

    pub fn at_line_start(&self) -> bool {
        self.next == 0 || self.tokens[self.next - 1].kind == Kind::Newline
    }

    pub fn rest(&self) -> &[Token] {
        &self.tokens[self.next..]
    }

    pub fn next(&mut self) -> Option<Token> {
        let token = *self.rest().first()?;
        self.next += 1;
        Some(token)
    }

    pub fn sees(&self, kind: Kind) -> bool {
        self.rest().first().is_some_and(|token| token.kind == kind)
    }

    /// Takes the next token if it is of this kind.
    pub fn take(&mut self, kind: Kind) -> Option<Token> {
        if self.sees(kind) { self.next() } else { None }
    }

    /// Reads `(a, b, ...)`, whose `(` is the next token.
    pub fn arguments(&mut self, call: Token) -> Result<Vec<Argument>> {
        self.next += 1;
        let mut arguments = Vec::new();
        let mut start = self.next;
        let mut parentheses = 0usize;
        let mut braces = Vec::new();
        while let Some(token) = self.next() {
            match token.kind {
                Kind::OpenBrace => braces.push(token),
                Kind::CloseBrace if braces.pop().is_none() => {
                    return fail(Reason::UnbalancedBraces, token.origin, "this `}` has no `{`");
                }
                // Braces shield parentheses as well as commas.
                _ if !braces.is_empty() => {}
                Kind::Open => parentheses += 1,
                Kind::Close if parentheses > 0 => parentheses -= 1,
                Kind::Close | Kind::Comma if parentheses == 0 => {
                    if arguments.len() == MAX_ARGUMENTS {
                        let message = format!("a call may have at most {MAX_ARGUMENTS} arguments");
                        return fail(Reason::TooManyArgs, call.origin, message);
                    }
                    let argument = Argument::new(&self.tokens[start..self.next - 1]);
                    let last = token.kind == Kind::Close;
                    let empty = argument.tokens.is_empty() && !argument.braced;
                    if !(last && empty && arguments.is_empty()) {
                        arguments.push(argument);
                    }
                    if last {
                        return Ok(arguments);
                    }
                    start = self.next;
                }
                _ => {}
            }
        }
        match braces.first() {
            Some(brace) => fail(Reason::UnbalancedBraces, brace.origin, "this `{` has no `}`"),
            None => fail(Reason::UnterminatedMacroCall, call.origin, "this call has no `)`"),
        }
    }
}

impl Argument {
    fn new(tokens: &[Token]) -> Self {
        // A call may be laid out with one argument on each line.
        let is_text = |token: &Token| token.kind != Kind::Newline;
        let first = tokens.iter().position(is_text).unwrap_or(0);
        let tokens = &tokens[first..tokens.iter().rposition(is_text).map_or(0, |last| last + 1)];
        let mut depth = 0;
        let first_pair_end = tokens.iter().position(|token| {
            depth += i32::from(token.kind == Kind::OpenBrace);
            depth -= i32::from(token.kind == Kind::CloseBrace);
            depth == 0
        });
        match first_pair_end {
            Some(end) if end > 0 && end + 1 == tokens.len() => {
                Self { tokens: tokens[1..end].to_vec(), braced: true }
            }
            _ => Self { tokens: tokens.to_vec(), braced: false },
        }
    }
}
